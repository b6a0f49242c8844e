package scenarios

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/spelling"
	"github.com/fluidsim/fluidsim/internal/input/units"
)

// param is a parameter. Its value comes from the first that it has of an
// override, a sweep (values or span) and a declaration.
type param struct {
	name               string
	at                 position
	declared, override *value
	values             []*value
	span               *span
	isSwept            bool
	// dimension is that of any of its values that has a unit.
	dimension      units.Dimension
	needsDimension bool
}

func (p *param) choices() int {
	if p.span != nil {
		return p.span.points
	}
	return max(1, len(p.values))
}

// evaluation is a parameter's value at a point, NaN if it is wrong.
type evaluation struct {
	units.Quantity
	finished bool
}

func (r *reader) readParams(v *value) {
	r.byName = map[string]*param{}
	if !r.isMap(v, "params as a map, such as {load: 0.7}") {
		return
	}
	for _, e := range v.entries {
		if p := r.declare(e.key); p != nil {
			p.declared = e.value
		}
	}
}

// declare finds or adds the parameter that a key names; nil after an error.
func (r *reader) declare(key *value) *param {
	name := key.text
	if p := r.byName[name]; p != nil {
		return p
	}
	switch {
	case strings.Contains(name, ":"):
		r.fail(key, "%s cannot name a parameter; put a space after the colon", quote(name))
	case !units.IsName(name) || len(name) > maxNameLength:
		r.fail(key, "%s cannot name a parameter; use letters, digits and _, and begin with a letter", quote(name))
	case len(r.params) == maxParams:
		r.errorAt(r.start, "the scenario has more than the limit of %d parameters", maxParams)
	default:
		p := &param{name: name, at: key.at}
		r.params, r.byName[name] = append(r.params, p), p
		return p
	}
	return nil
}

func (r *reader) paramNames() []string {
	names := make([]string, len(r.params))
	for i, p := range r.params {
		names[i] = p.name
	}
	return names
}

// findParam falls back on the only parameter that differs from the name in case alone.
func (r *reader) findParam(name string) *param {
	if p := r.byName[name]; p != nil {
		return p
	}
	var found *param
	for _, p := range r.params {
		if strings.EqualFold(p.name, name) {
			if found != nil {
				return nil
			}
			found = p
		}
	}
	return found
}

func (r *reader) override(set Overrides) {
	for _, name := range slices.Sorted(maps.Keys(set)) {
		switch p := r.findParam(name); {
		case p == nil:
			r.errorAt(position{}, "cannot set the unknown parameter %s%s", quote(name), spelling.Hint(name, "parameters", r.paramNames()))
		case p.override != nil:
			r.errorAt(position{}, "the parameter %s is set twice", p.name)
		default:
			p.override = newScalar(set[name], position{})
			r.swept = slices.DeleteFunc(r.swept, func(swept *param) bool { return swept == p })
		}
	}
}

func (r *reader) fix(values map[string]float64) {
	r.fixed = map[*param]float64{}
	for name, x := range values {
		if p := r.findParam(name); p == nil {
			r.errorAt(position{}, "unknown parameter %s%s", quote(name), spelling.Hint(name, "parameters", r.paramNames()))
		} else if r.fixed[p] = x; math.IsNaN(x) || math.IsInf(x, 0) {
			r.errorAt(position{}, "the parameter %s cannot be %g", p.name, x)
		}
	}
}

// scope gives one expression its parameters.
type scope struct {
	reader *reader
	// gaveWrongValue is set by a parameter whose own error has been reported.
	gaveWrongValue bool
}

func (s *scope) Has(name string) bool { return s.reader.byName[name] != nil }

func (s *scope) Value(name string) (units.Quantity, bool) {
	p := s.reader.findParam(name)
	if p == nil {
		return units.Quantity{}, false
	}
	if p.name != name {
		s.reader.warnings.add(p.at, name, "the parameter "+p.name+" is also written "+name+"; both are taken to be the same", nil)
	}
	s.reader.used[p] = true
	q := s.reader.paramValue(p)
	s.gaveWrongValue = s.gaveWrongValue || math.IsNaN(q.Value)
	return q, true
}

