package calculus

import (
	"math"

	"github.com/fluidsim/fluidsim/internal/model"
)

// Companions are the hops, at the end of a route, of all flows that follow the whole of it.
func Companions(route []*model.Hop) Bundle {
	var together Bundle
	for _, last := range route[len(route)-1].Queue.Hops {
		i := len(route) - 1
		for h := last; i >= 0 && h != nil && h.Queue == route[i].Queue; h = h.Parent {
			i--
		}
		if i < 0 {
			together = append(together, last)
		}
	}
	return together
}

// Separated is separated flow analysis: the longest that a bundle can take to cross the last
// few queues, its own included. At each it is sure of the rate that the others leave, after
// a wait in which their bursts are served. It pays for its own burst only once.
func (a *Analysis) Separated(b Bundle, queues int) float64 {
	key := b.key(queues)
	if _, known := a.separated[key]; !known {
		a.separated[key] = a.separate(b, queues)
	}
	return a.separated[key]
}

func (a *Analysis) separate(b Bundle, queues int) float64 {
	rate, waits, rounding := math.Inf(1), 0.0, 0.0
	for ; ; b = b.Parents() {
		q := b[0].Queue
		w, rest := a.Queues[q.Index], a.othersAlone(b).Bucket()
		if w.Lossy || len(w.Service) == 0 { // what is lost was never served
			return math.Inf(1)
		}
		if a.lookBack > 0 {
			if joint := a.Arrival(b.Others()).Bucket(); joint.Burst <= rest.Burst {
				rest = joint
			}
		}
		service := w.Service[len(w.Service)-1]
		rate, rounding = min(rate, service.Rate-rest.Rate), max(rounding, 1e-12*q.Capacity)
		waits += a.wholeSlots(service.Latency+rest.Burst/service.Rate) + q.Latency
		if queues--; queues == 0 {
			break
		}
	}
	own := a.Arrival(b)
	needed := own.Bucket().Rate
	if len(own) == 0 || needed > rate+rounding {
		return math.Inf(1)
	}
	rate = max(rate, needed)
	backlog, _ := own.Backlog(rate)
	return waits + a.wholeSlots(backlog/rate)
}
