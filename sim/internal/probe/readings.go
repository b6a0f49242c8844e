package probe

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/metrics"
)

// newRow says how each metric is read.
func (s *Subject) newRow(index int, focus Focus, horizon float64) *Row {
	key := s.Keys[index]
	r := &Row{Key: key, Focus: focus, Index: index, Queue: s.Net.Queue(key.Node), Hops: s.Net.HopsOf(key.Node, key.Flow), Ceiling: math.Inf(1)}
	if r.Queue != nil && key.Flow != "" {
		r.Queue = r.Hops[0].Queue
	}
	switch key.Metric {
	case metrics.MeanDelay, metrics.DelayTail, metrics.DelayQuantile, metrics.MaxDelay:
		s.readDelay(r)
	case metrics.MeanBacklog, metrics.MaxBacklog, metrics.Overflow, metrics.FreezeOut:
		s.readBacklog(r, horizon)
	case metrics.Loss:
		s.readLoss(r)
	case metrics.PacketWait:
		s.readPacketWait(r)
	case metrics.Burstiness, metrics.BurstinessSD:
		readBursts(r)
	case metrics.ShapingDelay:
		flow := r.Hops[0].Flow.Index
		r.ratio(func(s *Sample) float64 { return s.Shapers[flow].Area }, func(s *Sample) float64 { return s.Shapers[flow].Volume })
	default:
		panic("probe: no reading for the metric " + key.Metric)
	}
	r.Steppable = !r.ExactOnly || slices.Contains([]metrics.Metric{metrics.MeanDelay, metrics.DelayTail, metrics.DelayQuantile}, key.Metric)
	return r
}

func (s *Subject) readBacklog(r *Row, horizon float64) {
	q := r.Queue.Index
	r.Ceiling, r.mass = s.Window.Ceilings[q], func(*Sample) float64 { return horizon }
	switch r.Metric {
	case metrics.MeanBacklog:
		r.numerators = []reading{jointArea(r.Queue)}
	case metrics.FreezeOut:
		r.gauge = func(s *Sample) *Gauge { return &s.Queues[q].Found }
		r.mass = func(s *Sample) float64 { return s.over(r.Hops).offered }
		r.exceeds(r.Level * LevelSlack)
	default:
		r.gauge = func(s *Sample) *Gauge { return &s.Queues[q].Backlog }
		if r.ExactOnly = r.Metric.IsMaximum(); !r.ExactOnly {
			r.exceeds(r.Level * LevelSlack)
		}
	}
}

func jointArea(q *model.Queue) reading {
	return func(s *Sample) (area float64) {
		for _, peer := range q.Peers {
			area += s.Queues[peer.Index].Area
		}
		return area
	}
}

// SeldomServed reports whether higher priorities overload a queue's node, and leave it service only by chance.
func (s *Subject) SeldomServed(q *model.Queue) bool {
	rate, regulated := 0.0, 0.0
	for _, higher := range q.Higher() {
		rate += higher.Rate
		for _, hop := range higher.Hops {
			if s.Profiles[hop.Flow.Index].Regulated {
				regulated += hop.Flow.Rate()
			}
		}
	}
	return regulated < q.Capacity && q.Capacity <= rate
}

func (s *Subject) fills(hop *model.Hop) bool { return s.Window.Fills[hop.Queue.Index] }

func (s *Subject) readLoss(r *Row) {
	if r.Ceiling = 0; slices.ContainsFunc(r.Hops, s.fills) {
		r.Ceiling = 1
	}
	offeredAt := r.Hops
	if r.Queue == nil {
		offeredAt = r.Hops[:1]
	}
	r.ratio(func(s *Sample) float64 { return s.over(r.Hops).lost }, func(s *Sample) float64 { return s.over(offeredAt).offered })
}

