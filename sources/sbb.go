package sources

// SBB declares stochastically bounded burstiness: over any interval, the volume
// sent beyond Rate × its length reaches x with probability at most
// Σ Factor·exp(−Decay·x^Shape).
type SBB struct {
	Rate  float64
	Terms []Term
}

// Term is Factor·exp(−Decay·x^Shape).
type Term struct {
	Factor, Decay, Shape float64
}
