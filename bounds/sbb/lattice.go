package sbb

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/bounds/internal/solve"
	"github.com/fluidsim/fluidsim/sources"
)

const (
	rounding = 1e-9
	// settled and margin are distances, in units of 1/decay. By the first the tail
	// has its final slope; over the second a loose boundary value is forgotten.
	settled, margin = 15, 30
	// The multiplications allowed for a tail that is exact, and for one that is rounded.
	exactBudget, roundedBudget = 4e7, 4e6
)

// lattice is a walk in whole steps, measured in units. Volumes are rounded up and
// the service down, so its backlog is never below the original's.
type lattice struct {
	walk
	martingale
	unit  float64
	exact bool
	// up and down are the longest steps. The tail is wanted up to the level last,
	// and worked out up to size.
	up, down, last, size int
}

// onLattice chooses the finest lattice that is affordable, for a tail of about
// the given decay that is wanted at least up to the given backlog.
func (w walk) onLattice(decay, upTo float64) (lattice, bool) {
	volumes, states := w.volumes(), float64(len(w.stationary))
	affordable := func(unit, budget float64) bool {
		up, down := w.highestStep()/unit+1, w.service/unit+1
		cells := (upTo + (settled+margin)/decay + 2*w.highestStep()) / unit * states * states
		return unit > 0 && cells*states*up*down <= budget && cells*(up+down) <= budget/8
	}
	if unit := solve.CommonUnit(append(volumes, w.service)...); affordable(unit, exactBudget) {
		l, ok := w.round(unit, decay, upTo)
		l.exact = true
		return l, ok
	}
	for _, whole := range []float64{solve.CommonUnit(volumes...), slices.Max(volumes)} {
		for parts := 128.0; parts >= 1; parts-- {
			if unit := whole / parts; unit <= w.service/4 && affordable(unit, roundedBudget) {
				return w.round(unit, decay, upTo)
			}
		}
	}
	return lattice{}, false
}

// round fails if rounding costs half of the decay, which would make the tail too long.
func (w walk) round(unit, decay, upTo float64) (l lattice, ok bool) {
	l = lattice{walk: w, unit: unit}
	l.service, l.arrivals = math.Floor(w.service/unit+rounding), nil
	for _, outcomes := range w.arrivals {
		rounded := make([]sources.Outcome, len(outcomes))
		for i, o := range outcomes {
			rounded[i] = sources.Outcome{Volume: math.Ceil(o.Volume/unit - rounding), Probability: o.Probability}
		}
		l.arrivals = append(l.arrivals, rounded)
	}
	if l.up, l.down = int(l.highestStep()), int(l.service); l.up < 1 {
		return l, false
	}
	if l.martingale, ok = l.walk.martingale(); !ok || l.decay < decay*unit/2 {
		return l, false
	}
	l.last = int(upTo/unit+settled/l.decay) + 2*l.up
	l.size = l.last + int(margin/l.decay)
	return l, true
}

// solve returns, by level x and state, the chance that the walk ever gains x.
// Beyond size it takes the martingale's bound, so any error is upwards.
func (l lattice) solve() [][]float64 {
	n := len(l.stationary)
	system := newBand(n*l.size, n*(l.up+1), n*(l.down+1))
	chances := make([]float64, n*(l.size+1))
	known := chances[n:]
	for row := range known {
		x, i := row/n+1, row%n
		system.add(row, row, 1)
		for _, o := range l.arrivals[i] {
			left := x - int(o.Volume-l.service)
			for j, p := range l.earlier[i] {
				switch p *= o.Probability; {
				case left <= 0:
					known[row] += p
				case left > l.size:
					known[row] += p * l.weights[j] * math.Exp(-l.decay*float64(left))
				default:
					system.add(row, (left-1)*n+j, -p)
				}
			}
		}
	}
	system.solve(known)
	for i := range n {
		chances[i] = 1
	}
	return slices.Collect(slices.Chunk(chances, n))
}

// fit returns two exponentials that lie above the whole tail.
func (l lattice) fit() Function {
	// The elimination loses digits where states change very rarely.
	const safety = 1e-5
	byState := l.solve()
	points := make([]point, l.last+1)
	for x := 1; x <= l.last; x++ {
		points[x] = point{float64(x) * l.unit, min(0, math.Log(l.average(byState[x]))+safety)}
	}
	// To gain more than last, the walk must first come within one step of having
	// last to go. The martingale carries the chances there out to infinity.
	logScale := -700.0
	for x := l.last - l.up + 1; x <= l.last; x++ {
		for i, chance := range byState[x] {
			logScale = max(logScale, math.Log(chance/l.weights[i])+l.decay*float64(x))
		}
	}
	return fitAbove(points, l.decay/l.unit, logScale+math.Log(l.average(l.weights))+safety)
}
