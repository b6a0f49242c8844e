package saihu

import (
	"cmp"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/spelling"
)

// physicalReader reads WOPANet XML, and Saihu's dialect of it: stations and switches
// joined by links. Output ports become servers.
type physicalReader struct {
	*log
	options Options
	// native is set for WOPANet's own files, in which every port serves at the rate of its
	// link. In the dialect, a port that declares no service adds no delay.
	native bool
	// defaults is the network element, and storing an attribute that makes a switch wait for whole frames.
	defaults, storing *element
	// names lists the devices in the file's order, stations first.
	names   []string
	devices map[string]*element
	// crossings holds the way from one device to another.
	crossings map[[2]string]crossing
	ports     map[crossing]port
	// served lists the servers of each device, and firstAt holds the first at each of its ports.
	served  map[string][]*server
	firstAt map[[2]string]*server
}

func readPhysical(l *log, root *element, options Options) network {
	if root.key != "elements" {
		l.fail(root, "the root of a WOPANet file is <elements>, and this is <%.60s>", root.key)
		return network{}
	}
	l.checkChildren(root, "network", "station", "switch", "link", "flow")
	r := &physicalReader{
		log: l, options: options, devices: map[string]*element{}, crossings: map[[2]string]crossing{},
		ports: map[crossing]port{}, served: map[string][]*server{}, firstAt: map[[2]string]*server{},
	}
	devices, flows := append(root.children("station"), root.children("switch")...), root.children("flow")
	r.native = slices.ContainsFunc(flows, isPeriodic)
	net := r.readSettings(root, devices)
	if r.defaults == nil {
		return net
	}
	for _, e := range devices {
		r.addDevice(e)
	}
	r.addLinks(root.children("link"))
	for i, e := range flows {
		net.flows = append(net.flows, r.readFlow(e, i))
	}
	net.servers, net.packetizer = r.servers(), cmp.Or(net.packetizer, r.storing)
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
		if couldDelay(child) {
			l.fail(child, "the element <%.60s> in <%s> is not modelled; remove it if it adds no delay", child.key, e.key)
		} else {
			l.warn(child, "the element <%.60s> in <%s> is ignored", child.key, e.key)
		}
	}
}

// couldDelay reports whether anything in an element is part of a network, or has a name that speaks of delay.
func couldDelay(e *element) bool {
	return slices.Contains([]string{"station", "switch", "link", "flow", "target", "path", "port", "queue"}, e.key) || speaksOf(e.key, delayingWords) ||
		slices.ContainsFunc(e.fields, couldDelay) || slices.ContainsFunc(e.items, couldDelay)
}

func (r *physicalReader) readSettings(root *element, devices []*element) network {
	found := root.children("network")
	if len(found) != 1 {
		r.fail(root, "there must be one <network> element, and there are %d", len(found))
		return network{}
	}
	r.defaults = found[0]
	r.checkLeaf(r.defaults, append([]string{
		"name", "technology", "overhead", "maximum-packet-size", "minimum-packet-size", "shortest-path-policy", "x-type",
	}, serviceKeys...)...)
	r.checkPolicies(r.defaults)
	if duplex := r.defaults.field("x-type"); duplex != nil && !strings.EqualFold(duplex.text, "FULL") {
		r.fail(duplex, `x-type=%.60q is not modelled; links are full duplex, which is "FULL"`, duplex.text)
	}
	net := network{name: r.name(r.defaults.field("name"), "")}
	if technology := r.defaults.field("technology"); technology != nil {
		ordered := slices.ContainsFunc(append(devices, r.defaults), func(e *element) bool { return e.field("service-policy") != nil })
		for _, word := range strings.FieldsFunc(technology.text, func(c rune) bool { return strings.ContainsRune("+:/ ", c) }) {
			if strings.EqualFold(word, "AFDX") || strings.EqualFold(word, "Ethernet") {
				r.native = true
			} else {
				r.addOption(&net, technology, word)
			}
			ordered = ordered || isModelledOrder(word)
		}
		if !ordered && !r.native {
			r.refuseArbitrary(technology)
		}
	}
	return net
}

// checkPolicies reads how a network, a device or a link orders and forwards frames.
func (r *physicalReader) checkPolicies(e *element) {
	if policy := e.field("service-policy"); policy != nil && !isModelledOrder(policy.text) {
		r.fail(policy, "the service-policy %.60q is not modelled; only FIRST_IN_FIRST_OUT and STATIC_PRIORITY are", policy.text)
	}
	switch technique := e.field("switching-technique"); {
	case technique == nil || keyword(technique.text) == "CUT_THROUGH":
	case keyword(technique.text) == "STORE_AND_FORWARD":
		r.storing = cmp.Or(r.storing, technique)
	default:
		r.fail(technique, "unknown switching-technique %.60q; it is CUT_THROUGH or STORE_AND_FORWARD", technique.text)
	}
}

func (l *log) failUnknown(e *element, what, name string, known []string) {
	hint := ""
	if !l.errors.full() {
		hint = spelling.Hint(name, "names", known)
	}
	l.fail(e, "unknown %s %q%s", what, name, hint)
}
