package rare

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// change is a step in the offered rate, or a batch, in a queue run forwards.
type change struct{ time, step, batch float64 }

// forward lists what one copy sends before the end. It starts in no particular
// state, so the start must be left out of any count.
func forward(changes []change, source sources.Source, end float64, r *rand.Rand) []change {
	burst := func(t float64, e sources.Envelope, scale float64) float64 {
		if math.IsInf(e.Peak, 1) {
			changes = append(changes, change{time: t, batch: e.Sigma * scale})
			return t
		}
		stop := t + scale*e.Sigma/(e.Peak-e.Rho)
		changes = append(changes, change{time: t, step: e.Peak}, change{time: stop, step: -e.Peak})
		return stop
	}
	switch s := source.(type) {
	case sources.Constant:
		changes = append(changes, change{step: s.Rho})
	case sources.OnOff:
		for t := r.Float64() * s.Period(); t < end; t += s.Plateau + s.Sigma/s.Rho {
			t = burst(t, sources.Envelope{Sigma: s.Sigma, Rho: s.Rho, Peak: s.Peak}, 1)
			changes = append(changes, change{time: t, step: s.Rho}, change{time: t + s.Plateau, step: -s.Rho})
		}
	case sources.ExpOff:
		for t := 0.0; t < end; {
			t = burst(t+r.ExpFloat64()*s.Sigma/s.Rho, sources.Envelope(s), 1)
		}
	case sources.Markov:
		for t := 0.0; t < end; {
			t = burst(t+r.ExpFloat64()*s.Sigma/s.Rho, sources.Envelope(s), r.ExpFloat64())
		}
	}
	return changes
}

// count runs the queue forwards and measures overflow and freeze-out from start to end.
func count(node topology.Node, flows []topology.Flow, level, start, end float64, r *rand.Rand) (overflow, freezeOut float64) {
	changes, offered := []change{{time: start}, {time: end}}, 0.0
	for _, flow := range flows {
		offered += flow.Rate() * (end - start)
		for range flow.Count {
			changes = forward(changes, flow.Source, end, r)
		}
	}
	slices.SortFunc(changes, func(a, b change) int { return cmp.Compare(a.time, b.time) })
	var backlog, rate, now float64
	for _, c := range changes {
		if c.time > end {
			break
		}
		drift, length := rate-node.Capacity, c.time-now
		above := 0.0
		switch {
		case drift > 1e-9:
			above = length - max(level-backlog, 0)/drift
		case backlog > level:
			above = min(length, (backlog-level)/math.Abs(drift))
		}
		backlog = min(max(backlog+drift*length, 0), node.Limit())
		if now >= start {
			overflow += max(above, 0)
			freezeOut += rate*max(above, 0) + min(max(backlog+c.batch-level, 0), c.batch)
		}
		backlog, rate, now = backlog+c.batch, rate+c.step, c.time
	}
	return overflow / (end - start), freezeOut / offered
}
