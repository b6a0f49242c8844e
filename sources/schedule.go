package sources

// Schedule sends once, from time 0, and is then silent. All copies send together.
type Schedule struct {
	// Volumes holds how much has been sent by each of the Times, which are in order. The
	// rate is steady in between, and two volumes at one time make a batch. So does a
	// first volume above 0.
	Times, Volumes []float64
}

func (Schedule) source() {}

// MeanRate is 0, since the schedule ends.
func (Schedule) MeanRate() float64 { return 0 }

// Envelope is none: the formulas that take one are about traffic that goes on for ever.
func (Schedule) Envelope() (Envelope, bool) { return Envelope{}, false }
