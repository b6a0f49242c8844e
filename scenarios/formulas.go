package scenarios

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/metrics"
)

// Formula is the value that one of the scenario's own bounds has for one row.
type Formula struct {
	Key  metrics.Key
	Name string
	// Kind is "conjectured" or "approximation".
	Kind string
	// Value is NaN where the formula has none, and Reason then says why.
	Value  float64
	Reason string
}

var formulaKeys = []string{"name", "metric", "formula", "node", "flow", "kind"}

// formula is an entry of bounds, before its rows are known. Key has no level.
type formula struct {
	Formula
	section section
	subject string
}

// readFormulas adds to the request the metrics without levels that the formulas are about.
func (r *reader) readFormulas(v *value, request *metrics.Request) (formulas []formula) {
	const maxFormulas = 100
	for i, item := range r.items(v, "bounds", maxFormulas) {
		restore := r.about(fmt.Sprintf("bound %d: ", i+1))
		s := r.section(item, formulaKeys)
		s.require("name", "metric", "formula")
		f := Formula{Name: s.name("name"), Kind: "conjectured"}
		f.Key = metrics.Key{Metric: metrics.Metric(s.choice("metric", metricNames...)), Node: s.text("node"), Flow: s.text("flow")}
		if s.has("kind") {
			f.Kind = s.choice("kind", "conjectured", "approximation")
		}
		if s.text("formula"); !r.anyFailed(item) {
			formulas = append(formulas, formula{f, s, "bound " + quote(f.Name) + ": "})
			if f.Key.Metric.LevelDimension() == metrics.None {
				request.Add(f.Key)
			}
		} else if text := s.values["formula"]; text != nil && strings.Count(text.text, "(") > strings.Count(text.text, ")") {
			r.fail(text, "a comma has cut the formula short; put it in quotes")
		}
		restore()
	}
	return formulas
}

// covers reports whether a formula is about a row. One that names no place is
// about each node as a whole, or about every row of a metric that nodes do not have.
func (f formula) covers(key metrics.Key, ofNodes bool) bool {
	if f.Key.Node == "" && f.Key.Flow == "" {
		return key.Metric == f.Key.Metric && (key.Flow == "" || !ofNodes)
	}
	key.Level = 0
	return key == f.Key
}

// placeFormulas evaluates each formula for the rows that it covers.
func (r *reader) placeFormulas(formulas []formula, point Point) (placed []Formula) {
	if len(formulas) == 0 {
		return nil
	}
	keys, taken := point.Request.Keys(point.Network), map[Formula]bool{}
	for _, f := range formulas {
		restore, before := r.about(f.subject), len(placed)
		ofNodes := slices.ContainsFunc(keys, func(key metrics.Key) bool { return f.covers(key, true) })
		for _, key := range keys {
			if !f.covers(key, ofNodes) {
				continue
			}
			if row := (Formula{Key: key, Name: f.Name}); taken[row] {
				r.errorAt(f.section.self.at, "an earlier bound of this name is about the same rows; rename one")
			} else {
				taken[row], placed = true, append(placed, r.evaluate(f, key))
			}
		}
		if len(placed) == before && r.checkNames(f.section, point.Network) && !isIdle(f.Key, point.Network) {
			r.errorAt(f.section.self.at, "nothing measured matches it; %s", Plot{Metric: f.Key.Metric}.whyEmpty(point.Request))
		}
		restore()
	}
	return placed
}

// evaluate takes a formula without a value, as at a pole, for a bound that does not apply there.
func (r *reader) evaluate(f formula, key metrics.Key) Formula {
	text, params := f.section.values["formula"], &levelScope{scope: scope{reader: r}}
	if dimension := key.Metric.LevelDimension(); dimension != metrics.None {
		if params.level = (&units.Quantity{Value: key.Level}); r.sawUnit || r.sawTrace {
			params.level.Dimension = dimensionOf(dimension)
		}
	}
	want := dimensionOf(key.Metric.Dimension())
	// A formula is read once for each row, and must not outvote the network on bits or bytes.
	defer func(before int) { r.bytesOverBits = before }(r.bytesOverBits)
	q, err := r.evaluateIn(params, text, &want)
	f.Key, f.Value = key, q.Value
	switch undefined, isUndefined := errors.AsType[units.UndefinedError](err); {
	case err == nil:
		r.noteIfBare(text, "formula", q, want)
	case params.gaveWrongValue:
	case isUndefined:
		f.Value, f.Reason = math.NaN(), "has no value here: "+undefined.Error()
		r.warnAt(text.at, "the formula has no value for some rows, and is skipped there: %v", undefined)
	case params.lackedLevel:
		r.fail(text, "%s has no levels, so the formula cannot use level", key.Metric)
	default:
		r.fail(text, "formula: %s: %v%s", quote(text.text), err, r.hintFor(err))
	}
	return f.Formula
}

// levelScope is the parameters, and the level of a row. That hides a parameter of the same name.
type levelScope struct {
	scope
	level       *units.Quantity
	lackedLevel bool
}

func (s *levelScope) Has(name string) bool { return name == "level" || s.scope.Has(name) }

func (s *levelScope) Value(name string) (units.Quantity, bool) {
	if name == "level" && s.level != nil {
		return *s.level, true
	}
	q, found := s.scope.Value(name)
	s.lackedLevel = s.lackedLevel || name == "level" && !found
	return q, found
}
