package metrics

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/traits"
	"github.com/fluidsim/fluidsim/topology"
)

// Request says what to measure beyond the mean delay, mean backlog, loss and
// shaping delay, which are measured wherever they exist.
type Request struct {
	// Overflow and FreezeOut are backlogs, DelayTail delays, DelayQuantile fractions.
	Overflow, FreezeOut, DelayTail, DelayQuantile []float64

	MaxDelay, MaxBacklog, PacketWait, Burstiness bool
}

// Field is the part of the request that asks for a metric: its levels or its flag.
// Both are nil for a metric that is always measured.
func (r *Request) Field(m Metric) (levels *[]float64, flag *bool) {
	if field := m.entry().field; field != nil {
		levels, _ = field(r).(*[]float64)
		flag, _ = field(r).(*bool)
	}
	return levels, flag
}

// Add asks for these rows too, and for as few others as it can.
func (r *Request) Add(keys ...Key) {
	for _, key := range keys {
		if levels, flag := r.Field(key.Metric); flag != nil {
			*flag = true
		} else if levels != nil && !slices.Contains(*levels, key.Level) {
			*levels = append(*levels, key.Level)
		}
	}
}

// Keys lists every value that the request yields in a valid network, by metric,
// then place, then level. Flows of no copies have none.
func (r Request) Keys(net *topology.Network) []Key {
	places := placesIn(net)
	var keys []Key
	for _, e := range table {
		levels := []float64{0}
		if asked, flag := r.Field(e.metric); asked != nil {
			levels = slices.Compact(slices.Sorted(slices.Values(*asked)))
		} else if flag != nil && !*flag {
			continue
		}
		keys = slices.Grow(keys, len(places[e.places])*len(levels))
		for _, place := range places[e.places] {
			for _, level := range levels {
				keys = append(keys, Key{e.metric, place.Node, place.Flow, level})
			}
		}
	}
	return keys
}

// placeKind is where a metric has rows, in words that follow "is measured".
type placeKind string

const (
	everywhere        placeKind = "for a node, a node and a flow that crosses it, or a flow from end to end"
	atNodes           placeKind = "for a whole node, so name a node and no flow"
	atBuffers         placeKind = "at a node with a buffer, and end to end for a flow that crosses one"
	wherePacketsEnter placeKind = "for a whole node that unshaped packets flows enter, all at its highest priority"
	ofLoneBursts      placeKind = "for a node and an onoff or extremal flow of one copy that crosses it"
	inShapers         placeKind = "for a flow with a shape, and no node"
)

// placesIn lists the places of each kind, as keys without a metric.
func placesIn(net *topology.Network) map[placeKind][]Key {
	places := map[placeKind][]Key{}
	add := func(kind placeKind, place Key, exists bool) {
		if exists {
			places[kind] = append(places[kind], place)
		}
	}
	buffered := map[string]bool{}
	for i, hops := range net.Hops() {
		node := net.Nodes[i]
		whole := Key{Node: node.Name}
		highest, lowestPackets := math.MinInt, math.MaxInt
		buffered[node.Name] = node.Buffer != nil
		add(everywhere, whole, true)
		add(atNodes, whole, true)
		add(atBuffers, whole, node.Buffer != nil)
		for _, hop := range hops {
			flow := net.Flows[hop.Flow]
			if flow.Count == 0 {
				continue
			}
			here, source := Key{Node: node.Name, Flow: flow.Name}, traits.Of(flow.Source)
			if hop.Branch > 0 {
				here.Flow = flow.Multicast[hop.Branch-1].Name
			}
			add(everywhere, here, true)
			add(atBuffers, here, node.Buffer != nil)
			add(ofLoneBursts, here, source.Periodic && flow.Count == 1)
			if highest = max(highest, flow.Priority); source.Packets != nil && hop.From < 0 && flow.Shape == nil {
				lowestPackets = min(lowestPackets, flow.Priority)
			}
		}
		add(wherePacketsEnter, whole, lowestPackets == highest)
	}
	for _, flow := range net.Flows {
		if flow.Count == 0 {
			continue
		}
		for _, branch := range flow.Branches() {
			add(everywhere, Key{Flow: branch.Name}, true)
			add(atBuffers, Key{Flow: branch.Name}, slices.ContainsFunc(branch.Path, func(node string) bool { return buffered[node] }))
		}
		add(inShapers, Key{Flow: flow.Name}, flow.Shape != nil)
	}
	return places
}
