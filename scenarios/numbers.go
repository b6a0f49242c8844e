package scenarios

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
)

// quantity evaluates an expression, of the wanted dimension unless that is nil.
// Its value is NaN after an error.
func (r *reader) quantity(v *value, what string, want *units.Dimension) units.Quantity {
	wrong := units.Quantity{Value: math.NaN()}
	if v.kind != scalar {
		r.fail(v, "%s must be a number, and is %s", what, v.describe())
		return wrong
	}
	params := &scope{reader: r}
	q, err := r.evaluateIn(params, v, want)
	switch {
	case params.gaveWrongValue:
		r.failed[v] = true
		return wrong
	case err != nil:
		r.fail(v, "%s: %s: %v%s", what, quote(v.text), err, r.hintFor(err))
		return wrong
	}
	r.sawUnit = r.sawUnit || q.Dimension != units.Plain
	return q
}

func (r *reader) evaluateIn(params units.Params, v *value, want *units.Dimension) (units.Quantity, error) {
	expression, err := units.Compile(v.text)
	if err != nil {
		return units.Quantity{}, err
	}
	r.bytesOverBits += expression.BytesOverBits()
	if want == nil {
		return expression.Eval(params)
	}
	return expression.As(*want, params)
}

func (r *reader) hintFor(err error) string {
	unknown, ok := errors.AsType[*units.UnknownNameError](err)
	if !ok {
		return ""
	}
	return r.hint(unknown.Name, "parameters", r.paramNames)
}

// number is a value in base units, or NaN after an error.
func (r *reader) number(v *value, what string, want units.Dimension) float64 {
	q := r.quantity(v, what, &want)
	r.noteIfBare(v, what, q, want)
	return q.Value
}

// noteIfBare remembers the first number that could have had a unit.
func (r *reader) noteIfBare(v *value, what string, q units.Quantity, want units.Dimension) {
	if r.bare == nil && q.Dimension != want && q.Value > 0 {
		r.bare = &message{at: v.at, text: fmt.Sprintf("%s%s has no unit though other numbers do, so it is taken as %s %s",
			r.subject, what, units.Number(q.Value, 6), want.Symbol())}
	}
}

// positive is number for a value that must be above zero.
func (r *reader) positive(v *value, what string, want units.Dimension) float64 {
	x := r.number(v, what, want)
	if x <= 0 {
		r.fail(v, "%s must be above 0, and is %g", what, x)
		return math.NaN()
	}
	return x
}

// isWhole allows for rounding, as in 0.07*100.
func isWhole(x float64) bool { return math.Abs(x-math.Round(x)) <= 1e-12*math.Abs(x) }

// whole is a whole number in a range, or the least of them after an error.
func (r *reader) whole(v *value, what string, least, most int) int {
	return r.inRange(v, what, r.number(v, what, units.Plain), least, most)
}

func (r *reader) inRange(v *value, what string, x float64, least, most int) int {
	switch {
	case math.IsNaN(x):
	case x > float64(most):
		r.fail(v, "%s is %s, and the limit is %d", what, units.Number(x, -1), most)
	case x < float64(least) || !isWhole(x):
		r.fail(v, "%s must be a whole number from %d up, and is %s", what, least, units.Number(x, -1))
	default:
		return int(math.Round(x))
	}
	return least
}

var spanKeys = []string{"from", "to", "points", "scale"}

// span is a list written as {from, to, points, scale}.
type span struct {
	from, to *value
	points   int
	log      bool
}

// readSpan reports false after an error.
func (r *reader) readSpan(v *value, limit int) (span, bool) {
	s := r.section(v, spanKeys)
	log := s.choice("scale", "linear", "log") == "log"
	if !s.require("from", "to", "points") {
		return span{}, false
	}
	points := r.whole(s.values["points"], "points", 1, limit)
	return span{s.values["from"], s.values["to"], points, log}, !r.failed[s.values["points"]]
}

// between is the value with index i of a span that has these ends.
func (r *reader) between(s span, from, to float64, i int) float64 {
	switch {
	case s.log && (from <= 0 || to <= 0):
		r.fail(s.from, "a log scale needs from and to above 0")
		return math.NaN()
	case s.points == 1 && from != to && !math.IsNaN(from+to):
		r.fail(s.from, "one point cannot run from one value to another; raise points")
		return math.NaN()
	case i == 0:
		return from
	case i == s.points-1:
		return to
	}
	share := float64(i) / float64(s.points-1)
	x := from*(1-share) + to*share
	if s.log {
		x = math.Exp(math.Log(from)*(1-share) + math.Log(to)*share)
	} else if math.Abs(x) < 1e-14*math.Abs(from) {
		return 0
	}
	// Rounding makes 0.1 to 0.5 pass through 0.3 itself, the same on every machine.
	return units.Round(x, 13)
}

// numbers reads a list of numbers, one number, or a span.
func (r *reader) numbers(v *value, what string, want units.Dimension, check func(float64) error) []float64 {
	var numbers []float64
	keep := func(at *value, x float64) {
		if math.IsNaN(x) {
			return
		}
		if err := check(x); err != nil {
			r.fail(at, "%v", err)
			return
		}
		numbers = append(numbers, x)
	}
	if v != nil && v.kind == mapping {
		if s, ok := r.readSpan(v, maxLevels); ok {
			from, to := r.number(s.from, what, want), r.number(s.to, what, want)
			for i := range s.points {
				keep(v, r.between(s, from, to, i))
			}
		}
		return numbers
	}
	if v != nil && (v.kind == blank || strings.EqualFold(v.text, "true")) {
		r.fail(v, "%s needs a list of levels, such as [10, 20]", what)
		return nil
	}
	for _, item := range r.oneOrMore(v, what, maxLevels) {
		keep(item, r.number(item, what, want))
	}
	return numbers
}
