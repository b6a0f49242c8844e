package estimate

import (
	"fmt"

	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// Counted is a mean or a probability from plain replications.
type Counted struct {
	Unseen        Unseen
	Deterministic bool
	// Unsampled says why importance sampling does not apply.
	Unsampled string
}

// Estimate implements Estimator.
func (c Counted) Estimate(tallies []tally.Ratio) (e Estimate) {
	t := &tallies[0]
	if e.Value, e.Low, e.High = t.PositiveInterval(); c.Deterministic || t.N == 0 {
		return e
	}
	switch {
	case t.Hits == 0:
		e.Low, e.High, e.Note = 0, 0, "never seen; the interval is an upper limit"
		e.Awaited = c.Unseen.awaited(t)
	case t.Hits < threshold.FewHits && t.Hits < t.N:
		e.Note = fmt.Sprintf("seen in only %d of %d replications", t.Hits, t.N)
	}
	e = c.Unseen.Cover(e, t)
	if e.Note != "" && c.Unsampled != "" {
		e.Note += "; no importance sampling: " + c.Unsampled
	}
	return e
}
