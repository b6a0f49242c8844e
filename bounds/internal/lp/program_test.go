package lp

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	simplex "gonum.org/v1/gonum/optimize/convex/lp"
)

func randomProgram(rng *rand.Rand) *Program {
	p := &Program{}
	for range 2 + rng.IntN(6) {
		p.Variable(math.Pow(10, 3*rng.Float64()))
	}
	for range 1 + rng.IntN(10) {
		var terms []Term
		for _, v := range rng.Perm(len(p.ceilings))[:1+rng.IntN(len(p.ceilings))] {
			terms = append(terms, Term{rng.NormFloat64() + 0.5, Variable(v)})
		}
		p.AtMost(0.1+rng.Float64(), terms...)
	}
	return p
}

func bySimplex(t *testing.T, p *Program) float64 {
	n, m := len(p.ceilings), len(p.rows)+len(p.ceilings)
	a, b, cost, slacks := mat.NewDense(m, n+m, nil), make([]float64, m), make([]float64, n+m), make([]int, m)
	for i, r := range p.rows {
		for _, term := range r.terms {
			a.Set(i, int(term.Variable), term.Factor)
		}
		b[i] = r.limit
	}
	for v, ceiling := range p.ceilings {
		a.Set(len(p.rows)+v, v, 1)
		b[len(p.rows)+v] = ceiling
	}
	for i := range m {
		a.Set(i, n+i, 1)
		slacks[i] = n + i
	}
	cost[0] = -1
	least, _, err := simplex.Simplex(cost, a, b, 1e-12, slacks)
	if err != nil {
		t.Fatal(err)
	}
	return -least
}

func TestMaximumIsJustAboveTheSimplexMethods(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for i := range 500 {
		p := randomProgram(rng)
		if got, want := p.Maximum(0), bySimplex(t, p); got < want*(1-1e-11) || got > want+1e-7*p.ceilings[0] {
			t.Errorf("program %d: %.14g, want %.14g", i, got, want)
		}
	}
}

// Huge prices on two opposite rows cancel, and in plain floating point take the goal's 1 with them.
func TestNoPricesGiveLessThanExactArithmetic(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	exact := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	for i := range 500 {
		p, huge := randomProgram(rng), math.Pow(10, 20*rng.Float64())
		var prices []float64
		for range p.rows {
			prices = append(prices, rng.Float64())
		}
		p.AtMost(0, Term{1, 0}, Term{-1, 1})
		p.AtMost(0, Term{-1, 0}, Term{1, 1})
		prices = append(prices, huge, huge)

		want, unpaid := new(big.Rat), make([]big.Rat, len(p.ceilings))
		unpaid[0].SetInt64(1)
		for j, r := range p.rows {
			want.Add(want, new(big.Rat).Mul(exact(prices[j]), exact(r.limit)))
			for _, term := range r.terms {
				unpaid[term.Variable].Sub(&unpaid[term.Variable], new(big.Rat).Mul(exact(prices[j]), exact(term.Factor)))
			}
		}
		for v, ceiling := range p.ceilings {
			if unpaid[v].Sign() > 0 {
				want.Add(want, new(big.Rat).Mul(&unpaid[v], exact(ceiling)))
			}
		}
		if got := p.boundFrom(prices, 0); exact(got).Cmp(want) < 0 {
			t.Errorf("program %d: %.17g is below %s", i, got, want.FloatString(17))
		}
	}
}
