package sbb

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/fluidsim/fluidsim/sources"
)

var twoTimeScales = sources.Modulated{
	Slot:        1,
	Transitions: [][]float64{{1 - 1e-6, 1e-6}, {0.01, 0.99}},
	Arrivals: [][]sources.Outcome{
		{{Volume: 0, Probability: 7. / 8}, {Volume: 2, Probability: 1. / 8}},
		{{Volume: 0, Probability: 11. / 20}, {Volume: 2, Probability: 9. / 20}},
	},
}

func TestSourceOfSectionIVA(t *testing.T) {
	tail, err := ModulatedTail(twoTimeScales, 1, 200)
	if err != nil {
		t.Fatal(err)
	}
	for k, want := range map[int]float64{1: 0.142923, 5: 8.64725e-5, 10: 6.84528e-6, 20: 4.39956e-7} {
		checkClose(t, "exact tail", tail[k], want, 5e-6)
	}
	f, err := Characterize(twoTimeScales, 1)
	if err != nil || f.Len() != 2 {
		t.Fatal(f, err)
	}
	checkClose(t, "slow decay", f.Terms()[0].Decay, 0.27441, 2e-5)
	checkClose(t, "fast decay", f.Terms()[1].Decay, 1.94591, 1e-3)
	for k, exact := range tail {
		if ratio := f.At(float64(k)) / exact; ratio < 1-1e-12 || ratio > 1.01 {
			t.Errorf("at %d the bound is %g times the exact tail", k, ratio)
		}
	}
	if printed := exponentials(1-1e-4, 1.946, 1e-4, 0.273); printed.At(10) >= tail[10] {
		t.Error("equation 10 is a bound after all")
	}
}

func randomChain(rng *rand.Rand) sources.Modulated {
	n := 1 + rng.IntN(3)
	s := sources.Modulated{Slot: 0.5}
	for i := range n {
		row := make([]float64, n)
		row[i], row[(i+1)%n] = 3*rng.Float64(), 1
		floats.Scale(1/floats.Sum(row), row)
		p := rng.Float64()
		s.Transitions = append(s.Transitions, row)
		s.Arrivals = append(s.Arrivals, []sources.Outcome{
			{Volume: float64(rng.IntN(2)), Probability: p}, {Volume: float64(1 + rng.IntN(7)), Probability: 1 - p},
		})
	}
	return s
}

// forwardTail iterates the distribution of the queue itself, forwards in time
// and from empty, for whole volumes.
func forwardTail(s sources.Modulated, service, size, slots int) []float64 {
	n := len(s.Transitions)
	now := make([]float64, n*size)
	copy(now, s.Stationary())
	for range slots {
		next := make([]float64, len(now))
		for cell, p := range now {
			for to, move := range s.Transitions[cell%n] {
				for _, o := range s.Arrivals[to] {
					backlog := min(size-1, max(0, cell/n+int(o.Volume)-service))
					next[backlog*n+to] += p * move * o.Probability
				}
			}
		}
		now = next
	}
	tail := make([]float64, size)
	for k := range tail {
		tail[k] = floats.Sum(now[k*n:])
	}
	return tail
}

func TestChainsAgainstTheQueueItself(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	for range 25 {
		s := randomChain(rng)
		service := math.Ceil(1.5 * s.MeanRate() * s.Slot)
		want := forwardTail(s, int(service), 250, 1000)
		tail, err := ModulatedTail(s, service/s.Slot, 20)
		if err != nil {
			t.Fatal(s, err)
		}
		exact, _ := Characterize(s, service/s.Slot)
		// A slower node, off the lattice, has a larger backlog still.
		rounded, err := Characterize(s, service/s.Slot*(1-1/(20*math.Pi)))
		if err != nil {
			t.Fatal(s, err)
		}
		for k := 1; k <= 20; k++ {
			if math.Abs(tail[k]-want[k]) > 1e-5*want[k]+1e-20 {
				t.Fatalf("%+v at %d: tail %g, want %g", s, k, tail[k], want[k])
			}
		}
		for k := 1; k < len(want); k++ {
			if x := float64(k); min(exact.At(x), rounded.At(x)) < want[k] {
				t.Fatalf("%+v at %d: bounds %g and %g, below %g", s, k, exact.At(x), rounded.At(x), want[k])
			}
		}
	}
}

func TestPeriodicChainWithATransientState(t *testing.T) {
	sends := func(volume float64) []sources.Outcome { return []sources.Outcome{{Volume: volume, Probability: 1}} }
	s := sources.Modulated{
		Slot:        1,
		Transitions: [][]float64{{0.5, 0.5, 0}, {0, 0, 1}, {0, 1, 0}},
		Arrivals:    [][]sources.Outcome{sends(100), sends(4), sends(0)},
	}
	f, err := Characterize(s, 3)
	// The backlog is 1 in every other slot.
	if err != nil || f.At(1) < 0.5 || f.At(3) > 0.01 {
		t.Errorf("got %+v, %v", f.Terms(), err)
	}
	if _, err := Characterize(s, 2); err == nil {
		t.Error("a bound at the mean rate")
	}
}

func TestOnOffSources(t *testing.T) {
	// Mean on 0.5, mean off 1 and peak 2: the tail is exactly 2/3·exp(−x).
	markov, _ := Characterize(sources.Markov{Sigma: 2. / 3, Rho: 2. / 3, Peak: 2}, 1)
	checkClose(t, "markov", markov.At(1), 0.245253, 1e-6)
	batches, _ := Characterize(sources.ExpOff{Sigma: 0.05, Rho: 0.7, Peak: math.Inf(1)}, 1)
	checkClose(t, "Kingman's exponent", batches.Terms()[0].Decay, 13.5094, 5e-6)
}