func (s *Subject) readDelay(r *Row) {
	queues := []*model.Queue{r.Queue}
	if r.Queue == nil {
		queues = nil
		for _, hop := range r.Hops {
			queues = append(queues, hop.Queue)
		}
	}
	r.Ceiling = 0
	for i, q := range queues {
		r.Offset, r.Ceiling = r.Offset+q.Latency, r.Ceiling+s.Window.Waits[q.Index]
		if i < len(queues)-1 {
			r.Offset += q.Propagation
		}
	}
	if r.Flow == "" {
		for _, q := range r.Queue.Higher() {
			r.Ceiling = max(r.Ceiling, s.Window.Waits[q.Index])
		}
	}
	lossOnTheWay := len(queues) > 1 && slices.ContainsFunc(r.Hops[1:], s.fills)
	if r.Metric == metrics.MeanDelay && !lossOnTheWay {
		wait := newMeanWait(r.Hops, len(queues))
		r.ratio(func(s *Sample) float64 { waited, _ := wait.read(s); return waited }, func(s *Sample) float64 { _, admitted := wait.read(s); return admitted })
		if r.Flow == "" && s.SeldomServed(r.Queue) {
			// The little that it admits, which a run may never see, waits long enough to count. By
			// Little's law, the area under the backlog has all waits in it.
			r.numerators[0] = jointArea(r.Queue)
		} else {
			r.wait = wait
		}
		return
	}
	var path *model.Path
	if len(queues) > 1 {
		path = r.Hops[len(r.Hops)-1].Ends
	}
	r.mass = func(s *Sample) float64 { return s.over(r.Hops).admitted }
	switch {
	case path != nil:
		r.ExactOnly = true
		r.gauge = func(s *Sample) *Gauge { return &s.Paths[path.Index].Wait }
		r.mass = func(s *Sample) float64 { return s.Paths[path.Index].Delivered }
	case r.Flow != "":
		r.gauge = func(s *Sample) *Gauge { return &s.Hops[r.Hops[0].Index].Wait }
	default:
		r.gauge = func(s *Sample) *Gauge { return &s.Queues[r.Queue.Index].Wait }
	}
	switch r.Metric {
	case metrics.MeanDelay: // only the fluid that is delivered counts
		r.numerators = []reading{func(s *Sample) float64 { return s.Paths[path.Index].Waited }}
	case metrics.DelayTail:
		r.exceeds(r.Level*LevelSlack - r.Offset)
		r.Offset = 0
	default:
		r.ExactOnly, r.levels = true, r.Grid
	}
}

// meanWait reads the waits of some hops, and the fluid that passed so many of them in turn.
type meanWait struct {
	hops   []int32
	inTurn float64
}

func newMeanWait(hops []*model.Hop, inTurn int) *meanWait {
	w := &meanWait{make([]int32, len(hops)), float64(inTurn)}
	for i, hop := range hops {
		w.hops[i] = int32(hop.Index)
	}
	return w
}

func (w *meanWait) read(s *Sample) (waited, admitted float64) {
	for _, i := range w.hops {
		hop := &s.Hops[i]
		waited, admitted = waited+hop.Waited, admitted+hop.Admitted()
	}
	return waited, admitted / w.inTurn
}

func (s *Subject) readPacketWait(r *Row) {
	var hops []int
	var sizes []float64
	for _, hop := range r.Hops {
		if size := s.Profiles[hop.Flow.Index].Packet; size > 0 && hop.Parent == nil && hop.Flow.Shape == nil {
			hops, sizes = append(hops, hop.Index), append(sizes, size)
		}
	}
	// A packet's fluid waits, on average, for half of its own service too.
	halfService := 1 / (2 * r.Queue.Capacity)
	if s.Net.Spec.Slot > 0 {
		halfService = 0
	}
	r.ExactOnly = true // a small difference of two terms would magnify their step error
	r.ratio(func(s *Sample) (waited float64) {
		for i, hop := range hops {
			waited = waited + s.Hops[hop].Waited/sizes[i] - s.Hops[hop].Admitted()*halfService
		}
		return max(0, waited)
	}, func(s *Sample) (packets float64) {
		for i, hop := range hops {
			packets += s.Hops[hop].Admitted() / sizes[i]
		}
		return packets
	})
}

func readBursts(r *Row) {
	hop := r.Hops[0].Index
	r.ExactOnly = true
	r.ratio(func(s *Sample) float64 { return s.Hops[hop].Bursts.Sum }, func(s *Sample) float64 { return s.Hops[hop].Bursts.Count })
	if r.Metric == metrics.BurstinessSD {
		r.numerators = append(r.numerators, func(s *Sample) float64 { return s.Hops[hop].Bursts.Squares })
	}
}
