package bounds

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
)

// treeNode bounds Z: the backlog of a site, plus that of its flows upstream. [Proofs, tree]
type treeNode struct {
	*site
	feeders []*treeNode
	// idleRate is the k of the proof: the fastest that capacity can go unused while
	// the site's flows wait upstream.
	idleRate float64
	// backlog is the mean of the site's own, and waits the mean for each hop.
	backlog float64
	waits   map[*hop]float64
	// theta is Kingman's exponent for the site's flows, and leastTheta the least here and upstream.
	theta, leastTheta float64
	// nodes counts this one and those upstream, and slowest is their least capacity.
	nodes   int
	slowest float64
	tail    curve
}

var errTreeAtIngress = errors.New("is for nodes fed by other nodes, and for paths of several")

func tree(n *network) evaluator {
	var at func(*site) (*treeNode, error)
	at = cached(func(s *site) (*treeNode, error) { return newTreeNode(s, at) })
	tails := backlogCurve(func(_ *network, s *site) (backlogLaw, error) {
		t, err := at(s)
		if err != nil {
			return backlogLaw{}, err
		}
		return backlogLaw{curve: t.totalTail()}, nil
	})(n)
	atNode := func(q query) (Bound, error) {
		if !slices.Contains(meanMetrics, q.Metric) {
			if bound, err := n.evaluator("bursts")(q); err == nil { // at the first node of a path
				return bound, nil
			}
			return tails(q)
		}
		s, _ := q.subject()
		t, err := at(s)
		switch {
		case err != nil:
			return Bound{}, err
		case q.Metric == metrics.MeanBacklog:
			return Bound{Kind: Proven, Value: t.backlog}, nil
		case q.hop == nil:
			return Bound{Kind: Proven, Value: t.backlog/t.mean + t.Latency}, nil
		}
		return Bound{Kind: Proven, Value: t.waits[q.hop] + t.Latency}, nil
	}
	return func(q query) (Bound, error) {
		switch {
		case q.Metric == metrics.Loss || !slices.Contains(tailMetrics, q.Metric) && !slices.Contains(meanMetrics, q.Metric):
			return Bound{}, errOtherMetric
		case q.site == nil:
			return n.alongPath(q, atNode)
		case len(q.site.joint.links) == 0:
			return Bound{}, errTreeAtIngress
		}
		return atNode(q)
	}
}

func newTreeNode(s *site, at func(*site) (*treeNode, error)) (*treeNode, error) {
	if s.mixed {
		return nil, fmt.Errorf("needs one priority, and %s has several", s.Name)
	}
	if err := s.require(hasTraffic, continuousTime, servedFirst, stationary, noBuffer, stable, onlyBurstSources, independent); err != nil {
		return nil, err
	}
	t := &treeNode{site: s, nodes: 1, slowest: math.Inf(1), leastTheta: math.Inf(1)}
	for _, l := range s.links {
		feeder, err := at(l.from)
		if err != nil {
			return nil, err
		}
		t.feeders = append(t.feeders, feeder)
		t.nodes, t.slowest, t.leastTheta = t.nodes+feeder.nodes, min(t.slowest, feeder.slowest), min(t.leastTheta, feeder.leastTheta)
	}
	crossings, err := crossingsBefore(s)
	if err != nil {
		return nil, err
	}
	t.idleRate = s.Capacity
	for _, f := range s.entering {
		t.idleRate -= f.mean
	}
	if allComeHere(crossings) {
		t.idleRate = min(t.idleRate, max(0, s.Capacity-t.slowest))
	}
	t.slowest = min(t.slowest, s.Capacity)
	t.theta = kingmanExponent(s)
	t.leastTheta = min(t.leastTheta, t.theta)
	t.setMeans(crossings, at)
	return t, nil
}

// onlyBurstSources allows constant ones too, whose bits see what any instant does.
func onlyBurstSources(s *site) error {
	for _, f := range s.entering {
		law, err := asDeclared(f)
		if err != nil || law.pattern == anyRegulated && (!f.steady() || f.belowRho() || f.Shape != nil) {
			return fmt.Errorf("needs unshaped onoff, extremal, exp-off, markov or constant sources, and %s is not one", f.Name)
		}
	}
	return nil
}

// crossing is how the flows of a site cross another before it.
type crossing struct {
	next *site
	hops int
	rate float64
}

