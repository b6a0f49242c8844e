package scenarios

import (
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
)

// readSweep also applies the overrides, which the sweep may depend on.
func (r *reader) readSweep(v *value, set Overrides) {
	var entries []entry
	if r.isMap(v, "sweep as a map, such as {n: [10, 100]}") {
		entries = v.entries
	}
	for _, e := range entries {
		if p := r.declare(e.key); p != nil {
			p.isSwept, r.swept = true, append(r.swept, p)
		}
	}
	r.override(set)
	r.countingPoints = true
	for _, e := range entries {
		if p := r.byName[e.key.text]; p != nil {
			r.readSweptValues(p, e.value)
		}
	}
	r.countingPoints = false
	r.forget()
}

func (r *reader) readSweptValues(p *param, v *value) {
	defer r.about("sweep of " + p.name + ": ")()
	if v.kind == mapping {
		if s, ok := r.readSpan(v, maxPoints); ok {
			p.span = &s
		}
		return
	}
	if values := r.oneOrMore(v, "the list of values", maxPoints); len(values) > 0 {
		p.values = values
	} else if !r.failed[v] {
		r.fail(v, "there are no values; list some, such as [10, 100]")
	}
}

// sweep reads the scenario, which has so many values, at every point.
func (r *reader) sweep(size int) []Point {
	r.findDimensions()
	count := 1.0
	for _, p := range r.swept {
		count *= float64(p.choices())
		size -= len(p.values)
	}
	if count > maxPoints {
		r.errorAt(r.top["sweep"].at, "the sweep has %s points, and the limit is %d", units.Number(count, 6), maxPoints)
		return nil
	}
	if count*float64(size) > maxSweptValues {
		r.errorAt(r.top["sweep"].at, "%d points of %d values each are more than the limit of %d values in all; "+
			"split the sweep", int(count), size, maxSweptValues)
		return nil
	}

	r.errors.point, r.warnings.point = r.describePoint, r.describePoint
	defer func() { r.errors.point, r.warnings.point = nil, nil }()
	var points []Point
	// After an error, more points are read only while that is quick.
	for patience := maxValues; len(points) < int(count) && patience > 0; {
		r.choose(len(points))
		r.errors.points, r.warnings.points = len(points)+1, len(points)+1
		point := r.point()
		points = append(points, point)
		if r.rows*int(count) > maxRows {
			r.errors.add(r.start, "rows", "the scenario asks for more than the limit of "+
				units.Number(maxRows, -1)+" measured values; measure fewer levels or split the sweep", nil)
			break
		}
		if len(r.errors.kept) > 0 {
			patience -= size + r.rows
		}
	}
	r.choose(0)
	return points
}

// choose moves to a point of the sweep, counted with the last parameter fastest.
func (r *reader) choose(point int) {
	r.forget()
	for i := len(r.swept) - 1; i >= 0; i-- {
		p := r.swept[i]
		r.choice[p], point = point%p.choices(), point/p.choices()
	}
}

// describePoint gives those swept values that are known: "n = 10, load = 0.7".
func (r *reader) describePoint() string {
	var parts []string
	for _, p := range r.swept {
		if e := r.known[p]; e != nil && e.finished && p.choices() > 1 {
			parts = append(parts, p.name+" = "+units.Format(e.Value, e.Dimension))
		}
	}
	return strings.Join(parts, ", ")
}

// point reads the scenario at the chosen values of its parameters.
func (r *reader) point() Point {
	point := Point{Params: make(map[string]float64, len(r.params))}
	for _, p := range r.params {
		point.Params[p.name] = r.paramValue(p).Value
	}
	var slot float64
	point.Run, slot = r.readRun(r.top["run"])
	point.Request = r.readMeasure(r.top["measure"])
	targets := r.readTargets(r.top["targets"], &point.Request)
	formulas := r.readFormulas(r.top["bounds"], &point.Request)
	network := r.readNetwork(slot)
	point.Network = network.Network
	if r.rows = rowsAtMost(point); r.validate(network) && r.rows <= maxRows {
		point.Targets = r.placeTargets(targets, point)
		point.Formulas = r.placeFormulas(formulas, point)
		r.checkMeasurable(point)
	} else {
		r.checkTargetNames(targets, point.Network)
	}
	return point
}
