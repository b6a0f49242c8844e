package saihu

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
)

func (r *physicalReader) readFlow(e *element, position int) flow {
	keys := []string{
		"name", "source", "priority", "deadline", "arrival-curve", "maximum-packet-size", "minimum-packet-size", "max-payload", "min-payload", "overhead",
	}
	r.checkChildren(e, "target")
	f := flow{name: r.name(e.field("name"), fmt.Sprint("fl", position)), origin: e}
	f.packet = func() float64 { return r.frame(e) }
	if isPeriodic(e) {
		r.checkKeys(e, append(keys, "period", "jitter", "max-simultaneous-packets")...)
		f.curve = r.periodicBucket(e)
	} else {
		r.checkFlowKeys(e, append(keys, "lb-burst", "lb-rate")...)
		f.curve = r.leakyBucket(e, f.name)
		if overhead := inherited("overhead", e, r.defaults); overhead != nil && !isNothing(overhead) {
			r.warn(overhead, "lb-burst and lb-rate are taken to include the overhead, as in Saihu")
		}
	}
	source := r.device(e, "source")
	for i, target := range e.children("target") {
		r.checkKeys(target, "name", "mode", "deadline")
		r.checkChildren(target, "path")
		path := r.walk(source, target)
		path.name, path.deadline = r.name(target.field("name"), fmt.Sprint("p", i)), r.deadline(inherited("deadline", target, e), "ms")
		f.routes = append(f.routes, path)
	}
	if len(f.routes) == 0 {
		r.fail(e, "flow %q has no <target>", f.name)
	}
	return f
}

// isPeriodic tells WOPANet's own flows from those of Saihu's dialect.
func isPeriodic(flow *element) bool {
	return flow.field("period") != nil && flow.field("lb-burst") == nil && flow.field("lb-rate") == nil &&
		(flow.field("arrival-curve") == nil || strings.EqualFold(flow.textOf("arrival-curve"), "periodic"))
}

func (r *physicalReader) leakyBucket(e *element, name string) []segment {
	const leakyBucket = "leaky-bucket"
	if kind := r.name(e.field("arrival-curve"), leakyBucket); !strings.EqualFold(kind, leakyBucket) {
		r.fail(e, "flow %q: the arrival-curve %q is not modelled; give a %s, with lb-burst and lb-rate", name, kind, leakyBucket)
	} else if e.field("max-payload") != nil && e.field("lb-burst") == nil && e.field("lb-rate") == nil {
		r.required(e, "period")
	} else if burst, rate := r.required(e, "lb-burst"), r.required(e, "lb-rate"); burst != nil && rate != nil {
		return []segment{{r.quantity(burst, units.Volume, r.options.DataUnit), r.quantity(rate, units.Rate, "bps")}}
	}
	return nil
}

// periodicBucket is the least bucket for a number of frames in every period, each up to a jitter late.
func (r *physicalReader) periodicBucket(e *element) []segment {
	volume, period := r.frame(e), r.quantity(e.field("period"), units.Time, "ms")
	if count := e.field("max-simultaneous-packets"); count != nil {
		frames, err := strconv.ParseUint(count.text, 10, 20)
		if volume *= float64(frames); err != nil {
			r.fail(count, "max-simultaneous-packets must be a whole number, and is %.60q", count.text)
		}
	}
	if e.field("max-payload") == nil && inherited("maximum-packet-size", e, r.defaults) == nil {
		r.required(e, "max-payload")
	} else if !r.failed() && (volume == 0 || period == 0) {
		r.fail(e, "the period and the size of the frames must be above 0")
	}
	bucket := segment{volume, volume / period}
	// A rate such as 2 Mbit/s should read so, although the period has no exact binary form.
	if round := units.Round(bucket.rate, exactDigits); math.Abs(round-bucket.rate) <= 1e-15*round {
		bucket.rate = round
	}
	if jitter := e.field("jitter"); jitter != nil {
		bucket.offset = units.Round(volume+bucket.rate*r.quantity(jitter, units.Time, "ms"), 15)
	}
	return []segment{bucket}
}

// frame is the size of a flow's largest frame on the wire, or 0 if the file gives none.
func (r *physicalReader) frame(flow *element) (size float64) {
	if payload := flow.field("max-payload"); payload != nil {
		size = r.quantity(payload, units.Volume, "B")
		if overhead := inherited("overhead", flow, r.defaults); overhead != nil {
			size += r.quantity(overhead, units.Volume, "B")
		} else {
			r.warn(r.defaults, "there is no overhead, so each frame is its max-payload alone")
		}
		if least := inherited("minimum-packet-size", flow, r.defaults); least != nil {
			size = max(size, r.quantity(least, units.Volume, r.options.DataUnit))
		}
	}
	// The network's largest size stands in only for a flow that gives none.
	if most := inherited("maximum-packet-size", flow, r.defaults); most != nil && (size == 0 || flow.field("maximum-packet-size") != nil) {
		size = max(size, r.quantity(most, units.Volume, r.options.DataUnit))
	}
	return size
}

// walk lists the ports through which a flow leaves the devices on its way to a target.
func (r *physicalReader) walk(from string, target *element) (path route) {
	var last *server
	travelled := 0.0 // since the last server
	cross := func(c crossing) {
		p := r.portOf(c)
		if p.server != nil {
			if last == nil {
				path.outside = travelled
			} else {
				last.propagation = max(last.propagation, units.Round(travelled, exactDigits))
			}
			path.servers, last, travelled = append(path.servers, p.server.name), p.server, 0
		}
		travelled += p.propagation
	}
	steps := target.children("path")
	if len(steps) == 0 {
		r.fail(target, "this target has no <path>; list the devices on the way to it, since import chooses no routes")
	}
	for _, step := range steps {
		r.checkLeaf(step, "node")
		to := r.device(step, "node")
		switch c := r.crossings[[2]string{from, to}]; {
		case c.link != nil:
			cross(c)
		case from != "" && to != "" && from != to:
			r.fail(step, "there is no link between %q and %q", from, to)
		}
		from = to
	}
	// WOPANet names a target for its receiver, so a path that stops at the switch before lacks a step.
	if c := r.crossings[[2]string{from, target.textOf("name")}]; r.native && c.link != nil && r.devices[from].key == "switch" {
		cross(c)
	}
	path.outside = units.Round(path.outside+travelled, exactDigits)
	return path
}
