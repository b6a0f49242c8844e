package sim

import (
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
)

const (
	// roundingError is the relative error allowed for floating point in an engine without steps.
	roundingError = 1e-7
	// fewHits is the number of hits below which an estimate carries a note.
	fewHits = 30
)

// estimate turns the tallies of a row into its value and interval.
func (j *Job) estimate(p *plan, part *part, r *row, tallies []tally.Ratio) Estimate {
	e := Estimate{Key: r.key, Method: counting}
	first := &tallies[0]
	switch {
	case part.engine == "":
		sampledEstimate(&e, r, first)
	case r.isMaximum():
		e.Value, e.Low, e.High = first.Max, math.NaN(), math.NaN()
		if first.Y.Value() == 0 {
			e.Value = math.NaN()
		}
	case r.key.Metric == metrics.DelayQuantile:
		newTail(r, tallies, j.net.Slot).quantile(&e, p.Alike)
	case r.key.Metric == metrics.Burstiness:
		e.Value, e.Low, e.High = first.Interval()
	case r.key.Metric == metrics.BurstinessSD:
		deviation(&e, r.Centre, first, &tallies[1])
	default:
		j.countedEstimate(&e, p, r, first)
	}
	if math.IsNaN(e.Value) {
		if e.Low, e.High, e.Note = e.Value, e.Value, ""; first.N > 0 {
			e.Note = "no fluid passed in the measured time"
		}
		return e
	}
	if r.ceiling == 0 { // whatever was seen is rounding
		e.Value, e.Note = 0, ""
		if !r.isMaximum() {
			e.Low, e.High = 0, 0
		}
	}
	if part.engine == steppedEngine {
		e.StepError = p.StepError * r.tolerance() * e.Value
	}
	e.Value, e.Low, e.High = e.Value+r.offset, e.Low+r.offset, e.High+r.offset
	if p.Alike && !r.isMaximum() {
		e.Low, e.High = e.Value-e.StepError, e.Value+e.StepError
	}
	if len(r.Reach) > 0 {
		e.Low, e.High = min(e.Low, r.Reach[0]), max(e.High, r.Reach[1])
	}
	if r.isProbability() {
		e.Value, e.Low, e.High = min(e.Value, 1), min(e.Low, 1), min(e.High, 1)
	}
	e.StepError += roundingError*math.Abs(e.Value) + j.clockError(p, r)
	return e
}

// clockError is how far the rounding of times can move a delay or a backlog.
func (j *Job) clockError(p *plan, r *row) float64 {
	setup := j.setup(p.choices, nil)
	switch dimension := r.key.Metric.Dimension(); {
	case r.ceiling == 0 || dimension == metrics.Fraction:
		return 0
	case dimension == metrics.Volume:
		return 100 * setup.Instant() * j.net.Nodes[j.places.nodes[r.key.Node]].Capacity
	}
	return 100 * setup.Instant()
}

// countedEstimate is that of a mean or a probability.
func (j *Job) countedEstimate(e *Estimate, p *plan, r *row, t *tally.Ratio) {
	e.Value, e.Low, e.High = t.PositiveInterval()
	// Bursts that seldom meet may not have met at all, and then show no variance. By
	// the rule of three, up to 3 in so many still could, and about double their wait.
	if t.Hits > 0 {
		e.High = max(e.High, e.Value*(1+3/(r.bursts*float64(t.N))))
	}
	switch {
	case p.Alike:
	case t.Hits == 0:
		// A mean that nothing showed is at most its ceiling in the replications that
		// would; without one, the time in which queues drain sets the scale.
		ceiling := r.ceiling
		if math.IsInf(ceiling, 1) {
			ceiling = j.window.Warmup
			if r.key.Metric == metrics.MeanBacklog {
				ceiling *= j.net.Nodes[j.places.nodes[r.key.Node]].Capacity
			}
		}
		e.Low, e.High, e.Note = 0, ceiling*t.UnseenChance(), "never seen; the interval is an upper limit"
	case t.Hits < fewHits && t.Hits < t.N:
		e.Note = fmt.Sprintf("seen in only %d of %d replications", t.Hits, t.N)
	}
	if e.Note != "" && r.Unsampled != "" {
		e.Note += "; no importance sampling: " + r.Unsampled
	}
}

// deviation estimates a standard deviation from the mean, and the mean square
// distance from a centre near it.
func deviation(e *Estimate, centre float64, sums, squares *tally.Ratio) {
	mean, _ := sums.Estimate()
	root := func(square float64) float64 {
		// Below this, cancellation leaves nothing but rounding.
		if variance := square - (mean-centre)*(mean-centre); !(variance < 1e-14*max(square, mean*mean)) {
			return math.Sqrt(variance)
		}
		return 0
	}
	value, low, high := squares.PositiveInterval()
	e.Value, e.Low, e.High = root(value), root(low), root(high)
}
