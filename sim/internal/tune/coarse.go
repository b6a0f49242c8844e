package tune

import (
	"cmp"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/estimate"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
	"github.com/fluidsim/fluidsim/sources"
)

// Coarse describes the cheap model of a two-level estimate. Its engine and step are the plan's.
type Coarse struct {
	// Smoothed lists the flows that send their mean rate in place of bursts.
	Smoothed []int `json:"smoothed,omitempty"`
	// Every is a power of two. A replication whose index it divides runs on the exact engine too.
	Every int `json:"every"`
}

// Valid reports whether what was read from a file could be the model of a network.
func (c *Coarse) Valid(net *model.Network) bool {
	return c.Every > 1 && c.Every <= threshold.MostCoarsePerPair && c.Every&(c.Every-1) == 0 &&
		!slices.ContainsFunc(c.Smoothed, func(flow int) bool { return flow < 0 || flow >= len(net.Flows) })
}

// Smoothing is the problem in which some flows send their mean rate. The others keep their
// names and so their sample paths, and every row keeps its meaning.
func (p *Problem) Smoothing(flows []int) *Problem {
	if len(flows) == 0 {
		return p
	}
	spec, subject := *p.Net.Spec, *p.Subject
	spec.Flows = slices.Clone(spec.Flows)
	for _, i := range flows {
		spec.Flows[i].Source = sources.Constant{Rho: p.Profiles[i].Rate}
	}
	subject.Net = model.Compile(&spec)
	subject.Profiles, _ = traffic.Profiles(subject.Net) // every kind of source in it has been accepted
	return &Problem{Subject: &subject, Settings: p.Settings}
}

// smoothings lists the sets of flows that may be worth smoothing, the largest first: those with
// most of the events, and bursts far smaller than all the others. The last set is empty.
func (p *Problem) smoothings() [][]int {
	var flows []int
	events := 0.0
	for i, flow := range p.Profiles {
		if events += flow.EventRate; flow.EventRate > 0 {
			flows = append(flows, i)
		}
	}
	slices.SortStableFunc(flows, func(a, b int) int { return cmp.Compare(p.Profiles[a].Sigma, p.Profiles[b].Sigma) })
	sets, smoothed, saved := [][]int{nil}, []int(nil), 0.0
	for n, i := range flows[:max(len(flows)-1, 0)] {
		// A shaper has rows of its own, and flows of packets burst together.
		if flow := p.Profiles[i]; p.Net.Flows[i].Shape == nil && flow.Packet == 0 {
			smoothed, saved = append(smoothed, i), saved+flow.EventRate
		}
		if p.Profiles[flows[n+1]].Sigma >= threshold.SmoothingGap*p.Profiles[i].Sigma && saved > events/2 {
			sets, events, saved = append(sets, slices.Sorted(slices.Values(smoothed))), events-saved, 0
		}
	}
	slices.Reverse(sets)
	return sets
}

// Blurs gives a function that says how far a coarse model can be wrong in a row.
//
// A FIFO backlog moves by no more than its input has been moved. Steps move that by about one step,
// and smoothing by the bursts that are left out. From end to end, the errors of the queues add up.
func (p *Problem) Blurs(smoothed []int, step, horizon float64) func(*probe.Row) estimate.Blur {
	waits := make([]float64, len(p.Net.Queues))
	for i, q := range p.Net.Queues {
		all, squares := 0.0, 0.0
		for _, hop := range q.Hops {
			if _, found := slices.BinarySearch(smoothed, hop.Flow.Index); found {
				flow := p.Profiles[hop.Flow.Index]
				all += flow.Copies * flow.Sigma
				if squares += flow.Copies * flow.Sigma * flow.Sigma; flow.Together || !flow.Regulated {
					squares = math.Inf(1)
				}
				if !flow.Regulated {
					all = math.Inf(1)
				}
			}
		}
		// Independent copies stray like a Brownian bridge, whose range seldom passes twice its scale.
		waits[i] = step + min(all, 2*math.Sqrt(squares))/q.Capacity
		if q.Rank > 0 { // fluid that just misses its turn waits for a whole busy period
			waits[i] = math.Inf(1)
		}
	}
	lasts := horizon // sources that keep their phases may repeat an episode throughout
	if slices.ContainsFunc(p.Profiles, func(flow traffic.Profile) bool { return flow.Random && flow.Period == 0 }) {
		lasts = p.Window.Relaxation / threshold.Forgetting
	}
	return func(r *probe.Row) estimate.Blur {
		blur, bursts := estimate.Blur{Episode: math.Inf(1)}, 0.0
		for _, hop := range r.Hops {
			if flow := p.Profiles[hop.Flow.Index]; r.Queue != nil || hop.Parent == nil {
				bursts += flow.Copies / flow.Cycle
			}
			if wait := waits[hop.Queue.Index]; r.Queue == nil {
				blur.Wait += wait
			} else {
				blur.Wait = max(blur.Wait, wait)
			}
		}
		// An episode holds at least one of the row's bursts.
		switch share := min(1, max(lasts, 1/bursts)/horizon); r.Metric {
		case metrics.MeanDelay:
			blur.Episode = blur.Wait * share
		case metrics.MeanBacklog:
			blur.Episode = blur.Wait * share * r.Queue.Capacity
		}
		return blur
	}
}
