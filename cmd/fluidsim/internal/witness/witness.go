// Package witness searches for traffic that the buckets allow, and that delays one path as
// long as it can. The delay of such traffic is a lower bound on the worst case.
//
// The search follows two bits through the network: the marked bit, whose delay is the
// result, and an earlier front bit. Every burst is timed by their arrival at its node, so
// a gain at one node does not spoil the timing at the next.
package witness

import (
	"context"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// Witness is allowed traffic, and what it does to a path.
type Witness struct {
	// Network has the flows that send, each as one copy with a schedule.
	Network *topology.Network
	// Delay is the path's longest from end to end, as the exact engine finds it.
	Delay float64
	// Longest holds the largest delay that the engine saw at every place.
	Longest map[metrics.Key]float64
	// Arrivals are when the marked bit reaches each node of the path.
	Arrivals []float64
	// expected is the marked bit's delay by the search's own queues.
	expected float64
}

// find searches for one path, given a finite bound on its time in queues.
func find(ctx context.Context, net *model.Network, path *model.Path, bound float64, work int) (Witness, error) {
	s, best := newScene(net, path, bound), Witness{Delay: -1}
	// The engine has the last word, so a runner-up gets its turn if the best falls short there.
	for _, found := range s.search(ctx, work) {
		s.load(found)
		w, err := s.witness(net)
		if err != nil {
			return w, err
		}
		if w.expected <= best.Delay*(1+negligible) {
			break
		}
		if w.Longest, err = replay(ctx, w.Network); err != nil {
			return w, err
		}
		if w.Delay = w.Longest[metrics.Key{Metric: metrics.MaxDelay, Flow: path.Name}]; w.Delay > best.Delay {
			best = w
		}
	}
	return best, ctx.Err()
}

// witness spells out the traffic of the knobs as they stand, from time 0, and checks it.
func (s *scene) witness(net *model.Network) (Witness, error) {
	first, last := s.route[0], s.route[len(s.route)-1]
	s.play()
	sent, start := make([][]change, len(net.Flows)), math.Inf(1)
	for _, sender := range s.senders {
		for _, flow := range sender.flows {
			changes := s.traffic(sender, s.bucketsOf(flow, sender.stage), nil)
			for i := range changes {
				changes[i].at += first.since(sender.stage)
			}
			if len(changes) > 1 {
				sent[flow.Index], start = changes, min(start, changes[0].at)
			}
		}
	}
	w := Witness{Network: &topology.Network{}, expected: last.onward - last.Propagation + first.since(last) - first.mark}
	for _, st := range s.route {
		w.Arrivals = append(w.Arrivals, st.mark+first.since(st)-start)
	}
	sends := make([]bool, len(net.Flows))
	for i, flow := range net.Flows {
		schedule := scheduleOf(sent[i], start)
		if sends[i] = len(schedule.Times) > 0 && slices.Max(schedule.Volumes) > 0; !sends[i] {
			continue
		}
		trim(flow, schedule, s.span+math.Abs(start)+slices.Max(schedule.Times))
		if err := conforms(flow, schedule); err != nil {
			return w, err
		}
		w.Network.Flows = append(w.Network.Flows, topology.Flow{
			Name: flow.Name, Path: flow.Path, Multicast: flow.Multicast, Priority: flow.Priority, Count: 1, Source: schedule,
		})
	}
	w.Network.Nodes = slices.DeleteFunc(slices.Clone(net.Spec.Nodes), func(node topology.Node) bool {
		return !slices.ContainsFunc(net.HopsOf(node.Name, ""), func(h *model.Hop) bool { return sends[h.Flow.Index] })
	})
	return w, nil
}

func scheduleOf(changes []change, start float64) sources.Schedule {
	var s sources.Schedule
	var time, volume, rate float64
	add := func() { s.Times, s.Volumes = append(s.Times, time), append(s.Volumes, volume) }
	for i, c := range changes {
		if i > 0 && c.batch == 0 && c.rate == rate {
			continue
		}
		volume += rate * (c.at - start - time)
		if next := c.at - start; i == 0 || next > time {
			time = next
			add()
		}
		if rate = c.rate; c.batch > 0 {
			volume += c.batch
			add()
		}
	}
	return s
}

func replay(ctx context.Context, net *topology.Network) (map[metrics.Key]float64, error) {
	result, err := sim.Run(ctx, net, metrics.Request{MaxDelay: true}, sim.Options{Engine: sim.EngineExact, Workers: 1})
	if err != nil {
		return nil, err
	}
	longest := map[metrics.Key]float64{}
	for _, e := range result.Estimates {
		if e.Metric == metrics.MaxDelay && !math.IsNaN(e.Value) {
			longest[e.Key] = e.Value
		}
	}
	return longest, ctx.Err()
}
