package tune

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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
	var nodes, flows []measured
	for _, r := range t.rows {
		bias, noise, seen := difference(r, t.pairs[r.Index], reference.pairs[r.Index])
		m := measured{magnify * bias / StepLimit(r), magnify * noise / StepLimit(r)}
		feared := m.bias + threshold.FearedNoise*m.noise
		switch e.feared = append(e.feared, feared); {
		case readsAShare(r) && r.Ceiling > 0 && (!seen || m.noise > 0.5):
			e.excess, e.unjudged = max(e.excess, m.significant(len(t.rows))), true
		case readsAShare(r):
			e.excess = max(e.excess, feared)
		case r.Flow == "":
			nodes = append(nodes, m)
		default:
			flows = append(flows, m)
		}
	}
	atNodes := largestError(nodes, math.Inf(1))
	e.excess = max(e.excess, atNodes, largestError(flows, threshold.FlowFactor*atNodes))
	return e
}

// measured is a row's bias, and the standard error of that.
type measured struct{ bias, noise float64 }

// significant is the part of the bias that noise does not explain. Among many rows, noise reaches further.
func (m measured) significant(rows int) float64 {
	return m.bias - math.Sqrt(max(4, 2*math.Log(float64(rows)/8)))*m.noise
}

// largestError judges each row among those of like noise. It is above mostFeared only for a significant bias.
func largestError(rows []measured, mostFeared float64) (largest float64) {
	groups := groupByNoise(rows)
	for _, group := range groups {
		largest = max(largest, min(largestFeared(group), mostFeared))
		for _, m := range group {
			// Each group gets the same share of the false alarms.
			largest = max(largest, m.significant(len(group)*len(groups)))
		}
	}
	return largest
}

// groupByNoise sorts rows, and parts them where the noise leaps. The noise is
// step error too, so calm rows cannot vouch for one that is far noisier.
func groupByNoise(rows []measured) (groups [][]measured) {
	slices.SortFunc(rows, func(a, b measured) int { return cmp.Compare(a.noise, b.noise) })
	first := 0
	for i, m := range rows {
		if i+1 == len(rows) || rows[i+1].noise > threshold.NoiseLeap*m.noise {
			groups, first = append(groups, rows[first:i+1]), i+1
		}
	}
	return groups
}

// largestFeared is the largest error of some like rows, noise included. A pilot sees less of each row in a
// larger network, so noise alone would make that grow. But the rows together show how large their
// true biases are, and each is shrunk to that scale as far as it is noisy. As with James and
// Stein's estimator, that takes more than two rows.
func largestFeared(rows []measured) (largest float64) {
	squares, variances := 0.0, make([]float64, len(rows))
	for i, r := range rows {
		b, n := r.bias*r.bias, r.noise*r.noise
		squares, variances[i] = squares+b-n, n*(4*b+2*n)
	}
	slices.Sort(variances)
	doubt := math.Sqrt(floats.Sum(variances[:len(rows)-len(rows)/threshold.NoisyRows]))
	scale := (max(0, squares) + threshold.FearedNoise*doubt) / float64(len(rows)-2)
	for _, r := range rows {
		trust := 1.0
		if r.noise > 0 && len(rows) > 2 {
			trust = scale / (scale + r.noise*r.noise)
		}
		largest = max(largest, trust*r.bias+threshold.FearedNoise*math.Sqrt(trust)*r.noise)
	}
	return largest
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
