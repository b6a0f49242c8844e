package rare

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// change is a step in the offered rate, or a batch, in a queue run forwards.
type change struct {
	time, step, batch float64
	// followed says that the change is of the flow whose rows are counted.
	followed bool
}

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

// volumes are those of all the fluid, or of one flow's.
type volumes struct{ offered, lost, delayed float64 }

// counted is what a queue that is run forwards shows.
type counted struct {
	time, above float64
	all, first  volumes
}

// pair is a numerator and a denominator of a metric, for the node or for its first flow.
func (c counted) pair(metric metrics.Metric, ofFlow bool) (x, y float64) {
	v := c.all
	if ofFlow {
		v = c.first
	}
	switch metric {
	case metrics.Overflow:
		return c.above, c.time
	case metrics.FreezeOut:
		return v.delayed + v.lost, v.offered
	case metrics.Loss:
		return v.lost, v.offered
	}
	return v.delayed, v.offered - v.lost
}

// count runs the queue forwards, and measures from start to end.
func count(node topology.Node, flows []topology.Flow, level, start, end float64, r *rand.Rand) counted {
	changes := []change{{time: start}, {time: end}}
	for i, flow := range flows {
		for range flow.Count {
			changes = forward(changes, flow.Source, end, r)
		}
		for j := range changes {
			changes[j].followed = changes[j].followed || i == 0
		}
	}
	slices.SortFunc(changes, func(a, b change) int { return cmp.Compare(a.time, b.time) })
	var backlog, rate, firstRate, now float64
	sums := counted{time: end - start}
	for _, c := range changes {
		if c.time > end {
			break
		}
		drift, length := rate-node.Capacity, c.time-now
		above, dropping := 0.0, 0.0 // times
		switch {
		case drift > 1e-9:
			above = max(length-max(level-backlog, 0)/drift, 0)
			dropping = max(length-(node.Limit()-backlog)/drift, 0) * drift / rate
		case backlog > level:
			above = min(length, (backlog-level)/math.Abs(drift))
		}
		backlog = min(max(backlog+drift*length, 0), node.Limit())
		admitted := min(c.batch, node.Limit()-backlog)
		add := func(v *volumes, rate float64, hasBatch bool) {
			v.offered, v.lost, v.delayed = v.offered+rate*length, v.lost+rate*dropping, v.delayed+rate*(above-dropping)
			if hasBatch {
				v.offered, v.lost, v.delayed = v.offered+c.batch, v.lost+c.batch-admitted, v.delayed+min(max(backlog+admitted-level, 0), admitted)
			}
		}
		if now >= start {
			sums.above += above
			add(&sums.all, rate, true)
			add(&sums.first, firstRate, c.followed)
		}
		if backlog, rate, now = backlog+admitted, rate+c.step, c.time; c.followed {
			firstRate += c.step
		}
	}
	return sums
}
