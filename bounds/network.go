package bounds

import (
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/fluidsim/fluidsim/internal/group"
	"github.com/fluidsim/fluidsim/internal/model"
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

// network adds what the formulas need to a compiled network.
type network struct {
	*model.Network
	// sites, flows, hops and paths are in the order of the model's lists.
	sites []*site
	flows []*flow
	hops  []hop
	paths []path
	slot  float64
	// starters and evaluators are those of the methods, by name.
	starters   map[string]starter
	evaluators map[string]evaluator
	journeys   map[*hop]journey
	// totalFlow keeps an analysis that two bounds need.
	totalFlow func() totalFlow
}

// site is a queue and the traffic that crosses it.
type site struct {
	*model.Queue
	// slot is the network's, and 0 in continuous time.
	slot float64
	// hops[i] is the visit of flows[i].
	flows []*flow
	hops  []*hop
	// entering flows start their paths here; the others come by a link.
	entering []*flow
	links    []*link
	// sources counts the copies of all flows, and mean is their true mean rate.
	sources int
	mean    float64
	// spare is the capacity that the steady flows leave. The backlog is at most
	// that of the other flows alone at this rate, which is how formulas take it.
	spare float64
	// joint is this queue and those of higher priority, taken as one. Its backlog is
	// that of a FIFO queue fed by them all, but its delays are not: it is mixed.
	// For a node's highest queue, joint is the site itself.
	joint *site
	mixed bool
	// saddles keeps a costly search that two bounds need, by level.
	saddles map[float64]saddle
}

// hop is a flow at one site. Its parent is the hop before, or nil where the flow enters.
type hop struct {
	*flow
	index  int
	site   *site
	parent *hop
	// path is one that crosses the hop.
	path path
}

// link is the hops that come to a site from one other.
type link struct {
	from *site
	hops []*hop
}

// path is the hops of a flow from end to end.
type path []*hop

// propagation is the time spent between the nodes of the path.
func (p path) propagation() float64 {
	total := 0.0
	for _, h := range p[:len(p)-1] {
		total += h.site.Propagation
	}
	return total
}

func describe(net *topology.Network) *network {
	n := &network{Network: model.Compile(net), slot: net.Slot, evaluators: map[string]evaluator{}, journeys: map[*hop]journey{}}
	n.totalFlow = sync.OnceValue(func() totalFlow { return analyseTotalFlow(n) })
	for _, f := range n.Flows {
		n.flows = append(n.flows, describeFlow(f))
	}
	markBunched(n.flows)
	n.hops = make([]hop, len(n.Hops))
	for _, q := range n.Queues {
		s := n.newSite(q)
		for _, visit := range q.Hops {
			h := &n.hops[visit.Index]
			*h = hop{flow: n.flows[visit.Flow.Index], index: visit.Index, site: s}
			if visit.Parent != nil {
				h.parent = &n.hops[visit.Parent.Index]
			}
			s.add(h)
		}
		s.entering, s.links = byOrigin(s.hops)
		n.sites = append(n.sites, s)
		s.joint = n.join(s)
	}
	n.paths = make([]path, len(n.Paths))
	for i, p := range n.Paths {
		for _, visit := range p.Hops {
			n.paths[i] = append(n.paths[i], &n.hops[visit.Index])
		}
		for _, h := range n.paths[i] {
			h.path = n.paths[i]
		}
	}
	return n
}

func (n *network) newSite(q *model.Queue) *site {
	return &site{Queue: q, slot: n.slot, spare: q.Capacity, saddles: map[float64]saddle{}}
}

func (n *network) join(s *site) *site {
	if s.Rank == 0 {
		return s
	}
	joint := n.newSite(s.Queue)
	for _, h := range slices.Concat(n.above(s).hops, s.hops) {
		joint.add(h)
	}
	joint.entering, joint.links = byOrigin(joint.hops)
	joint.joint, joint.mixed = joint, true
	return joint
}

// above is the joint of the queues that are served before s. There must be some.
func (n *network) above(s *site) *site { return n.sites[s.Peers[s.Rank-1].Index].joint }

func (s *site) add(h *hop) {
	s.flows, s.hops = append(s.flows, h.flow), append(s.hops, h)
	s.sources += h.Count
	s.mean += h.mean
	if h.steady() {
		s.spare -= h.class().rate()
	}
}

// byOrigin sorts hops at one site into the flows that enter there and the links from other sites.
func byOrigin(hops []*hop) (entering []*flow, links []*link) {
	for _, h := range hops {
		if h.parent == nil {
			entering = append(entering, h.flow)
			continue
		}
		i := slices.IndexFunc(links, func(l *link) bool { return l.from == h.parent.site })
		if i < 0 {
			i, links = len(links), append(links, &link{from: h.parent.site})
		}
		links[i].hops = append(links[i].hops, h)
	}
	return entering, links
}

// classes groups the regulated flows that are not steady by their envelopes.
func (s *site) classes() []Class {
	bursty := slices.DeleteFunc(slices.Clone(s.flows), func(f *flow) bool { return !f.regulated || f.steady() })
	var classes []Class
	for i, alike := range group.By(bursty, func(f *flow) sources.Envelope { return f.envelope }) {
		classes = append(classes, Class{Envelope: alike[0].envelope})
		for _, f := range alike {
			classes[i].Count += f.Count
		}
	}
	return classes
}

// query is a row's key with its names looked up.
type query struct {
	metrics.Key
	// site is the queue of the row's flow at its node, or the node's lowest for all
	// flows together. From end to end it is the only one on the path, or nil.
	site *site
	// flow and path are nil for all flows together, and hop unless flow and site are set.
	flow *flow
	path path
	hop  *hop
	// logTail is log(1 − Level) for a quantile. It can stand for levels too near 1 to write.
	logTail float64
}

func (h *hop) query(metric metrics.Metric) query {
	return query{Key: metrics.Key{Metric: metric, Node: h.site.Name, Flow: h.Name}, site: h.site, flow: h.flow, path: h.path, hop: h}
}

func (n *network) query(key metrics.Key) query {
	q := query{Key: key}
	if key.Metric == metrics.DelayQuantile {
		q.logTail = math.Log1p(-key.Level)
	}
	p := n.Path(key.Flow)
	if p == nil {
		q.site = n.sites[n.Queue(key.Node).Index]
		return q
	}
	q.flow, q.path = n.flows[p.Flow.Index], n.paths[p.Index]
	if hops := n.HopsOf(key.Node, key.Flow); len(hops) == 1 {
		q.hop = &n.hops[hops[0].Index]
		q.site = q.hop.site
	}
	return q
}

func (q query) endToEnd() bool { return q.Node == "" }

var (
	errSeveralNodes = errors.New("holds at one node, not along a path of several")
	errOneFlow      = errors.New("holds for all flows together, not for one of several")
)

// subject is the queue that a row at one node is about: its flow's, or all the node's as one.
func (q query) subject() (*site, error) {
	switch {
	case q.site == nil:
		return nil, errSeveralNodes
	case q.flow == nil:
		return q.site.joint, nil
	}
	return q.site, nil
}

// wholeQueue is subject, for a row that must be about all the traffic there.
func (q query) wholeQueue() (*site, error) {
	s, err := q.subject()
	if err == nil && q.flow != nil && len(s.flows) > 1 {
		err = errOneFlow
	}
	return s, err
}
