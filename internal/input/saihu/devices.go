package saihu

import (
	"cmp"
	"slices"

	"github.com/fluidsim/fluidsim/internal/input/units"
)

// crossing is a link in one direction.
type crossing struct {
	from, to string
	link     *element
	backward bool
}

// port is an output port of a device. It has no server if it adds no delay.
type port struct {
	server      *server
	propagation float64
}

// serviceKeys describe an output port. Those of its link come first, then its device's, then the network's.
var serviceKeys = []string{
	"service-rate", "service-latency", "transmission-capacity", "prop-delay", "tech-latency", "service-policy", "switching-technique",
}

func (r *physicalReader) addDevice(e *element) {
	r.checkLeaf(e, append([]string{"name", "x", "y"}, serviceKeys...)...)
	r.checkPolicies(e)
	name := r.name(r.required(e, "name"), "")
	switch first := r.devices[name]; {
	case name == "":
	case first == nil:
		r.names, r.devices[name] = append(r.names, name), e
	case slices.ContainsFunc(serviceKeys, func(key string) bool { return e.field(key) != nil && e.textOf(key) != first.textOf(key) }):
		r.fail(e, "another station or switch is named %q, and their service differs; keep one", name)
	default:
		r.warn(e, "another station or switch is named %q, so this one is ignored, as in Saihu", name)
	}
}

// device is the name in an attribute that must refer to a device; empty after an error.
func (r *physicalReader) device(e *element, key string) string {
	name := r.name(r.required(e, key), "")
	if name != "" && r.devices[name] == nil {
		r.failUnknown(e, "station or switch", name, r.names)
		return ""
	}
	return name
}

// addLinks lets flows cross each link both ways, but backward only where no link goes forward.
func (r *physicalReader) addLinks(links []*element) {
	var forward []crossing
	for _, e := range links {
		r.checkLeaf(e, append([]string{"from", "to", "fromPort", "toPort", "name"}, serviceKeys...)...)
		r.checkPolicies(e)
		if c := (crossing{from: r.device(e, "from"), to: r.device(e, "to"), link: e}); c.from != "" && c.to != "" {
			forward = append(forward, c)
		}
	}
	add := func(c crossing) {
		if ends := [2]string{c.from, c.to}; r.crossings[ends].link == nil {
			r.crossings[ends] = c
		}
	}
	for _, c := range forward {
		if add(c); !r.native {
			r.portOf(c)
		}
	}
	for _, c := range forward {
		add(crossing{c.to, c.from, c.link, true})
	}
}

// portOf makes a port when it is first needed. In Saihu's dialect, links from one port share its queue.
func (r *physicalReader) portOf(c crossing) port {
	if p, made := r.ports[c]; made {
		return p
	}
	number := r.name(c.link.field("fromPort"), "o0")
	if c.backward {
		number = r.name(c.link.field("toPort"), "i0")
	}
	p := port{server: r.readServer(c.from+"-"+number, r.devices[c.from], c.link)}
	if delay := inherited("prop-delay", c.link, r.devices[c.from], r.defaults); delay != nil {
		p.propagation = r.quantity(delay, units.Time, r.options.TimeUnit)
	}
	if s := p.server; s != nil {
		old := r.firstAt[[2]string{c.from, number}]
		switch {
		case old == nil:
			r.firstAt[[2]string{c.from, number}], r.served[c.from] = s, append(r.served[c.from], s)
		case r.native:
			s.name, r.served[c.from] = s.name+"-"+c.to, append(r.served[c.from], s)
		case !slices.Equal(old.curve, s.curve) || old.lineRate != s.lineRate:
			r.fail(c.link, "the links from the port %q differ in their service or capacity; give each its own port", s.name)
		default:
			p.server = old
		}
		p.server.propagation = max(p.server.propagation, p.propagation)
	}
	r.ports[c] = p
	return p
}

// readServer reads one port, and is nil if the file declares no service there. The
// link is nil for a device that has none.
func (r *physicalReader) readServer(name string, device, link *element) *server {
	setting := func(key string) *element { return inherited(key, link, device, r.defaults) }
	s, latency := &server{name: name, origin: device}, 0.0
	rate, capacity, given := setting("service-rate"), setting("transmission-capacity"), setting("service-latency")
	// In the dialect, FIFO is the only alternative to an arbitrary order, so it says nothing about priorities.
	policy := setting("service-policy")
	if r.native && policy != nil && isFIFO(policy.text) {
		s.fifo = policy
	}
	if given != nil {
		latency = r.quantity(given, units.Time, r.options.TimeUnit)
	}
	if technical := setting("tech-latency"); technical != nil {
		latency = units.Round(latency+r.quantity(technical, units.Time, "us"), exactDigits)
	}
	switch {
	case rate == nil && latency == 0 && !r.native && (policy == nil || capacity == nil):
		return nil
	case rate == nil && capacity == nil:
		r.fail(cmp.Or(link, device), "the port %q has no rate; give its link a transmission-capacity or a service-rate", name)
		return nil
	case rate != nil && given == nil && !r.native:
		r.fail(rate, `service-latency is missing beside service-rate; write service-latency="0s" for none`)
	}
	// WOPANet's links fall back on the network's rate, so a faster device must not speed them up.
	if usual := r.defaults.field("transmission-capacity"); r.native && usual != nil && link.field("transmission-capacity") == nil &&
		r.positiveRate(usual, "bps") < r.positiveRate(capacity, "bps") {
		capacity = usual
	}
	s.curve = []segment{{latency, r.positiveRate(cmp.Or(rate, capacity), "bps")}}
	if capacity != nil {
		s.lineRate = r.positiveRate(capacity, "bps")
	}
	return s
}

// servers lists those of all devices. One that declares a service and has no port keeps an idle server.
func (r *physicalReader) servers() (servers []server) {
	for _, name := range r.names {
		ports := r.served[name]
		if len(ports) == 0 && r.devices[name].field("service-rate") != nil {
			ports = []*server{r.readServer(name, r.devices[name], nil)}
		}
		for _, s := range ports {
			servers = append(servers, *s)
		}
	}
	return servers
}
