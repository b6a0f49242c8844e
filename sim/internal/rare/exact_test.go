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

// batches are Poisson, of one size or of exponential sizes with that mean.
type batches struct {
	load, size float64
	varied     bool
}

// beyond is the share of the fluid that has more than x of its own batch ahead of it.
func (b batches) beyond(x float64) float64 {
	if b.varied {
		return math.Exp(-x / b.size)
	}
	return max(1-x/b.size, 0)
}

// mg1 is the overflow, at the multiples of a step, of batches at a node of rate 1.
type mg1 struct {
	step     float64
	overflow []float64
}

// newMG1 solves Pollaczek and Khinchine's renewal equation, in which no term cancels another.
func newMG1(traffic []batches, highest float64) mg1 {
	const steps = 1200
	q := mg1{highest / steps, make([]float64, steps+1)}
	ladder := make([]float64, steps+2)
	for i := range ladder {
		for _, b := range traffic {
			ladder[i] += b.load * b.beyond(float64(i)*q.step)
		}
	}
	q.overflow[0] = ladder[0]
	for i := 1; i <= steps; i++ { // the sum has the unknown too, for now as 0
		q.overflow[i] = afterLadder(ladder, q.overflow, i) / (1 - (ladder[0]-ladder[1])/2)
	}
	return q
}

// afterLadder is the chance that the sum of two volumes with the given tails is above step i.
func afterLadder(first, second []float64, i int) float64 {
	sum := first[i]
	for k := range i {
		sum += (first[k] - first[k+1]) * (second[i-k] + second[i-k-1]) / 2
	}
	return sum
}

// limited has a buffer at the highest level, which only rescales the distribution. [Takács]
func (q mg1) limited() mg1 {
	full, tail := q.overflow[len(q.overflow)-1], make([]float64, len(q.overflow))
	for i := range tail {
		tail[i] = (q.overflow[i] - full) / (1 - full)
	}
	return mg1{q.step, tail}
}

// found is the share of some traffic's fluid that finds the backlog above step i.
func (q mg1) found(traffic []batches, i int) float64 {
	sum, load := 0.0, 0.0
	for _, b := range traffic {
		own := make([]float64, i+1)
		for k := range own {
			own[k] = b.beyond(float64(k) * q.step)
		}
		sum, load = sum+b.load*afterLadder(own, q.overflow, i), load+b.load
	}
	return sum / load
}

// mh2 is the overflow of two kinds of exponential batches at a node of rate 1.
func mh2(a, b batches, level float64) float64 {
	// The decay rates x solve a.load/(1 − x·a.size) + b.load/(1 − x·b.size) = 1.
	idle, half := 1-a.load-b.load, (a.size*(1-b.load)+b.size*(1-a.load))/2
	larger := half + math.Sqrt(half*half-a.size*b.size*idle)
	sum := 0.0
	for _, x := range []float64{idle / larger, larger / (a.size * b.size)} {
		u, v := 1-x*a.size, 1-x*b.size
		slope := a.load*a.size/(u*u) + b.load*b.size/(v*v)
		sum += idle / (x * slope) * math.Exp(-x*level)
	}
	return sum
}

// oneFluidLoss is the loss of one Markov source at a node of rate 1 with a buffer.
func oneFluidLoss(rho, peak, burstTime, buffer float64) float64 {
	stop := 1 / burstTime
	start := stop * rho / (peak - rho)
	decayed, ratio := math.Exp(-(stop/(peak-1)-start)*buffer), start*(peak-1)/stop
	return (peak - 1) / peak * (1 - ratio) * decayed / (1 - ratio*decayed)
}
