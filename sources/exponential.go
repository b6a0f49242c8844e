package sources

// ExpOff sends the burst of an OnOff source, then is silent for an exponential
// time of mean Sigma/Rho. With an infinite Peak it sends Poisson batches.
type ExpOff struct {
	Sigma, Rho, Peak float64
}

func (ExpOff) source() {}

// MeanRate is Rho.
func (s ExpOff) MeanRate() float64 { return s.Rho }

// Envelope reports none: a silence can be too short to refill any bucket.
func (ExpOff) Envelope() (Envelope, bool) { return Envelope{}, false }

// Markov alternates exponential bursts at Peak, of mean length Sigma/(Peak−Rho),
// with exponential silences of mean Sigma/Rho. With an infinite Peak it sends
// Poisson batches of exponential size.
type Markov struct {
	Sigma, Rho, Peak float64
}

func (Markov) source() {}

// MeanRate is Rho.
func (s Markov) MeanRate() float64 { return s.Rho }

// Envelope reports none: a burst can outlast any bucket.
func (Markov) Envelope() (Envelope, bool) { return Envelope{}, false }
