package saihu

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/spelling"
	"github.com/fluidsim/fluidsim/internal/input/units"
)

// physicalReader reads WOPANet XML: stations and switches joined by links. Each
// output port of a device that has a service rate becomes a server.
type physicalReader struct {
	*log
	options Options
	// defaults is the network element.
	defaults *element
	// names lists the devices in the file's order, stations first.
	names   []string
	devices map[string]*element
	// outgoing lists the links from each device, and firstLink the first between two.
	outgoing  map[string][]*element
	firstLink map[[2]string]*element
}

func readPhysical(l *log, root *element, options Options) network {
	if root.key != "elements" {
		l.fail(root, "the root of a WOPANet file is <elements>, and this is <%.60s>", root.key)
		return network{}
	}
	l.checkChildren(root, "network", "station", "switch", "link", "flow")
	r := &physicalReader{
		log: l, options: options,
		devices: map[string]*element{}, outgoing: map[string][]*element{}, firstLink: map[[2]string]*element{},
	}
	net := r.readSettings(root)
	for _, e := range append(root.children("station"), root.children("switch")...) {
		r.addDevice(e)
	}
	for _, e := range root.children("link") {
		r.addLink(e)
	}
	for _, name := range r.names {
		net.servers = append(net.servers, r.serversOf(name)...)
	}
	for i, e := range root.children("flow") {
		net.flows = append(net.flows, r.readFlow(e, i, net.packetizer != nil))
	}
	return net
}

func (e *element) children(key string) []*element {
	return slices.DeleteFunc(slices.Clone(e.items), func(child *element) bool { return child.key != key })
}

// checkChildren refuses an unknown element, since it could be a flow or a hop.
func (l *log) checkChildren(e *element, known ...string) {
	for _, child := range e.items {
		if !slices.Contains(known, child.key) {
			l.fail(child, "unknown element <%.60s> in <%s>%s", child.key, e.key, spelling.Hint(child.key, "elements for it", known))
		}
	}
}

// checkLeaf checks an element that has only attributes.
func (l *log) checkLeaf(e *element, attributes ...string) {
	l.checkKeys(e, attributes...)
	for _, child := range e.items {
		l.warn(child, "the element <%.60s> in <%s> is ignored", child.key, e.key)
	}
}

func (r *physicalReader) readSettings(root *element) network {
	found := root.children("network")
	if len(found) != 1 {
		r.fail(root, "there must be one <network> element, and there are %d", len(found))
		return network{}
	}
	r.defaults = found[0]
	r.checkLeaf(r.defaults, "name", "technology", "transmission-capacity", "maximum-packet-size", "minimum-packet-size")
	net := network{name: r.name(r.defaults.field("name"), "")}
	if technology := r.defaults.field("technology"); technology != nil {
		isFIFO := false
		for word := range strings.SplitSeq(technology.text, "+") {
			word = strings.TrimSpace(word)
			isFIFO = isFIFO || strings.EqualFold(word, "FIFO")
			r.addOption(&net, technology, word)
		}
		if !isFIFO {
			r.refuseArbitrary(technology)
		}
	}
	return net
}

