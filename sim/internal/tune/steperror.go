package tune

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// stepError is how a trial with steps differs from its reference.
type stepError struct {
	// excess is the largest share of its limit that the error of a row takes.
	excess float64
	// feared is that share for each row, noise included.
	feared []float64
	// unjudged says that the pilot saw too little of some probability.
	unjudged bool
}

// judge weighs the differences to the reference, magnified.
//
// Noise counts against the step. But among many flows with little traffic, or at a
// level that is seldom passed, some noise would always be large enough to shorten
// it for nothing; there only a significant bias counts in full.
func judge(t, reference *trial, magnify float64) (e stepError) {
	var nodes, flows []float64
	// Among many rows, noise alone reaches further.
	significant := math.Sqrt(max(4, 2*math.Log(float64(len(t.rows))/8)))
	for _, r := range t.rows {
		bias, noise, seen := difference(r, t.pairs[r.Index], reference.pairs[r.Index])
		bias, noise = magnify*bias/StepLimit(r), magnify*noise/StepLimit(r)
		e.excess = max(e.excess, bias-significant*noise)
		feared := bias + threshold.FearedNoise*noise
		switch e.feared = append(e.feared, feared); {
		case readsAShare(r) && r.Ceiling > 0 && (!seen || noise > 0.5):
			e.unjudged = true
		case readsAShare(r):
			e.excess = max(e.excess, feared)
		case r.Flow == "":
			nodes = append(nodes, feared)
		default:
			flows = append(flows, feared)
		}
	}
	e.excess = max(e.excess, nearlyLargest(nodes), min(nearlyLargest(flows), threshold.FlowFactor*nearlyLargest(nodes)))
	return e
}

// nearlyLargest leaves out the few that are largest, so that it does not grow with the size of a network.
func nearlyLargest(errors []float64) float64 {
	if len(errors) == 0 {
		return 0
	}
	slices.Sort(errors)
	return errors[len(errors)-1-len(errors)/threshold.NoisyRows]
}

// difference measures a row's relative error, and the standard error of that,
// from pairs on the same sample paths.
func difference(r *probe.Row, stepped, reference [][2]float64) (bias, noise float64, seen bool) {
	n := min(len(stepped), len(reference))
	var x, y float64
	for _, pair := range reference[:n] {
		x, y = x+pair[0], y+pair[1]
	}
	if r.Ceiling == 0 || x == 0 {
		return 0, 0, false
	}
	differences := make([]float64, n)
	for i := range differences {
		differences[i] = (stepped[i][0] - reference[i][0] - x/y*(stepped[i][1]-reference[i][1])) / (x / float64(n))
	}
	bias, deviation := stat.MeanStdDev(differences, nil)
	if n > 1 {
		noise = stat.StdErr(deviation, float64(n))
	}
	return math.Abs(bias), noise, true
}
