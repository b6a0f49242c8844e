package rare

import (
	"math"
	"math/big"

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
//
// Its terms alternate and cancel, so it works in many digits.
func ams(n int, lambda, c, level float64) float64 {
	precision := uint(200 + 8*n)
	num := func(x float64) *big.Float { return new(big.Float).SetPrec(precision).SetFloat64(x) }
	add := func(x, y *big.Float) *big.Float { return num(0).Add(x, y) }
	sub := func(x, y *big.Float) *big.Float { return num(0).Sub(x, y) }
	mul := func(x, y *big.Float) *big.Float { return num(0).Mul(x, y) }
	div := func(x, y *big.Float) *big.Float { return num(0).Quo(x, y) }
	square := func(x *big.Float) *big.Float { return mul(x, x) }
	power := func(x *big.Float, n int) *big.Float {
		result := num(1)
		for ; n > 0; n, x = n/2, square(x) {
			if n%2 == 1 {
				result = mul(result, x)
			}
		}
		return result
	}
	exp := func(x *big.Float) *big.Float {
		if x.Cmp(num(-float64(precision))) < 0 {
			return num(0)
		}
		const parts = 1 << 24
		small, term, sum := div(x, num(parts)), num(1), num(1)
		for k := 1.0; term.Sign() != 0 && term.MantExp(nil) > -int(precision); k++ {
			term = div(mul(term, small), num(k))
			sum = add(sum, term)
		}
		return power(sum, parts)
	}
	half := float64(n) / 2
	plus, minus, spare := add(num(1), num(lambda)), sub(num(1), num(lambda)), sub(num(half), num(c))
	// The eigenvalues are the negative roots of one quadratic for each k.
	var roots []*big.Float
	for k := 0.0; k <= half; k++ {
		d := num((half - k) * (half - k))
		qa := sub(d, square(spare))
		qb := sub(mul(num(2), mul(minus, d)), mul(num(2*half), mul(plus, spare)))
		qc := mul(square(plus), sub(d, num(half*half)))
		discriminant := num(0).Abs(sub(square(qb), mul(num(4), mul(qa, qc))))
		for _, sign := range []float64{-1, 1} {
			z := div(sub(mul(num(sign), num(0).Sqrt(discriminant)), qb), mul(num(2), qa))
			if z.Cmp(num(-1e-30)) < 0 && (k < half || sign < 0) {
				roots = append(roots, z)
			}
		}
	}
	sum := num(0)
	for i, z := range roots {
		term := amsEigenvectorSum(n, num(lambda), num(c), z)
		for j, other := range roots {
			if j != i {
				term = mul(term, div(other, sub(other, z)))
			}
		}
		sum = add(sum, mul(term, exp(mul(z, num(level)))))
	}
	overflow, _ := mul(sum, power(div(num(lambda), plus), n)).Float64()
	return overflow
}

// amsEigenvectorSum adds up the eigenvector whose last entry is 1, by the balance equations.
func amsEigenvectorSum(n int, lambda, c, z *big.Float) *big.Float {
	num := func(x int) *big.Float { return new(big.Float).SetPrec(z.Prec()).SetInt64(int64(x)) }
	above, here, sum := num(0), num(1), num(1)
	for i := n; i > 0; i-- {
		below := num(i)
		below.Sub(below, c).Mul(below, z).Add(below, num(i)).Add(below, num(0).Mul(lambda, num(n-i)))
		below.Mul(below, here).Sub(below, num(0).Mul(above, num(i+1))).Quo(below, num(0).Mul(lambda, num(n-i+1)))
		above, here = here, below
		sum.Add(sum, below)
	}
	return sum
}
