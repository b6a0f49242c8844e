package window

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// transitIsIdle reports whether latency and propagation change no queue.
//
// If each node can have a clock of its own, by which fluid reaches it just as it leaves the node
// before, fixed delays only shift the sources in time. That changes nothing where
// they are stationary and independent.
func transitIsIdle(net *model.Network, profiles []traffic.Profile) bool {
	type link struct {
		to    string
		delay float64
	}
	if slices.ContainsFunc(profiles, func(p traffic.Profile) bool { return p.Once || p.Fixed }) {
		return false
	}
	links, longest := map[string][]link{}, 0.0
	for _, hop := range net.Hops {
		if hop.Parent != nil {
			from, node := hop.Parent.Queue, hop.Queue.Name
			delay := from.Latency + from.Propagation
			links[from.Name], links[node] = append(links[from.Name], link{node, delay}), append(links[node], link{from.Name, -delay})
			longest = max(longest, delay)
		}
	}
	clocks := map[string]float64{}
	var agree func(node string, clock float64) bool
	agree = func(node string, clock float64) bool {
		if set, known := clocks[node]; known {
			return math.Abs(set-clock) <= rounding*longest
		}
		clocks[node] = clock
		return !slices.ContainsFunc(links[node], func(l link) bool { return !agree(l.to, clock+l.delay) })
	}
	return longest > 0 && !slices.ContainsFunc(net.Queues, func(q *model.Queue) bool { return !agree(q.Name, clocks[q.Name]) })
}
