package saihu

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
)

// portReader reads the output-port JSON format.
type portReader struct {
	*log
	// defaults is the network object, from which servers and flows inherit.
	defaults *element
}

func withUnitKeys(keys ...string) []string {
	return append(keys, "time_unit", "data_unit", "rate_unit")
}

func readPorts(l *log, root *element) network {
	if root.field("nodes") != nil && root.field("servers") == nil {
		l.fail(root, "this looks like a scenario already; give it to fluidsim run")
		return network{}
	}
	l.checkKeys(root, "network", "servers", "flows")
	r := portReader{l, l.required(root, "network")}
	net := r.readSettings()
	for _, e := range l.list(l.required(root, "servers")) {
		net.servers = append(net.servers, r.readServer(e))
	}
	for _, e := range l.list(l.required(root, "flows")) {
		net.flows = append(net.flows, r.readFlow(e))
	}
	return net
}

func (r portReader) readSettings() network {
	r.checkKeys(r.defaults, withUnitKeys("name", "multiplexing", "packetizer", "analysis_option", "analysis_options",
		"capacity", "max_packet_length", "min_packet_length")...)
	net := network{name: r.name(r.defaults.field("name"), "")}
	multiplexing := r.defaults.field("multiplexing")
	if policy := r.name(multiplexing, "FIFO"); keyword(policy) == "ARBITRARY" {
		r.refuseArbitrary(multiplexing)
	} else if !isModelledOrder(policy) {
		r.fail(multiplexing, "unknown multiplexing %q; only FIFO and STATIC_PRIORITY are modelled", policy)
	}
	packetizer := r.defaults.field("packetizer")
	switch strings.ToLower(r.name(packetizer, "false")) {
	case "true":
		net.packetizer = packetizer
	case "false":
	default:
		r.fail(packetizer, "packetizer must be true or false")
	}
	for _, option := range slices.Concat(r.list(r.defaults.field("analysis_option")), r.list(r.defaults.field("analysis_options"))) {
		r.addOption(&net, option, r.name(option, ""))
	}
	return net
}

// bareUnit is the unit of a server's or flow's numbers that have none.
func (r portReader) bareUnit(owner *element, d units.Dimension) string {
	key, unit := "rate_unit", "bps"
	switch d {
	case units.Time:
		key, unit = "time_unit", "s"
	case units.Volume:
		key, unit = "data_unit", "b"
	}
	e := inherited(key, owner, r.defaults)
	given := r.name(e, unit)
	if _, err := inBaseUnits(1, given, d); err != nil {
		r.fail(e, "%s: %v", key, err)
		return unit
	}
	return given
}

// readCurve reads the paired lists of a service or arrival curve.
func (r portReader) readCurve(owner *element, key, offsetsKey string, offsets units.Dimension) []segment {
	e := r.required(owner, key)
	r.checkKeys(e, offsetsKey, "rates")
	first, second := r.required(e, offsetsKey), r.required(e, "rates")
	if first == nil || second == nil {
		return nil
	}
	offsetList, rateList := r.list(first), r.list(second)
	length := min(len(offsetList), len(rateList))
	switch {
	case length == 0 && first.kind == array && second.kind == array:
		r.fail(e, "%s needs at least one entry in both %s and rates", key, offsetsKey)
	case length > maxSegments:
		r.fail(e, "%s has %d segments, and the limit is %d", key, length, maxSegments)
		return nil
	case len(offsetList) != len(rateList):
		r.warn(e, "%s has %d %s and %d rates, so the longer list is cut, as in Saihu; was a comma meant to be part of a number?",
			key, len(offsetList), offsetsKey, len(rateList))
	}
	var curve []segment
	for i := range length {
		curve = append(curve, segment{
			r.quantity(offsetList[i], offsets, r.bareUnit(owner, offsets)),
			r.quantity(rateList[i], units.Rate, r.bareUnit(owner, units.Rate)),
		})
	}
	return curve
}

func (r portReader) readServer(e *element) server {
	r.checkKeys(e, withUnitKeys("name", "service_curve", "capacity")...)
	s := server{name: r.name(r.required(e, "name"), ""), origin: e, curve: r.readCurve(e, "service_curve", "latencies", units.Time)}
	if capacity := inherited("capacity", e, r.defaults); capacity != nil {
		s.lineRate = r.positiveRate(capacity, r.bareUnit(e, units.Rate))
	}
	return s
}

func (r portReader) readFlow(e *element) flow {
	r.checkFlowKeys(e, withUnitKeys("name", "path", "arrival_curve", "max_packet_length", "min_packet_length", "path_name", "multicast",
		"priority", "deadline")...)
	f := flow{name: r.name(r.required(e, "name"), ""), origin: e, curve: r.readCurve(e, "arrival_curve", "bursts", units.Volume)}
	f.packet = func() float64 {
		if packet := inherited("max_packet_length", e, r.defaults); packet != nil {
			return r.quantity(packet, units.Volume, r.bareUnit(e, units.Volume))
		}
		return 0
	}
	f.routes = []route{r.readRoute(e, r.name(e.field("path_name"), "p0"))}
	for i, branch := range r.list(e.field("multicast")) {
		r.checkKeys(branch, "name", "path")
		f.routes = append(f.routes, r.readRoute(branch, r.name(branch.field("name"), fmt.Sprint("p", i+1))))
	}
	for i := range f.routes {
		f.routes[i].deadline = r.deadline(e.field("deadline"), r.bareUnit(e, units.Time))
	}
	return f
}

func (r portReader) readRoute(e *element, name string) route {
	path := route{name: name}
	for _, step := range r.list(r.required(e, "path")) {
		path.servers = append(path.servers, r.name(step, ""))
	}
	return path
}
