package calculus

import (
	"encoding/binary"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/bounds/internal/concave"
	"github.com/fluidsim/fluidsim/internal/model"
)

// mostVisits limits the hops that following bundles upstream may visit, to about a second's work.
const mostVisits = 2e7

// Bundle is some hops of one queue, in the queue's order. Its traffic is bounded as one
// flow, which is less bursty than the sum of its parts.
type Bundle []*model.Hop

// ByOrigin sorts the hops into those that enter the network here, and those of each link.
func (b Bundle) ByOrigin() (entering Bundle, links []Link) {
	for _, h := range b {
		if h.Parent == nil {
			entering = append(entering, h)
			continue
		}
		i := slices.IndexFunc(links, func(l Link) bool { return l.From == h.Parent.Queue })
		if i < 0 {
			i, links = len(links), append(links, Link{From: h.Parent.Queue})
		}
		links[i].Hops = append(links[i].Hops, h)
	}
	return entering, links
}

// Parents is the bundle one queue earlier, for hops of one link.
func (b Bundle) Parents() Bundle {
	parents := make(Bundle, len(b))
	for i, h := range b {
		parents[i] = h.Parent
	}
	return parents
}

// Others is the rest of the bundle's queue.
func (b Bundle) Others() Bundle {
	all := b[0].Queue.Hops
	others := make(Bundle, 0, len(all)-len(b))
	for _, h := range all {
		if len(b) > 0 && b[0] == h {
			b = b[1:]
		} else {
			others = append(others, h)
		}
	}
	return others
}

// bundleKey names a bundle, and how far upstream it is followed.
type bundleKey struct {
	hops     string
	upstream int
}

func (b Bundle) key(upstream int) bundleKey {
	hops := make([]byte, 0, 3*len(b))
	for _, h := range b {
		hops = binary.AppendUvarint(hops, uint64(h.Index))
	}
	return bundleKey{string(hops), upstream}
}

// affordableLookBack is how many links upstream bundles are followed. Each link can double
// the work, since both a bundle and the rest of its queue must be bounded.
func (a *Analysis) affordableLookBack(net *model.Network) int {
	visits := make([]float64, len(net.Queues))
	for lookBack := 0; ; lookBack++ {
		total, height := 0.0, 0
		for _, q := range slices.Backward(net.Queues) {
			visits[q.Index], height = float64(len(q.Hops)), max(height, a.Queues[q.Index].height)
			for _, l := range a.Queues[q.Index].Links {
				visits[q.Index] += 2 * visits[l.From.Index]
			}
			total += float64(len(q.Hops)) * visits[q.Index]
		}
		if total > mostVisits || lookBack > height {
			return max(0, lookBack-1)
		}
	}
}

// Arrival limits what a bundle brings to its queue.
func (a *Analysis) Arrival(b Bundle) concave.Curve { return a.arrival(b, a.lookBack) }

func (a *Analysis) arrival(b Bundle, lookBack int) concave.Curve {
	if len(b) > 0 && len(b) == len(b[0].Queue.Hops) {
		return a.Queues[b[0].Queue.Index].Input
	}
	entering, links := b.ByOrigin()
	parts := a.eachAlone(entering)
	for _, l := range links {
		whole := a.Queues[b[0].Queue.Index].Links
		if i := slices.IndexFunc(whole, func(w Link) bool { return w.From == l.From }); len(whole[i].Hops) == len(l.Hops) {
			parts = append(parts, whole[i].Arrival)
		} else {
			parts = append(parts, a.carried(l, lookBack))
		}
	}
	return concave.Sum(parts)
}

func (a *Analysis) eachAlone(b Bundle) []concave.Curve {
	curves := make([]concave.Curve, len(b))
	for i, h := range b {
		curves[i] = a.alone[h.Index]
	}
	return curves
}

// carried limits some hops of a link.
func (a *Analysis) carried(l Link, lookBack int) concave.Curve {
	if lookBack == 0 {
		return concave.Sum(a.eachAlone(l.Hops)).Limit(LineRate(l.From))
	}
	before, lookBack := l.Hops.Parents(), min(lookBack-1, a.Queues[l.From.Index].height)
	key := before.key(lookBack)
	if _, known := a.departures[key]; !known {
		leaving := a.leave(l.From, a.arrival(before, lookBack), a.arrival(before.Others(), lookBack))
		a.departures[key] = leaving.Limit(LineRate(l.From))
	}
	return a.departures[key]
}

// othersAlone is one bucket for the rest of a bundle's queue, found without visiting it.
func (a *Analysis) othersAlone(b Bundle) concave.Curve {
	rest := a.Queues[b[0].Queue.Index].buckets
	if math.IsInf(rest.Burst, 1) {
		return nil
	}
	for _, h := range b {
		own := a.alone[h.Index].Bucket()
		rest = concave.Line{Burst: max(0, rest.Burst-own.Burst), Rate: max(0, rest.Rate-own.Rate)}
	}
	return concave.Curve{rest}
}
