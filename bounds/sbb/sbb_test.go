package sbb

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/fluidsim/fluidsim/sources"
)

func exponentials(factorsAndDecays ...float64) Function {
	var terms []sources.Term
	for i := 0; i < len(factorsAndDecays); i += 2 {
		terms = append(terms, sources.Term{Factor: factorsAndDecays[i], Decay: factorsAndDecays[i+1], Shape: 1})
	}
	return NewFunction(terms...)
}

func checkClose(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s = %.9g, want %.9g", what, got, want)
	}
}

func TestMultiplexerOfSectionIVC(t *testing.T) {
	first := Process{Rate: 1, Bound: exponentials(1, 1.946, 1e-4, 0.273)}
	second := Process{Rate: 1, Bound: exponentials(1, 2.197, 1e-4, 0.543)}
	out, _ := Sum(first, second).Through(3)
	want := []sources.Term{{Factor: 12.989e-4, Decay: 0.182}, {Factor: 2.361, Decay: 0.735}, {Factor: 1.772, Decay: 1.295}}
	if out.Bound.Len() != len(want) || out.Rate != 2 {
		t.Fatalf("output is %+v", out)
	}
	for i, term := range out.Bound.Terms() {
		// The paper rounds each decay to three places before it goes on.
		checkClose(t, "factor", term.Factor, want[i].Factor, 2e-3)
		checkClose(t, "decay", term.Decay, want[i].Decay, 2e-3)
	}
	ebb, _ := Sum(Process{Rate: 1, Bound: exponentials(1, 0.273)}, Process{Rate: 1, Bound: exponentials(1, 0.548)}).Through(3)
	checkClose(t, "EBB factor", ebb.Bound.Terms()[0].Factor, 12.989, 2e-3)
	if _, ok := Sum(first, second).Through(2); ok {
		t.Error("a node without spare capacity has a bound")
	}
}

func TestTimesIsSum(t *testing.T) {
	p, _ := Process{Rate: 1, Offset: 2, Bound: NewFunction(
		sources.Term{Factor: 2, Decay: 0.7, Shape: 0.6}, sources.Term{Factor: 1, Decay: 3, Shape: 1})}.Through(2)
	times, sum := p.Times(3), Sum(p, p, p)
	for _, x := range []float64{0, 1, 50} {
		checkClose(t, "three copies", times.Bound.At(x), 3*p.Bound.At(x/3), 1e-10)
		checkClose(t, "their sum", sum.Bound.At(x), 3*p.Bound.At(x/3), 1e-10)
	}
	if times.Rate != 3 || times.Offset != 6 || sum.Offset != 6 {
		t.Errorf("got %+v and %+v", times, sum)
	}
}

func TestWeibullIntegralsMatchIncompleteGamma(t *testing.T) {
	for _, shape := range []float64{0.1, 0.4, 0.75, 2, 5} {
		// moment is the integral of u^k·exp(−0.8·u^shape) from x on.
		moment := func(k, x float64) float64 {
			a := (k + 1) / shape
			return mathext.GammaIncRegComp(a, 0.8*math.Pow(x, shape)) * math.Gamma(a) / (shape * math.Pow(0.8, a))
		}
		once := term{decay: 0.8, shape: shape}.integral()
		twice := once.integral()
		for _, x := range []float64{0, 1e-6, 0.3, 2.5} {
			checkClose(t, "one integral", math.Exp(once.logAt(x)), moment(0, x), 1e-9)
			checkClose(t, "two integrals", math.Exp(twice.logAt(x)), moment(1, x)-x*moment(0, x), 1e-9)
		}
	}
}

func worstRatio(t *testing.T, above, below Function) float64 {
	t.Helper()
	worst := 0.0
	for x := 0.0; x < 1e4; x = 1.01*x + 1e-3 {
		gap := above.LogAt(x) - below.LogAt(x)
		if !(gap >= -1e-9) {
			t.Fatalf("%+v is below %+v at %g", above, below, x)
		}
		worst = max(worst, gap)
	}
	return math.Exp(worst)
}

func TestReduceBeatsSectionIVD(t *testing.T) {
	f := exponentials(1, 1, 1e-3, 0.5, 1e-6, 0.25)
	checkClose(t, "the paper's worst ratio", worstRatio(t, exponentials(1.001, 0.8, 5.155e-6, 0.25), f), 8.06, 2e-3)
	reduced := f.Reduce()
	if ratio := worstRatio(t, reduced, f); ratio > 3.83 || reduced.Len() != 2 || reduced.Terms()[0].Decay != 0.25 {
		t.Errorf("reduced to %+v, with worst ratio %g", reduced.Terms(), ratio)
	}
}

func TestShorterFunctionsLieAbove(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for round := range 60 {
		var terms []sources.Term
		for range 1 + rng.IntN(8) {
			terms = append(terms, sources.Term{Factor: math.Exp(5 - 25*rng.Float64()), Decay: math.Exp(3 - 7*rng.Float64()), Shape: 1})
		}
		if round%15 == 0 {
			terms[0].Shape = []float64{0.5, 1.5}[round%2]
		}
		p, _ := Process{Bound: NewFunction(terms...)}.Through(0.5)
		worstRatio(t, p.Bound.Reduce(), p.Bound)
		single, ok := p.Bound.Exponential()
		if ok != (terms[0].Shape >= 1) || ok && single.Len() != 1 {
			t.Fatalf("%+v has the exponential %+v", terms, single)
		} else if ok {
			worstRatio(t, single, p.Bound)
		}
	}
}
