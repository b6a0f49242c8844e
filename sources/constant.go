package sources

// Constant sends at the steady rate Rho.
type Constant struct {
	Rho float64
}

func (Constant) source() {}

// MeanRate is Rho.
func (s Constant) MeanRate() float64 { return s.Rho }

// Envelope has no burst, and its peak is Rho.
func (s Constant) Envelope() (Envelope, bool) { return Envelope{0, s.Rho, s.Rho}, true }
