package bounds

import (
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/bounds/internal/solve"
)

// logNDD1 is the exact tail of the N·D/D/1 queue: the chance of a backlog above
// x batches, when count sources of random phase each send one batch a period,
// and period > count batches can be served in that time.
func logNDD1(count int, period, x float64) float64 {
	const negligible = -60
	n := float64(count)
	sum, previous, logAll := logZero, logZero, solve.LogGamma(n+1)
	for k := math.Floor(x) + 1; k <= n; k++ {
		// k batches arrive in the last k − x service times, and none of the longer
		// windows overflows. The first factor has one peak; the second is at most 1.
		p := (k - x) / period
		binomial := logAll - solve.LogGamma(k+1) - solve.LogGamma(n-k+1) + k*math.Log(p) + (n-k)*math.Log1p(-p)
		sum = solve.LogAdd(sum, binomial+math.Log((period-n+x)/(period-k+x)))
		if binomial < previous && binomial < sum+negligible {
			break
		}
		previous = binomial
	}
	return sum
}

func ndd1(s *site) (tail, error) {
	k, err := s.identical()
	if err != nil {
		return tail{}, err
	}
	for _, f := range s.flows {
		batches := f.traits.Periodic && f.Shape == nil && math.IsInf(f.envelope.Peak, 1) && f.traits.Plateau == 0
		if !batches && !f.steady() {
			return tail{}, fmt.Errorf("needs periodic batches, with no peak, plateau or shaper, and %s sends otherwise", f.Name)
		}
	}
	return tail{kind: s.exactness(), logOverflow: func(b float64) float64 {
		return logNDD1(k.Count, s.spare/k.Rho, b/k.Sigma)
	}}, nil
}
