package bounds

import (
	"math"
	"slices"
)

// gridPoints keeps a sum's cost, which is quadratic in it, near 0.1 ms.
const gridPoints = 600

// gridTail is the curve of a backlog that is rounded up to a multiple of step.
// Beyond the last point it keeps its value.
type gridTail struct {
	step float64
	// above[i] is the chance of more than i steps.
	above []float64
}

func onGrid(c curve, step float64) gridTail {
	g := gridTail{step, make([]float64, gridPoints)}
	for i := range g.above {
		g.above[i] = math.Exp(min(0, c.logAt(float64(i)*step)))
	}
	return g
}

func (g gridTail) times(factor float64) gridTail {
	product := gridTail{g.step, make([]float64, gridPoints)}
	for i, p := range g.above {
		product.above[i] = min(1, factor*p)
	}
	return product
}

// plus is the sum of two independent backlogs on one grid. It adds only positive
// terms, so small tails keep their precision.
func (g gridTail) plus(other gridTail) gridTail {
	sum, previous := gridTail{g.step, slices.Clone(g.above)}, 1.0
	for i, p := range g.above {
		if exactly := previous - p; exactly > 0 {
			rest := sum.above[i:]
			for j, q := range other.above[:len(rest)] {
				rest[j] += exactly * q
			}
		}
		previous = p
	}
	return sum
}

func (g gridTail) logAt(b float64) float64 {
	return math.Log(g.above[int(min(b/g.step*(1+1e-12), gridPoints-1))])
}

func (g gridTail) level(logP float64) float64 {
	target := math.Exp(logP)
	i := slices.IndexFunc(g.above, func(p float64) bool { return p <= target })
	if i < 0 {
		return math.Inf(1)
	}
	return float64(i) * g.step
}

func (gridTail) area(float64) float64 { return math.Inf(1) }