// paramValue evaluates a parameter once for each point, when it is first needed,
// so parameters may refer to each other in any order.
func (r *reader) paramValue(p *param) units.Quantity {
	if x, isFixed := r.fixed[p]; isFixed {
		return units.Quantity{Value: x, Dimension: p.dimension}
	}
	defer r.about("")()
	e := r.known[p]
	if e == nil {
		e = &evaluation{Quantity: units.Quantity{Value: math.NaN()}}
		r.known[p] = e
		e.Quantity, e.finished = r.define(p), true
	} else if !e.finished {
		r.errorAt(p.at, "the parameter %s is defined in terms of itself", p.name)
	}
	return e.Quantity
}

func (r *reader) define(p *param) units.Quantity {
	if p.needsDimension {
		r.findDimension(p)
	}
	switch {
	case r.countingPoints && slices.Contains(r.swept, p):
		r.errorAt(p.at, "the number of points in a sweep cannot depend on the swept parameter %s", p.name)
		return units.Quantity{Value: math.NaN()}
	case p.override != nil:
		return r.valueFor(p, p.override, "the value set for "+p.name)
	case p.span != nil:
		from, to := r.valueFor(p, p.span.from, "from"), r.valueFor(p, p.span.to, "to")
		return units.Quantity{Value: r.between(*p.span, from.Value, to.Value, r.choice[p]), Dimension: p.dimension}
	case p.values != nil:
		return r.valueFor(p, p.values[r.choice[p]], "a value of "+p.name)
	case p.declared == nil: // Its sweep is faulty.
		return units.Quantity{Value: math.NaN()}
	case p.declared.kind == list:
		r.fail(p.declared, "the parameter %s has a list of values; lists go under sweep", p.name)
		return units.Quantity{Value: math.NaN()}
	}
	return r.valueFor(p, p.declared, "the parameter "+p.name)
}

// valueFor evaluates one of a parameter's values. One without a unit is in the
// base unit of the others.
func (r *reader) valueFor(p *param, v *value, what string) units.Quantity {
	if p.dimension == units.Plain {
		return r.quantity(v, what, nil)
	}
	return units.Quantity{Value: r.number(v, what, p.dimension), Dimension: p.dimension}
}

// findDimensions gives each parameter the dimension of its first value that has
// a unit, be that a value that an override or a sweep replaces.
func (r *reader) findDimensions() {
	// A trial reader keeps errors in replaced values from being reported.
	trial := newReader(r.template)
	for _, p := range r.params {
		p.needsDimension = true
	}
	for _, p := range r.params {
		trial.paramValue(p)
		r.sawUnit = r.sawUnit || p.dimension != units.Plain
	}
}

func (r *reader) findDimension(p *param) {
	p.needsDimension = false
	candidates := append([]*value{p.declared}, p.values...)
	if p.span != nil {
		candidates = append(candidates, p.span.from, p.span.to)
	}
	for _, v := range append(candidates, p.override) {
		if v != nil && p.dimension == units.Plain {
			p.dimension = r.quantity(v, "", nil).Dimension
		}
	}
}

func (r *reader) listParams() []Param {
	var params []Param
	for _, p := range r.params {
		params = append(params, Param{p.name, p.dimension.Symbol()})
	}
	return params
}

// checkParamsAreUsed catches a misspelt name under sweep, which would otherwise
// give a row of equal points.
func (r *reader) checkParamsAreUsed() {
	for _, p := range r.params {
		others := func() []string {
			return slices.DeleteFunc(r.paramNames(), func(name string) bool { return name == p.name })
		}
		switch {
		case r.used[p] || len(r.errors.kept) > 0 && !r.errors.list("").onlyInfeasible():
		case p.declared == nil && spelling.Closest(p.name, others()) != "":
			r.errorAt(p.at, "nothing uses the swept parameter %s%s", p.name, spelling.Hint(p.name, "parameters", others()))
		case p.isSwept || p.override != nil:
			r.warnAt(p.at, "nothing uses the parameter %s, so its value changes nothing", p.name)
		}
	}
}