func (r *physicalReader) addDevice(e *element) {
	r.checkLeaf(e, "name", "service-rate", "service-latency", "transmission-capacity")
	switch name := r.name(r.required(e, "name"), ""); {
	case name == "":
	case r.devices[name] != nil:
		r.warn(e, "another station or switch is named %q, so this one is ignored, as in Saihu", name)
	default:
		r.names, r.devices[name] = append(r.names, name), e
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

func (l *log) failUnknown(e *element, what, name string, known []string) {
	hint := ""
	if !l.errors.full() {
		hint = spelling.Hint(name, "names", known)
	}
	l.fail(e, "unknown %s %q%s", what, name, hint)
}

func (r *physicalReader) addLink(e *element) {
	r.checkLeaf(e, "from", "to", "fromPort", "toPort", "name", "service-rate", "service-latency", "transmission-capacity")
	ends := [2]string{r.device(e, "from"), r.device(e, "to")}
	r.outgoing[ends[0]] = append(r.outgoing[ends[0]], e)
	if r.firstLink[ends] == nil {
		r.firstLink[ends] = e
	}
}

func (r *physicalReader) serves(device string) bool {
	return r.devices[device].field("service-rate") != nil
}

func (r *physicalReader) portName(device string, link *element) string {
	return device + "-" + r.name(link.field("fromPort"), "o0")
}

func (r *physicalReader) serversOf(name string) []server {
	device, links := r.devices[name], r.outgoing[name]
	if !r.serves(name) {
		for _, e := range append([]*element{device}, links...) {
			if e.field("service-rate") != nil || e.field("service-latency") != nil {
				r.warn(e, "%q has no service-rate of its own, so as in Saihu it adds no delay, and this service is ignored", name)
			}
		}
		return nil
	}
	if len(links) == 0 {
		return []server{r.readServer(name, device, nil)}
	}
	var servers []server
	first := map[string]server{}
	for _, link := range links {
		s := r.readServer(r.portName(name, link), device, link)
		if old, seen := first[s.name]; !seen {
			first[s.name], servers = s, append(servers, s)
		} else if !slices.Equal(old.curve, s.curve) || old.lineRate != s.lineRate {
			r.fail(link, "the links from the port %q differ in their service or capacity; give each its own fromPort", s.name)
		}
	}
	return servers
}

// readServer reads one port; the link is nil for a device that has none.
func (r *physicalReader) readServer(name string, device, link *element) server {
	s := server{name: name, origin: device}
	latency := inherited("service-latency", link, device)
	if latency == nil {
		r.fail(device, `service-latency is missing beside service-rate; write service-latency="0s" for none`)
		return s
	}
	s.curve = []segment{{
		r.quantity(latency, units.Time, r.options.TimeUnit),
		r.positiveRate(inherited("service-rate", link, device), "bps"),
	}}
	if capacity := inherited("transmission-capacity", link, device, r.defaults); capacity != nil {
		s.lineRate = r.positiveRate(capacity, "bps")
	}
	return s
}

func (r *physicalReader) readFlow(e *element, position int, packetized bool) flow {
	r.checkKeys(e, "name", "source", "arrival-curve", "lb-burst", "lb-rate", "maximum-packet-size", "minimum-packet-size")
	r.checkChildren(e, "target")
	f := flow{name: r.name(e.field("name"), fmt.Sprint("fl", position)), origin: e}
	const leakyBucket = "leaky-bucket"
	if kind := r.name(r.required(e, "arrival-curve"), leakyBucket); !strings.EqualFold(kind, leakyBucket) {
		r.fail(e, "flow %q: the arrival-curve %q is not modelled; give a %s, with lb-burst and lb-rate", f.name, kind, leakyBucket)
	} else if burst, rate := r.required(e, "lb-burst"), r.required(e, "lb-rate"); burst != nil && rate != nil {
		f.curve = []segment{{r.quantity(burst, units.Volume, r.options.DataUnit), r.quantity(rate, units.Rate, "bps")}}
	}
	if packet := inherited("maximum-packet-size", e, r.defaults); packet != nil && packetized {
		f.packet = r.quantity(packet, units.Volume, r.options.DataUnit)
	}
	source := r.device(e, "source")
	for i, target := range e.children("target") {
		r.checkKeys(target, "name")
		r.checkChildren(target, "path")
		f.routes = append(f.routes, route{r.name(target.field("name"), fmt.Sprint("p", i)), r.walk(source, target)})
	}
	if len(f.routes) == 0 {
		r.fail(e, "flow %q has no <target>", f.name)
	}
	return f
}

// walk lists the ports through which a flow leaves the devices on its way to a target.
func (r *physicalReader) walk(from string, target *element) []string {
	var ports []string
	for _, step := range target.children("path") {
		r.checkLeaf(step, "node")
		to := r.device(step, "node")
		switch link := r.firstLink[[2]string{from, to}]; {
		case from == "" || to == "":
		case link == nil:
			r.fail(step, "there is no link from %q to %q; a <link> goes one way", from, to)
		case r.serves(from):
			ports = append(ports, r.portName(from, link))
		}
		from = to
	}
	return ports
}
