package rare

import (
	"math"
	"sort"

	"github.com/fluidsim/fluidsim/sim/internal/random"
)

// pick draws an index, given the running sums of the indices' weights.
func pick(cumulative []float64, r *random.Stream) int {
	last := len(cumulative) - 1
	if last == 0 {
		return 0
	}
	return sort.SearchFloat64s(cumulative[:last], r.Uniform()*cumulative[last])
}

// exponential draws an exponential time of mean 1.
func exponential(r *random.Stream) float64 { return -math.Log(r.Uniform()) }

// binomial draws how many of n trials succeed, at a cost that grows only with
// the rarer outcome.
func binomial(n int, p float64, r *random.Stream) int {
	switch {
	case p <= 0:
		return 0
	case p > 0.5:
		return n - binomial(n, 1-p, r)
	}
	successes := 0
	if p > 0.15 { // a logarithm costs several uniforms
		for range n {
			if r.Uniform() < p {
				successes++
			}
		}
		return successes
	}
	meanGap := -1 / math.Log1p(-p)
	for left := float64(n); ; successes++ {
		if left -= math.Floor(exponential(r)*meanGap) + 1; left < 0 {
			return successes
		}
	}
}

// truncatedExponential draws from 0 to 1 with a density that falls like exp(−decay·x).
// The caller keeps fall = exp(−decay) − 1.
func truncatedExponential(decay, fall float64, r *random.Stream) float64 {
	if decay > 0 {
		return -math.Log1p(r.Uniform()*fall) / decay
	}
	return r.Uniform()
}
