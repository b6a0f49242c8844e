package probe

import "slices"

// Gauge measures a distribution: the mass above each of some levels, and the
// largest value. The zero Gauge is off.
type Gauge struct {
	On bool
	// Levels rise. Above is the mass strictly above each, once the sample is finished.
	Levels, Above []float64
	// Max is measured at least if NeedsMax is set.
	Max      float64
	NeedsMax bool

	// below[i] is mass that lies wholly above the levels before i.
	below []float64
	// near is where the last value lay among the levels. The next is mostly close by.
	near int
}

// Watch turns the gauge on and adds levels to it.
func (g *Gauge) Watch(levels ...float64) {
	g.On = true
	g.Levels = append(g.Levels, levels...)
	slices.Sort(g.Levels)
	g.Levels = slices.Compact(g.Levels)
}

// Add spreads mass evenly over the values from a to b.
func (g *Gauge) Add(a, b, mass float64) {
	low, high := a, b
	if low > high {
		low, high = b, a
	}
	if high > g.Max {
		g.Max = high
	}
	if len(g.Levels) == 0 || high <= g.Levels[0] {
		return
	}
	levels, i := g.Levels, g.near
	for i > 0 && levels[i-1] >= low {
		i--
	}
	for i < len(levels) && levels[i] < low {
		i++
	}
	g.near = i
	g.below[i] += mass
	for ; i < len(levels) && levels[i] < high; i++ {
		g.Above[i] += mass * (high - levels[i]) / (high - low)
	}
}

func (g *Gauge) close() {
	whole := 0.0
	for i := len(g.Levels) - 1; i >= 0; i-- {
		whole += g.below[i+1]
		g.Above[i] += whole
	}
}

func (g *Gauge) reset() {
	g.Max = 0
	clear(g.Above)
	clear(g.below)
}

func (g *Gauge) allocate() {
	if len(g.Levels) > 0 {
		g.Above, g.below = make([]float64, len(g.Levels)), make([]float64, len(g.Levels)+1)
	}
}
