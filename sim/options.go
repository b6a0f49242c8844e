package sim

// Options control a simulation. The zero value of each field is its default.
type Options struct {
	Seed uint64
	// Precision is the wanted half-width of each 95% interval, relative to its
	// value; 0.01 by default.
	Precision float64
	// MaxReplications caps the pursuit of Precision.
	MaxReplications int
	// Replications, if positive, is a fixed number, and Precision plays no part.
	Replications int
	// Horizon is the measured time of a replication, Warmup the time before it,
	// and Step that of the stepped engine. All are automatic by default.
	Horizon float64
	Warmup  *float64
	Step    float64
	// Engine is "auto", "stepped" or "exact".
	Engine string
	// Rare is "auto", "on" or "off": importance sampling of overflow.
	Rare string

	// Kernel is "auto", "avx512", "avx2" or "go". It changes no number.
	Kernel string
	// Workers is the number of threads; all CPUs by default. It changes no number.
	Workers int
}