// crossingsBefore checks that the site's flows come by a tree, in which they meet
// other flows only where those enter the network.
func crossingsBefore(s *site) (map[*site]crossing, error) {
	crossings, ours := map[*site]crossing{}, map[*hop]bool{}
	var order []*site
	for _, h := range s.hops {
		for ; h.parent != nil; h = h.parent {
			before := h.parent.site
			c, seen := crossings[before]
			if !seen {
				order = append(order, before)
			} else if c.next != h.site {
				return nil, fmt.Errorf("needs one route from each node to %s, and there are two from %s", s.Name, before.Name)
			}
			crossings[before], ours[h.parent] = crossing{h.site, c.hops + 1, c.rate + h.mean}, true
		}
	}
	for _, before := range order {
		for _, h := range before.hops {
			if !ours[h] && h.parent != nil {
				return nil, fmt.Errorf("needs the flows that do not go on to %s to cross one node before it, and %s crosses %s and %s",
					s.Name, h.Name, h.parent.site.Name, before.Name)
			}
		}
	}
	return crossings, nil
}

func allComeHere(crossings map[*site]crossing) bool {
	for before, c := range crossings {
		if c.hops < len(before.hops) {
			return false
		}
	}
	return true
}

// kingmanExponent solves Σ ρκ = c. It is +Inf if no flow bursts.
func kingmanExponent(s *site) float64 {
	limit, terms := math.Inf(1), make([]burstRate, len(s.flows))
	for i, f := range s.flows {
		law, _ := asDeclared(f)
		terms[i] = burstRate{f.mean, law.place()}
		limit = min(limit, steepest/terms[i].size)
	}
	if math.IsInf(limit, 1) {
		return limit
	}
	return largestExponent(terms, s.Capacity, limit)
}

func (t *treeNode) setMeans(crossings map[*site]crossing, at func(*site) (*treeNode, error)) {
	// own is each hop's m/2, and joined its J: what enters later and gets ahead of it.
	own, joined := make([]float64, len(t.hops)), make([]float64, len(t.hops))
	var spread, upstream float64
	for i, h := range t.hops {
		law, _ := asDeclared(h.flow)
		own[i] = law.weighted() / 2
		spread += h.mean * own[i]
		for before := h.parent; before != nil; before = before.parent {
			node, _ := at(before.site)
			wait := node.waits[before]
			upstream += h.mean * wait
			// All that joins between that node and the feeder has had this long to enter.
			joined[i] += (crossings[h.parent.site].rate - crossings[before.site].rate) * wait
		}
	}
	idle := t.Capacity - t.mean
	total := (spread + t.idleRate*upstream) / idle
	t.backlog = (spread + max(0, t.idleRate-idle)*upstream) / idle
	ingress, err := expOff(t.site)
	if err == nil {
		t.backlog = min(t.backlog, ingress.backlog)
	}
	t.waits = make(map[*hop]float64, len(t.hops))
	for i, h := range t.hops {
		found := total + own[i] + joined[i]
		if err == nil {
			found = ingress.seenBy(h.flow)
		} else if h.parent == nil {
			found = t.backlog + own[i]
		}
		// By Little's law no flow holds more than the whole backlog.
		t.waits[h] = min(found/t.Capacity, t.backlog/h.mean)
	}
}

// totalTail bounds Z by X + Q′, where X is the backlog that Poisson bursts would
// make, and Q′ what is upstream while capacity goes unused.
func (t *treeNode) totalTail() curve {
	if t.tail != nil {
		return t.tail
	}
	var own curve = modes{}
	if !math.IsInf(t.theta, 1) {
		own = busyAtMost{mode{0, t.theta}, math.Log(t.mean / t.Capacity)}
	}
	if t.tail = own; len(t.feeders) > 0 && t.idleRate > 0 && !math.IsInf(t.leastTheta, 1) {
		// Each node can add some 3/θ, and a tail of exp(−30) is beyond any quantile.
		step := (30 + 3*float64(t.nodes)) / t.leastTheta / gridPoints
		sum := onGrid(t.feeders[0].totalTail(), step)
		for _, feeder := range t.feeders[1:] {
			sum = sum.plus(onGrid(feeder.totalTail(), step))
		}
		t.tail = sum.times(t.idleRate / (t.Capacity - t.mean)).plus(onGrid(own, step))
	}
	return t.tail
}
