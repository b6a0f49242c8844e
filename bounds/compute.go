package bounds

import (
	"errors"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/topology"
)

// Kind says how far a bound can be trusted.
type Kind string

const (
	// Proven is an upper bound, by a theorem whose assumptions hold.
	Proven Kind = "proven"
	// Exact is the true value.
	Exact Kind = "exact"
	// Conjectured is believed to be an upper bound, without proof.
	Conjectured Kind = "conjectured"
	// Approximation may lie on either side of the true value.
	Approximation Kind = "approximation"
)

// Bound is one analytic value. It is finite, and a probability is at most 1.
type Bound struct {
	Name  string
	Kind  Kind
	Value float64
	// Details are by-products of the formula, such as its critical time scale.
	// Rows may share the map, so it must not be changed.
	Details map[string]float64
}

func (b Bound) guaranteed() bool { return b.Kind == Proven || b.Kind == Exact }

// Skipped is a bound on a row's metric whose assumptions do not hold there.
type Skipped struct {
	Name, Reason string
}

// Row is all that theory says about one measured value.
type Row struct {
	Key     metrics.Key
	Bounds  []Bound
	Skipped []Skipped
}

// Compute returns a row for each key of the request, in the order of
// Request.Keys. It fails only if the network or the request is invalid.
func Compute(net *topology.Network, request metrics.Request) ([]Row, error) {
	if err := request.Validate(); err != nil {
		return nil, err
	}
	resolved, err := ResolveExtremal(net)
	if err != nil {
		return nil, err
	}
	n := describe(resolved)
	n.starters = make(map[string]starter, len(methods))
	for _, m := range methods {
		n.starters[m.name] = m.start
	}
	evaluators := make([]evaluator, len(methods))
	for i, m := range methods {
		evaluators[i] = n.evaluator(m.name)
	}
	keys := request.Keys(resolved)
	rows := make([]Row, len(keys))
	for i, key := range keys {
		rows[i] = evaluate(evaluators, n.query(key))
	}
	return rows, nil
}

var errOutOfRange = errors.New("its value is beyond the range of floating point")

func evaluate(evaluators []evaluator, q query) Row {
	row, belowWorstCase := Row{Key: q.Key}, -1
	for i, eval := range evaluators {
		bound, err := eval(q)
		if belowWorstCase < 0 && errors.Is(err, errBelowWorstCase) {
			belowWorstCase = len(row.Skipped)
		}
		if err == nil && (math.IsNaN(bound.Value) || math.IsInf(bound.Value, 0)) {
			err = errOutOfRange
		}
		switch {
		case err == nil:
			bound.Name = methods[i].name
			row.Bounds = append(row.Bounds, bound)
		case !errors.Is(err, errOtherMetric):
			row.Skipped = append(row.Skipped, Skipped{methods[i].name, err.Error()})
		}
	}
	// Where no theorem says more, the worst case still bounds a chance by 1.
	if belowWorstCase >= 0 && !slices.ContainsFunc(row.Bounds, Bound.guaranteed) {
		row.Bounds = append(row.Bounds, Bound{Name: row.Skipped[belowWorstCase].Name, Kind: Proven, Value: 1})
		row.Skipped = slices.Delete(row.Skipped, belowWorstCase, belowWorstCase+1)
	}
	return row
}
