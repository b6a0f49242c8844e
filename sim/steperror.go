package sim

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

const (
	// The relative step errors that the automatic step keeps to.
	meanTolerance, probabilityTolerance = 0.002, 0.01
	// flowFactor is how many times a node's error is feared for one of its flows.
	flowFactor = 4
)

func (r *row) tolerance() float64 {
	if r.isProbability() {
		return probabilityTolerance
	}
	return meanTolerance
}

// coverStepBias keeps an interval from being narrower than the error of the step,
// which no number of replications reduces.
func (r *row) coverStepBias(e *Estimate) {
	bias := r.StepBias * (e.Value - r.offset)
	if e.Low, e.High = min(e.Low, e.Value-bias), max(e.High, e.Value+bias); r.isProbability() {
		e.High = min(e.High, 1)
	}
}

// judge sets the trial's excess from the differences to the reference, magnified.
//
// Noise counts against the step. But among many flows with little traffic, or at a
// level that is seldom passed, some noise would always be large enough to shorten
// it for nothing; there only a significant bias counts in full.
func (t *stepTrial) judge(reference *trial, magnify float64) {
	var nodes, flows float64
	for _, r := range t.rows {
		bias, noise, seen := r.stepError(t.firstPairs[r.index], reference.firstPairs[r.index])
		bias, noise = magnify*bias/r.tolerance(), magnify*noise/r.tolerance()
		t.excess = max(t.excess, bias-2*noise)
		feared := bias + 1.25*noise
		switch t.feared = append(t.feared, feared); {
		case r.isProbability() && r.ceiling > 0 && (!seen || noise > 0.5):
			t.unjudged = true
		case r.isProbability():
			t.excess = max(t.excess, feared)
		case r.key.Flow == "":
			nodes = max(nodes, feared)
		default:
			flows = max(flows, feared)
		}
	}
	t.excess = max(t.excess, nodes, min(flows, flowFactor*nodes))
}

// stepError measures the row's relative error, and the standard error of that,
// from pairs on the same sample paths.
func (r *row) stepError(stepped, reference [][2]float64) (bias, noise float64, seen bool) {
	n := min(len(stepped), len(reference))
	var x, y float64
	hits := 0
	for _, pair := range reference[:n] {
		if x, y = x+pair[0], y+pair[1]; pair[0] > 0 {
			hits++
		}
	}
	if r.ceiling == 0 || hits == 0 || r.isProbability() && hits < min(n, leastPilotHits) {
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
