package sources

// OnOff is periodic: Sigma/(Peak−Rho) at Peak, Plateau at Rho, then Sigma/Rho silent.
type OnOff struct {
	Sigma, Rho, Peak float64
	Plateau          float64
	Phase            Phase
}

func (OnOff) source() {}

// MeanRate is Rho.
func (s OnOff) MeanRate() float64 { return s.Rho }

// Envelope is the bucket that the source empties once a period.
func (s OnOff) Envelope() (Envelope, bool) { return Envelope{s.Sigma, s.Rho, s.Peak}, true }

// Period is the time from one burst to the next.
func (s OnOff) Period() float64 {
	e, _ := s.Envelope()
	return e.BurstTime() + s.Plateau + s.Sigma/s.Rho
}

// Objective is what an Extremal source makes as bad as it can.
type Objective int

const (
	// MeanDelay is the mean delay at the source's first node.
	MeanDelay Objective = iota
	// Overflow is the overflow at the source's first node, at Extremal.Level.
	Overflow
)

// Extremal is an OnOff source whose plateau is the worst for Maximize. The
// plateau depends on the network: bounds.ResolveExtremal works it out.
type Extremal struct {
	Sigma, Rho, Peak float64
	Phase            Phase
	Maximize         Objective
	Level            float64
}

func (Extremal) source() {}

// MeanRate is Rho.
func (s Extremal) MeanRate() float64 { return s.Rho }

// Envelope is the bucket that the source empties once a period.
func (s Extremal) Envelope() (Envelope, bool) { return Envelope{s.Sigma, s.Rho, s.Peak}, true }
