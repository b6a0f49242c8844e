package sbb

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/fluidsim/fluidsim/sources"
)

// walk adds up, backwards in time, what a modulated source sends in each slot
// less what is served. The stationary backlog is the highest that it gets.
type walk struct {
	// stationary, earlier and arrivals cover the recurrent states only.
	stationary []float64
	// earlier[i][j] is the probability that state i was reached from state j.
	earlier  [][]float64
	arrivals [][]sources.Outcome
	service  float64
}

func newWalk(s sources.Modulated, rate float64) walk {
	p := s.Stationary()
	// The likeliest state is recurrent, and so are exactly those that it leads to.
	states := []int{floats.MaxIdx(p)}
	for i := 0; i < len(states); i++ {
		for to, chance := range s.Transitions[states[i]] {
			if chance > 0 && p[to] > 0 && !slices.Contains(states, to) {
				states = append(states, to)
			}
		}
	}
	w := walk{service: rate * s.Slot}
	for _, i := range states {
		row := make([]float64, len(states))
		for column, j := range states {
			row[column] = p[j] * s.Transitions[j][i]
		}
		floats.Scale(1/floats.Sum(row), row)
		possible := slices.DeleteFunc(slices.Clone(s.Arrivals[i]), func(o sources.Outcome) bool { return o.Probability == 0 })
		w.stationary, w.earlier, w.arrivals = append(w.stationary, p[i]), append(w.earlier, row), append(w.arrivals, possible)
	}
	return w
}

func (w walk) volumes() []float64 {
	var volumes []float64
	for _, outcomes := range w.arrivals {
		for _, o := range outcomes {
			volumes = append(volumes, o.Volume)
		}
	}
	return volumes
}

func (w walk) highestStep() float64 { return slices.Max(w.volumes()) - w.service }

func (w walk) average(byState []float64) float64 { return floats.Dot(w.stationary, byState) }

// martingale says that from state i the walk ever gains x with probability at
// most weights[i]·exp(−decay·x).
type martingale struct {
	decay   float64
	weights []float64
}

// martingale finds nearly the largest decay that has weights, for a walk that
// can step up. It fails if the walk does not drift down.
func (w walk) martingale() (martingale, bool) {
	// A walk that cannot climb for long has weights at every decay.
	hi := 50 / w.highestStep()
	lo := hi
	for w.weightsAt(lo) == nil {
		if lo, hi = lo/2, lo; lo*w.highestStep() < 1e-12 {
			return martingale{}, false
		}
	}
	for hi-lo > 1e-8*lo {
		if middle := (lo + hi) / 2; w.weightsAt(middle) != nil {
			lo = middle
		} else {
			hi = middle
		}
	}
	return martingale{lo, w.weightsAt(lo)}, true
}

// weightsAt returns h ≥ 1 with K·h ≤ h, where K[i][j] is the mean of exp(decay·step)
// in state i times earlier[i][j]; or nil. Such an h exists just when (I − K)⁻¹ is
// positive, and applying that twice comes close to K's leading eigenvector.
func (w walk) weightsAt(decay float64) []float64 {
	n := len(w.stationary)
	gap := mat.NewDense(n, n, nil)
	for i, outcomes := range w.arrivals {
		growth := 0.0
		for _, o := range outcomes {
			growth += o.Probability * math.Exp(decay*(o.Volume-w.service))
		}
		for j, p := range w.earlier[i] {
			gap.Set(i, j, -growth*p)
		}
		gap.Set(i, i, 1+gap.At(i, i))
	}
	var lu mat.LU
	lu.Factorize(gap)
	h := mat.NewVecDense(n, slices.Repeat([]float64{1}, n))
	for range 2 {
		err := lu.SolveVecTo(h, false, h)
		least := mat.Min(h)
		if err != nil || !(least > 0) {
			return nil
		}
		h.ScaleVec(1/least, h)
	}
	return h.RawVector().Data
}
