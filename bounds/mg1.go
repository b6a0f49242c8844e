package bounds

import (
	"math"

	"github.com/fluidsim/fluidsim/bounds/internal/solve"
)

// poissonQueue is the M/G/1 queue that gets each source's σ as Poisson batches.
type poissonQueue struct {
	// Far out, the tail is exp(logFactor − exponent·b).
	exponent, logFactor float64
}

// newPoissonQueue finds Kingman's exponent ξ [Overflow, Theorem 2], and the
// factor of [Overflow, section 5] without the ξ that it prints.
func newPoissonQueue(classes []Class, c float64) poissonQueue {
	idle := c - totalRate(classes)
	surplus := func(xi float64) float64 {
		left := idle
		for _, k := range classes {
			left -= k.rate() * expRemainder(xi*k.Sigma)
		}
		return left
	}
	hi := math.Inf(1)
	for _, k := range classes {
		hi = min(hi, 1/k.Sigma)
	}
	for surplus(hi) > 0 {
		hi *= 2
	}
	xi, slope := solve.Falling(surplus, 0, hi, 1e-15), -idle
	for _, k := range classes {
		slope += k.rate() * math.Expm1(xi*k.Sigma)
	}
	return poissonQueue{xi, math.Log(idle / slope)}
}

// expRemainder is (exp(x) − 1 − x)/x.
func expRemainder(x float64) float64 {
	if x < 1e-3 {
		return x / 2 * (1 + x/3*(1+x/4*(1+x/5)))
	}
	return (math.Expm1(x) - x) / x
}

func (q poissonQueue) logAsymptote(b float64) float64 { return q.logFactor - q.exponent*b }

func (q poissonQueue) details(float64) map[string]float64 {
	return map[string]float64{"xi": q.exponent}
}

func kingman(s *site) (tail, error) {
	classes, err := s.mix()
	if err != nil {
		return tail{}, err
	}
	q := newPoissonQueue(classes, s.spare)
	kind := Proven // it is then the bound by bursts, without factors and for windows of any length
	for _, f := range s.flows {
		if !f.steady() && (!f.traits.Periodic || f.traits.Plateau > 0 || f.Shape != nil) {
			kind = Conjectured
		}
	}
	return tail{kind: kind, logOverflow: func(b float64) float64 { return -q.exponent * b }, details: q.details}, nil
}

// mg1 is the queue's asymptote, or its exact tail where all batches are of one size.
func mg1(s *site) (tail, error) {
	classes, err := s.mix()
	if err != nil {
		return tail{}, err
	}
	q, sigma := newPoissonQueue(classes, s.spare), classes[0].Sigma
	for _, k := range classes {
		if !near(k.Sigma, sigma) {
			return tail{kind: Approximation, logOverflow: q.logAsymptote, details: q.details}, nil
		}
	}
	load := totalRate(classes) / s.spare
	return tail{kind: Approximation, details: q.details, logOverflow: func(b float64) float64 {
		// Each form is used where it is both accurate and quick.
		switch x := b / sigma; {
		case load <= 0.9 && x <= 1000:
			return logBenesSum(load, x)
		case x <= 10:
			return math.Log(erlangSum(load, x))
		}
		return q.logAsymptote(b)
	}}, nil
}

// erlangSum is the M/D/1 queue's chance of a backlog above x batches. Its terms
// alternate, and cancel hopelessly far out. [Overflow, Lemma 2]
func erlangSum(load, x float64) float64 {
	sum := 0.0
	for i := 0.0; i <= x; i++ {
		y := load * (i - x)
		sum += math.Pow(y, i) / math.Gamma(i+1) * math.Exp(-y)
	}
	return 1 - (1-load)*sum
}

// logBenesSum is the logarithm of erlangSum, from the positive terms of the
// same series that it leaves out. They fall slowly at a load near 1.
func logBenesSum(load, x float64) float64 {
	const negligible = -40
	sum := logZero
	for i := math.Floor(x) + 1; ; i++ {
		y := load * (i - x)
		term := i*math.Log(y) - y - solve.LogGamma(i+1)
		if sum = solve.LogAdd(sum, term); !(term >= sum+negligible) {
			return sum + math.Log1p(-load)
		}
	}
}
