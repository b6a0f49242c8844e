package calculus

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/bounds/internal/concave"
	"github.com/fluidsim/fluidsim/internal/model"
)

// longestDetour is the most links over which a reunion is sought. On longer ways the delays
// differ too much for it to say anything.
const longestDetour = 4

// Reunion is hops that left one queue, and reach another by more than one link. They cannot
// all come at that queue's full rate at once, but for the time by which their delays may differ.
type Reunion struct {
	Hops    Bundle
	Arrival concave.Curve
}

// parting is the hops of a queue that crossed one earlier queue.
type parting struct {
	// leaving has each of those flows at the queue after that one.
	leaving Link
	hops    Bundle
	// soonest and latest enclose their times from the one queue to the other.
	soonest, latest float64
}

func (a *Analysis) partings(q *model.Queue) []parting {
	var all []parting
	index := map[*model.Queue]int{}
	for _, last := range q.Hops {
		fixed, varying := 0.0, 0.0
		for h, links := last, 0; h.Parent != nil && links < longestDetour; h, links = h.Parent, links+1 {
			from := h.Parent.Queue
			if _, known := index[from]; !known {
				index[from], all = len(all), append(all, parting{leaving: Link{From: from}, soonest: math.Inf(1)})
			}
			p := &all[index[from]]
			p.leaving.Hops, p.hops = append(p.leaving.Hops, h), append(p.hops, last)
			p.soonest, p.latest = min(p.soonest, fixed), max(p.latest, fixed+varying)
			fixed, varying = fixed+from.Propagation, varying+a.Queues[from.Index].Delay
		}
	}
	return all
}

// reunite finds a queue's reunions, and lowers its input by each.
func (a *Analysis) reunite(q *model.Queue) {
	w := &a.Queues[q.Index]
	if len(w.Links) < 2 || a.slot > 0 {
		return
	}
	for _, p := range a.partings(q) {
		byAnotherLink := func(h *model.Hop) bool { return h.Parent.Queue != p.hops[0].Parent.Queue }
		if !slices.ContainsFunc(p.hops, byAnotherLink) || math.IsInf(p.latest, 1) {
			continue
		}
		r := Reunion{p.hops, a.carried(p.leaving, a.lookBack).Jittered(p.latest - p.soonest)}
		w.Reunions = append(w.Reunions, r)
		w.Input = concave.Min(slices.Concat(w.Input, concave.Sum([]concave.Curve{r.Arrival, a.Arrival(p.hops.Others())}))...)
	}
}
