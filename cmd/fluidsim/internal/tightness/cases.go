// Package tightness ranks the bounds by how near they come to the simulation,
// over many scenarios.
package tightness

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

// resolution is the widest interval, as half its width over its value, that still gives a ratio.
const resolution = 0.25

// Case is one bound beside one simulated value.
type Case struct {
	Scenario string
	// Against is what varies in the scenario: its last swept parameter, or else
	// the level, or nothing. At is its value here, and Unit that value's.
	Against, Unit string
	At            float64
	Row           results.Row
	Bound         results.Bound
	// Resolved is false where the simulation is too coarse for a ratio.
	Resolved bool
	// Nearest is true if no bound of the same kind comes nearer to this value.
	Nearest bool
}

const againstLevel = "level"

// Cases lists the comparisons in a judged document. Rows that repeat another,
// as a lone flow's delay repeats its node's, count once.
func Cases(doc *results.Document) []Case {
	var cases []Case
	for _, point := range doc.Points {
		seen := map[comparison]bool{}
		for _, row := range point.Rows {
			c := Case{Scenario: doc.Scenario, Row: row, Resolved: isResolved(row)}
			c.Against, c.Unit, c.At = position(doc, point, row)
			for _, c.Bound = range row.Bounds {
				// Where both sides know that a value is 0, there is nothing to waste.
				certain := row.Value == 0 && !(row.High > 0) && c.Bound.Value == 0
				if key := comparisonOf(row, c.Bound); !seen[key] && !certain {
					seen[key], c.Nearest = true, isNearest(row, c.Bound)
					cases = append(cases, c)
				}
			}
		}
	}
	return cases
}

// comparison identifies a case by its numbers, kept to about seven digits to overlook rounding.
type comparison struct {
	metric       metrics.Metric
	name         string
	level        float64
	value, bound uint64
}

func comparisonOf(row results.Row, b results.Bound) comparison {
	const droppedBits = 52 - 23
	rounded := func(n results.Number) uint64 {
		return (math.Float64bits(float64(n)) + 1<<(droppedBits-1)) >> droppedBits
	}
	return comparison{row.Metric, b.Name, row.Key().Level, rounded(row.Value), rounded(b.Value)}
}

func isResolved(row results.Row) bool {
	if !(row.Value > 0) {
		return false
	}
	return row.Metric.IsMaximum() || float64(row.High-row.Low)/2+row.StepError <= resolution*float64(row.Value)
}

// distance is how far a ratio is from 1, either way.
func distance(ratio results.Number) float64 { return math.Abs(math.Log(float64(ratio))) }

func isNearest(row results.Row, b results.Bound) bool {
	const tie = 1e-9
	return !slices.ContainsFunc(row.Bounds, func(other results.Bound) bool {
		return other.Kind == b.Kind && distance(other.Ratio) < distance(b.Ratio)-tie
	})
}

func position(doc *results.Document, point results.Point, row results.Row) (against, unit string, at float64) {
	switch {
	case len(doc.Swept) > 0:
		name := doc.Swept[len(doc.Swept)-1]
		return name, doc.ParamUnits[name], point.Params[name]
	case row.Level.Present():
		return againstLevel, readable.Units{Any: doc.Units}.Of(row.Metric.LevelDimension()).Symbol(), float64(row.Level)
	}
	return "", "", math.NaN()
}
