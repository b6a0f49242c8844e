package rare

import (
	"math"

	"gonum.org/v1/gonum/stat/combin"
)

// ndd1 is the overflow of n periodic unit batches at a node of rate 1, by Beneš's method.
func ndd1(n int, period, level float64) float64 {
	sum, all := 0.0, float64(n)
	for k := math.Floor(level) + 1; k <= all; k++ {
		p := (k - level) / period
		sum += math.Exp(combin.LogGeneralizedBinomial(all, k)+k*math.Log(p)+(all-k)*math.Log1p(-p)) *
			(period - all + level) / (period - k + level)
	}
	return sum
}

// md1 is the overflow of Poisson unit batches at a node of rate 1, by the same method.
func md1(load, level float64) float64 {
	sum := 0.0
	for k := math.Floor(level) + 1; k < level+1e5; k++ {
		mean := load * (k - level)
		logFactorial, _ := math.Lgamma(k + 1)
		sum += math.Exp(k*math.Log(mean) - mean - logFactorial)
	}
	return (1 - load) * sum
}

// ams is the overflow of n sources of peak 1 and mean burst 1 that start at the
// rate lambda, at a node whose rate c is not whole. [Anick, Mitra and Sondhi]
func ams(n int, lambda, c, level float64) float64 {
	all, half := float64(n), float64(n)/2
	// The eigenvalues are the negative roots of one quadratic for each k.
	var roots []float64
	for k := 0.0; k <= half; k++ {
		d := (half - k) * (half - k)
		qa := d - (half-c)*(half-c)
		qb := 2*(1-lambda)*d - all*(1+lambda)*(half-c)
		qc := (1 + lambda) * (1 + lambda) * (d - half*half)
		pair := []float64{-qb / (2 * qa)}
		if d > 0 {
			q := -(qb + math.Copysign(math.Sqrt(qb*qb-4*qa*qc), qb)) / 2
			pair = []float64{q / qa, qc / q}
		}
		for _, z := range pair {
			if z < 0 {
				roots = append(roots, z)
			}
		}
	}
	// The signs of the factors cancel, so each term is a sum of logarithms.
	sum := 0.0
	for i, z := range roots {
		spread := math.Sqrt((z+1-lambda)*(z+1-lambda) + 4*lambda)
		r1, r2 := (lambda-1-z+spread)/(2*lambda), (lambda-1-z-spread)/(2*lambda)
		k := math.Round((z*c - all*lambda + all*lambda*r1) / spread)
		term := all*math.Log(lambda/(1+lambda)) + k*math.Log(r1-1) + (all-k)*math.Log(1-r2) + z*level
		for j, other := range roots {
			if j != i {
				term += math.Log(math.Abs(other / (other - z)))
			}
		}
		sum += math.Exp(term)
	}
	return sum
}
