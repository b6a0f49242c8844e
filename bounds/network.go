package bounds

import (
	"errors"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// Class is Count sources that each keep to one envelope.
type Class struct {
	sources.Envelope
	Count int
}

// rate is that of the whole class.
func (k Class) rate() float64 { return float64(k.Count) * k.Rho }

func totalRate(classes []Class) float64 {
	rate := 0.0
	for _, k := range classes {
		rate += k.rate()
	}
	return rate
}

// network is a valid topology.Network, arranged for analysis.
type network struct {
	// sites are in an order in which every flow moves forward.
	sites []*site
	// flows leaves out those of no copies.
	flows      []*flow
	slot       float64
	siteByName map[string]*site
	flowByName map[string]*flow
}

// site is a node and the traffic that crosses it.
type site struct {
	topology.Node
	// slot is the network's, and 0 in continuous time.
	slot  float64
	flows []*flow
	// fresh flows enter the network here; the others come by a link.
	fresh []*flow
	links []*link
	// sources counts the copies of all flows, and mean is their true mean rate.
	sources int
	mean    float64
	// spare is the capacity that the steady flows leave. The backlog is at most
	// that of the other flows alone at this rate, which is how formulas take it.
	spare float64
	// saddles keeps a costly search that two bounds need, by level.
	saddles map[float64]saddle
}

// link is the flows that come to a site from one node.
type link struct {
	from  *site
	flows []*flow
}

func describe(net *topology.Network) *network {
	n := &network{slot: net.Slot, siteByName: map[string]*site{}, flowByName: map[string]*flow{}}
	for _, i := range net.Order() {
		node := net.Nodes[i]
		s := &site{Node: node, slot: net.Slot, spare: node.Capacity, saddles: map[float64]saddle{}}
		n.sites, n.siteByName[node.Name] = append(n.sites, s), s
	}
	links := map[[2]*site]*link{}
	for _, spec := range net.Flows {
		if spec.Count == 0 {
			continue
		}
		f := describeFlow(spec)
		n.flows, n.flowByName[f.Name] = append(n.flows, f), f
		for _, name := range f.Path {
			s := n.siteByName[name]
			s.add(f, links)
			f.sites = append(f.sites, s)
		}
	}
	return n
}

// add records that f comes to s from the last of f.sites, if it has one.
func (s *site) add(f *flow, links map[[2]*site]*link) {
	s.flows = append(s.flows, f)
	s.sources += f.Count
	s.mean += f.mean
	if f.steady() {
		s.spare -= f.class().rate()
	}
	if len(f.sites) == 0 {
		s.fresh = append(s.fresh, f)
		return
	}
	ends := [2]*site{f.sites[len(f.sites)-1], s}
	if links[ends] == nil {
		links[ends] = &link{from: ends[0]}
		s.links = append(s.links, links[ends])
	}
	links[ends].flows = append(links[ends].flows, f)
}

// classes groups the regulated flows that are not steady by their envelopes.
func (s *site) classes() []Class {
	var classes []Class
	index := map[sources.Envelope]int{}
	for _, f := range s.flows {
		if !f.regulated || f.steady() {
			continue
		}
		if i, ok := index[f.envelope]; ok {
			classes[i].Count += f.Count
			continue
		}
		index[f.envelope] = len(classes)
		classes = append(classes, f.class())
	}
	return classes
}

// query is a row's key with its names looked up.
type query struct {
	metrics.Key
	// site is the row's node. From end to end it is the only node of the path,
	// or nil if there are several.
	site *site
	// flow is nil for all flows together.
	flow *flow
}

func (n *network) query(key metrics.Key) query {
	q := query{Key: key, site: n.siteByName[key.Node], flow: n.flowByName[key.Flow]}
	if q.endToEnd() && len(q.flow.sites) == 1 {
		q.site = q.flow.sites[0]
	}
	return q
}

func (q query) endToEnd() bool { return q.Node == "" }

var (
	errSeveralNodes = errors.New("holds at one node, not along a path of several")
	errOneFlow      = errors.New("holds for all flows together, not for one of several")
)

// wholeNode checks that the row is about all the traffic of one node.
func (q query) wholeNode() error {
	if q.site == nil {
		return errSeveralNodes
	}
	if q.flow != nil && len(q.site.flows) > 1 {
		return errOneFlow
	}
	return nil
}
