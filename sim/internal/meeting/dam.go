package meeting

import (
	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// damRatio is how many times larger than a link's own bursts a dammed one must be, to be a kind of its own.
const damRatio = 4

// dammed describes the largest burst that the hops of one link come to form behind a burst of another
// flow, at an earlier node. Its Volume is 0 if that adds nothing to their own bursts.
func dammed(link []*model.Hop, profiles []traffic.Profile, horizon float64) (largest Bursts) {
	var own float64
	var earlier []*model.Queue
	rates, along := map[*model.Queue]float64{}, map[*model.Hop]bool{}
	for _, hop := range link {
		p := profiles[hop.Flow.Index]
		own = max(own, runsAt(hop, p, horizon).Volume)
		for h := hop.Parent; h != nil; h = h.Parent {
			if _, known := rates[h.Queue]; !known {
				earlier = append(earlier, h.Queue)
			}
			rates[h.Queue], along[h] = rates[h.Queue]+p.Copies*p.Rate, true
		}
	}
	for _, node := range earlier {
		for _, peer := range node.Peers[:node.Rank+1] {
			for _, hop := range peer.Hops {
				b := runsAt(hop, profiles[hop.Flow.Index], horizon)
				if along[hop] || b.Volume == 0 {
					continue
				}
				// They gather for as long as the burst's backlog holds them up, and then leave at their share of the capacity.
				held := b.Volume * (1/node.Capacity - (1-rates[node]/node.Capacity)/b.Peak)
				if volume := rates[node] * held; volume > max(largest.Volume, damRatio*own) {
					largest = Bursts{
						Units: 1, Rate: volume * b.Units * b.Rate / b.Volume, Volume: volume,
						Peak: node.Capacity * rates[node] / max(node.Rate-b.Rate, rates[node]), Fresh: b.Fresh, Periodic: b.Periodic && b.Units == 1,
					}
				}
			}
		}
	}
	return largest
}
