package calibration

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"
)

// Every answer here is for a link of capacity 1.

// solve finds where a falling function comes down to a value.
func solve(falling func(float64) float64, value float64) float64 {
	low, high := 0.0, 1e-9
	for falling(high) > value {
		low, high = high, 2*high
	}
	for range 50 {
		if middle := (low + high) / 2; falling(middle) > value {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}

// twoSizes is the M/H₂/1 queue: two streams of Poisson batches of exponential size.
type twoSizes struct{ size, load [2]float64 }

// terms gives P(backlog > x) as a sum of two exponentials, from the poles of the Pollaczek–Khinchine transform.
func (q twoSizes) terms() (weights, decays [2]float64) {
	a, b, load := 1/q.size[0], 1/q.size[1], q.load[0]+q.load[1]
	sum, product := a*(1-q.load[0])+b*(1-q.load[1]), a*b*(1-load)
	decays[0] = (sum + math.Sqrt(sum*sum-4*product)) / 2
	decays[1] = product / decays[0]
	for i, d := range decays {
		slope := q.load[0]*a/((a-d)*(a-d)) + q.load[1]*b/((b-d)*(b-d))
		weights[i] = (1 - load) / (d * slope)
	}
	return weights, decays
}

func (q twoSizes) overflow(x float64) float64 {
	w, d := q.terms()
	return w[0]*math.Exp(-d[0]*x) + w[1]*math.Exp(-d[1]*x)
}

// delayTail is that of one stream, whose fluid waits for the backlog and an exponential part of its own batch.
func (q twoSizes) delayTail(stream int, x float64) float64 {
	w, d := q.terms()
	own := 1 / q.size[stream]
	tail := math.Exp(-own * x)
	for i := range d {
		gap := math.Abs(own - d[i])
		tail += w[i] * own * math.Exp(-min(own, d[i])*x) * -math.Expm1(-gap*x) / gap
	}
	return tail
}

// loss follows from the law of a finite dam, which is that of the infinite one cut off (Takács).
func (q twoSizes) loss(buffer float64) float64 {
	load, beyond := q.load[0]+q.load[1], q.overflow(buffer)
	return (1 - load) * beyond / (load * (1 - beyond))
}

// periodicOverflow is P(backlog > x) for n batches of size 1 with random phases: the N·D/D/1 formula.
func periodicOverflow(n int, period, x float64) (sum float64) {
	if x < 0 {
		return 1
	}
	for k := int(x) + 1; k <= n; k++ {
		p := (float64(k) - x) / period
		sum += float64(combin.Binomial(n, k)) * math.Pow(p, float64(k)) * math.Pow(1-p, float64(n-k)) * (period - float64(n) + x) / (period - float64(k) + x)
	}
	return sum
}

// periodicIntegral integrates periodicOverflow, which is smooth between whole numbers.
func periodicIntegral(n int, period, from, to float64) (sum float64) {
	for a := from; a < to; a = math.Floor(a) + 1 {
		sum += quad.Fixed(func(x float64) float64 { return periodicOverflow(n, period, x) }, a, min(math.Floor(a)+1, to), 12, nil, 0)
	}
	return sum
}

// periodicDelayTail is that of fluid which waits for the other n − 1, and for a uniform part of its own batch.
func periodicDelayTail(n int, period, x float64) float64 {
	return periodicIntegral(n-1, period, x-1, x)
}

// pair is two bursts in each period, with random phases. The link is idle for most of the period.
type pair struct {
	peak, length   [2]float64
	period, buffer float64
}

// pairSums are per period: the integral of the backlog, its time above a level, and the fluid lost.
type pairSums struct{ area, above, lost float64 }

// play follows the backlog when the second burst begins at an offset from the first.
func (p pair) play(offset, level float64) (s pairSums) {
	starts := [2]float64{0, offset}
	times := []float64{0, p.length[0], offset, offset + p.length[1], 2 * p.period}
	slices.Sort(times)
	backlog := 0.0
	for i, from := range times[:4] {
		slope, span := -1.0, times[i+1]-from
		for n, start := range starts {
			if middle := from + span/2; start < middle && middle < start+p.length[n] {
				slope += p.peak[n]
			}
		}
		end := min(max(backlog+slope*span, 0), p.buffer)
		moving := (end - backlog) / slope
		s.area += (backlog+end)/2*moving + end*(span-moving)
		s.above += (max(end, level) - max(backlog, level)) / slope
		if end > level {
			s.above += span - moving
		}
		s.lost, backlog = s.lost+max(0, backlog+slope*span-p.buffer), end
	}
	return s
}

// reach is an offset beyond which the bursts do not affect each other.
func (p pair) reach() float64 {
	return max(p.length[0]*max(p.peak[0], 1), p.length[1]*max(p.peak[1], 1))
}

// mean integrates over the offset, and divides by the period.
func (p pair) mean(level float64) (m pairSums) {
	const points = 4000
	take := func(offset, weight float64) {
		s := p.play(offset, level)
		weight /= p.period * p.period
		m = pairSums{m.area + weight*s.area, m.above + weight*s.above, m.lost + weight*s.lost}
	}
	for i := range points {
		take(p.reach()*(2*(float64(i)+0.5)/points-1), 2*p.reach()/points)
	}
	take(2*p.reach(), p.period-2*p.reach())
	return m
}

// squeezed is Poisson batches of exponential size 1, at a link of which one Markov source
// takes the share peak while it is on.
type squeezed struct{ load, peak, meanOn, meanOff float64 }

// terms gives P(backlog > x) as a sum of exponentials. Time stands still while a batch enters at the
// rate 1, which makes a fluid queue of four states: off, on, and a batch during either.
func (q squeezed) terms() (weights, decays []float64) {
	on := q.meanOn / (q.meanOn + q.meanOff)
	chance, drift := []float64{1 - on, on, (1 - on) * q.load, on * q.load}, []float64{-1, q.peak - 1, 1, 1}
	rates := [4][4]float64{{0, 1 / q.meanOff, q.load, 0}, {1 / q.meanOn, 0, 0, q.load}, {1, 0, 0, 0}, {0, 1, 0, 0}}
	system := mat.NewDense(4, 4, nil)
	for from, row := range rates {
		for to, rate := range row {
			system.Set(to, from, system.At(to, from)+rate/drift[to])
			system.Set(from, from, system.At(from, from)-rate/drift[from])
		}
	}
	var eigen mat.Eigen
	var vectors mat.CDense
	eigen.Factorize(system, mat.EigenRight)
	eigen.VectorsTo(&vectors)
	values, order := eigen.Values(nil), []int{0, 1, 2, 3}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(real(values[a]), real(values[b])) })
	// While a batch enters, the queue is never empty.
	boundary := mat.NewDense(2, 2, nil)
	for k, mode := range order[:2] {
		boundary.SetCol(k, []float64{real(vectors.At(2, mode)), real(vectors.At(3, mode))})
	}
	var amplitudes mat.VecDense
	_ = amplitudes.SolveVec(boundary, mat.NewVecDense(2, chance[2:]))
	for k, mode := range order[:2] {
		weights, decays = append(weights, amplitudes.AtVec(k)*real(vectors.At(0, mode)+vectors.At(1, mode))), append(decays, -real(values[mode]))
	}
	return weights, decays
}
