package meeting

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// Bursts describes a flow where it reaches a queue: some units that each send bursts
// of one size, independently of the others.
type Bursts struct {
	Units float64
	// Rate is the mean rate of one unit. Volume is 0 if that is all it sends.
	Rate, Volume, Peak float64
	// Steady is the rate that a unit sends besides, in much smaller bursts.
	Steady float64
	// Fresh is the part of a replication in which the flow shows something new. A periodic
	// flow keeps its phase, so that is at most a period.
	Fresh    float64
	Periodic bool
	// Crowds says that a unit's next burst may follow at once, and Varied that its size is random.
	Crowds, Varied bool
}

// BurstsAt describes a hop's flow, for replications of a horizon.
func BurstsAt(hop *model.Hop, p traffic.Profile, horizon float64) Bursts {
	b := grains(p, horizon)
	if shape := hop.Flow.Shape; shape != nil {
		b.Volume, b.Peak, b.Crowds = min(b.Volume, shape.BurstVolume()), min(b.Peak, shape.Peak), false
	}
	if p.Packet > 0 {
		b.Volume = p.Sigma
	}
	return b.reaching(hop, p)
}

// runsAt describes the same flow on a longer scale, where its grains come in runs, or a shaper
// draws them out. It is BurstsAt for a flow with only one scale.
func runsAt(hop *model.Hop, p traffic.Profile, horizon float64) Bursts {
	b, shape := runs(p, horizon), hop.Flow.Shape
	switch {
	case shape != nil && b.Volume > shape.Sigma:
		b.Peak, b.Crowds = min(b.Peak, shape.Peak, shape.Rho*b.Volume/(b.Volume-shape.Sigma)), false
	case shape != nil || p.Runs == nil:
		return BurstsAt(hop, p, horizon)
	}
	return b.reaching(hop, p)
}

// outlying is the profile of a recording whose runs are its outliers, if it has any.
func outlying(p traffic.Profile) (_ traffic.Profile, found bool) {
	if p.Runs == nil {
		return p, false
	}
	outliers := p.Runs().Outliers
	p.Runs = func() traffic.Runs { return *outliers }
	return p, outliers != nil
}

// grains describes the copies as they leave their source.
func grains(p traffic.Profile, horizon float64) Bursts {
	b := Bursts{Units: p.Copies, Rate: p.Rate, Volume: p.Grain, Peak: p.Peak, Fresh: horizon, Crowds: !p.Regulated}
	if p.ExponentialSize { // the typical bit lies in a burst of twice the mean size
		b.Volume, b.Varied = 2*b.Volume, true
	}
	if p.Period > 0 {
		b.Fresh, b.Periodic = min(horizon, p.Period), true
	}
	return b
}

// runs is grains on the source's longest scale.
func runs(p traffic.Profile, horizon float64) Bursts {
	b := grains(p, horizon)
	if p.Runs != nil {
		r := p.Runs()
		b.Rate, b.Steady, b.Volume, b.Peak = r.Rate, max(0, p.Rate-r.Rate), r.Volume, r.Peak
		b.Varied = !b.Periodic
	}
	return b
}

// reaching joins the copies that burst together, and slows them to the nodes before a hop.
func (b Bursts) reaching(hop *model.Hop, p traffic.Profile) Bursts {
	if p.Together {
		b.Units, b.Rate, b.Steady = 1, b.Rate*p.Copies, b.Steady*p.Copies
	}
	if p.Together && !p.Interleaved {
		b.Volume, b.Peak = b.Volume*p.Copies, b.Peak*p.Copies
	}
	for h := hop.Parent; h != nil; h = h.Parent {
		b.Peak = min(b.Peak, h.Queue.Capacity)
	}
	if b.Peak <= b.Rate {
		b.Volume = 0
	}
	return b
}

// flow is the two scales of a flow.
type flow struct {
	grains, runs Bursts
	// outside is the part of the fluid that comes outside the runs.
	outside float64
}

func newFlow(grains, runs Bursts) flow {
	if runs.Steady == 0 {
		return flow{grains, runs, 0}
	}
	return flow{grains, runs, runs.Steady / (runs.Steady + runs.Rate)}
}

// through gives the scale that brings the most within a window.
func (f flow) through(window float64) Bursts {
	if min(f.runs.Peak, f.runs.Volume/window) >= min(f.grains.Peak, f.grains.Volume/window) {
		return f.runs
	}
	return f.grains
}

// within takes a unit as either silent or sending at one rate, throughout a window of time.
// It gives that rate, and the chance of it that keeps the mean rate right.
func (b Bursts) within(window float64) (rate, chance float64) {
	rate = max(b.Rate, min(b.Peak, b.Volume/window))
	if rate == 0 {
		return 0, 1
	}
	return rate, b.Rate / rate
}

// lasts is the time that a burst takes to arrive and be served.
func (b Bursts) lasts(capacity float64) float64 { return b.Volume / min(b.Peak, capacity) }

// windowsFor lists the time scales on which flows can meet at a queue: for each, the time in which
// a burst is served, and the time in which it arrives, so that a batch queues by itself.
func windowsFor(flows []Bursts, capacity float64) (windows []float64) {
	for _, b := range flows {
		if b.Volume > 0 {
			windows = append(windows, b.lasts(capacity), b.lasts(4*capacity))
		}
	}
	slices.Sort(windows)
	kept := windows[:0]
	for _, w := range windows {
		if len(kept) == 0 || w > 2*kept[len(kept)-1] {
			kept = append(kept, w)
		}
	}
	return kept
}

// mostCrowded is more bursts of one unit than will ever matter in a window.
const mostCrowded = 64

// sending is the law of the flow's rate within a window, apart from so many bursts that are known to be there.
func (b Bursts) sending(known, window float64) []level {
	rate, p := b.within(window)
	if p >= 1 {
		return []level{{chance: 1, rate: (b.Units-known)*rate + b.Units*b.Steady}}
	}
	units := b.Units
	if fit := math.Floor(min(window*b.Peak/b.Volume, mostCrowded)); b.Crowds && fit > 1 {
		units, p = units*fit, p/fit
	}
	units -= known
	mean := units * p
	deviation := math.Sqrt(mean * (1 - p))
	// A wide law is sampled at every few values.
	stride := max(1, math.Ceil(deviation/2))
	var law []level
	for k := max(0, math.Floor(mean-4*deviation)); k <= units; k += stride {
		chance := stride * math.Exp(logFactorial(units)-logFactorial(k)-logFactorial(units-k)+k*math.Log(p)+(units-k)*math.Log1p(-p))
		if chance < negligible && k > mean {
			break
		}
		l := b.level(chance, k, rate)
		l.rate += b.Units * b.Steady
		law = append(law, l)
	}
	return law
}

// level is so many units sending at a rate.
func (b Bursts) level(chance, units, rate float64) level {
	l := level{chance: chance, rate: units * rate}
	if units > 0 {
		l.top, l.fresh = rate, b.Fresh
	}
	if units > 0 && b.Periodic {
		l.periodic = 1
	}
	if units > 0 && b.Varied {
		l.varied = 1
	}
	return l
}

func logFactorial(n float64) float64 {
	value, _ := math.Lgamma(n + 1)
	return value
}
