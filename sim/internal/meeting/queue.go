package meeting

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/fluidsim/fluidsim/internal/group"
	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// Queue is the traffic of one queue. It is safe for concurrent use.
type Queue struct {
	capacity, rate float64
	// draining is the longest that a backlog takes to go.
	draining float64
	hops     []*model.Hop
	flows    map[*model.Hop]flow
	// outliers stand in, as flows of their own, for the few largest bursts of some hops.
	outliers map[*model.Hop]*model.Hop
	// links groups the hops by the node that they come from.
	links [][]*model.Hop

	mu     sync.Mutex
	scales []scale
	tables map[viewpoint]table
}

// scale is the traffic as it looks through a window of time.
type scale struct {
	window float64
	laws   map[*model.Hop][]level
	// variance is that of the volume, per unit of time, of the flows whose bursts are much shorter.
	variance float64
}

// NewQueue describes a queue that forgets its past within relaxation, for replications of a horizon.
func NewQueue(q *model.Queue, profiles []traffic.Profile, relaxation, horizon float64) *Queue {
	own := &Queue{capacity: q.Capacity, draining: relaxation, flows: map[*model.Hop]flow{}, outliers: map[*model.Hop]*model.Hop{}, tables: map[viewpoint]table{}}
	for _, peer := range q.Peers[:q.Rank+1] {
		own.hops, own.rate = append(own.hops, peer.Hops...), own.rate+peer.Rate
	}
	for _, hop := range own.hops {
		p := profiles[hop.Flow.Index]
		own.flows[hop] = newFlow(BurstsAt(hop, p, horizon), runsAt(hop, p, horizon))
	}
	own.links = group.By(own.hops, origin)
	for i, link := range own.links {
		if b := dammed(link, profiles, horizon); b.Volume > 0 { // one more flow on the link
			b.Peak = min(b.Peak, link[0].Parent.Queue.Capacity)
			own.add(i, newFlow(b, b))
		}
		for _, hop := range link {
			if p, found := outlying(profiles[hop.Flow.Index]); found {
				own.addOutliers(i, hop, runsAt(hop, p, horizon))
			}
		}
	}
	return own
}

// add puts one more flow on a link.
func (q *Queue) add(link int, f flow) *model.Hop {
	hop := &model.Hop{Parent: q.links[link][0].Parent}
	q.hops, q.links[link], q.flows[hop] = append(q.hops, hop), append(slices.Clip(q.links[link]), hop), f
	return hop
}

// addOutliers leaves the rest of the hop's rate to the hop itself.
func (q *Queue) addOutliers(link int, hop *model.Hop, b Bursts) {
	if outside := newFlow(b, b).outside; outside > 0 {
		b.Steady = 0
		q.outliers[hop] = q.add(link, flow{b, b, outside})
	}
}

// NewShaper describes one copy's shaper, before a flow's first hop, as a queue that the tokens serve.
func NewShaper(hop *model.Hop, p traffic.Profile, relaxation, horizon float64) *Queue {
	p.Copies = 1
	q := &Queue{
		capacity: hop.Flow.Shape.Rho, rate: p.Rate, draining: relaxation, hops: []*model.Hop{hop}, links: [][]*model.Hop{{hop}},
		flows: map[*model.Hop]flow{hop: newFlow(grains(p, horizon), runs(p, horizon))}, outliers: map[*model.Hop]*model.Hop{}, tables: map[viewpoint]table{},
	}
	if p, found := outlying(p); found {
		q.addOutliers(0, hop, runs(p, horizon))
	}
	return q
}

// origin is the node that a hop's fluid comes from, or "".
func origin(hop *model.Hop) string {
	if hop.Parent == nil {
		return ""
	}
	return hop.Parent.Queue.Name
}

// viewpoint stands for the hops that see about the same. The zero value is that of time.
type viewpoint struct {
	origin              string
	volume, peak        float64
	runVolume, runPeak  float64
	lone, steady, fluid bool
}

func (q *Queue) viewpointOf(hop *model.Hop) viewpoint {
	b, r := q.flows[hop].grains, q.flows[hop].runs
	rounded := func(x float64) float64 { return math.Round(4 * math.Log2(x)) }
	return viewpoint{origin(hop), rounded(b.Volume), rounded(b.Peak), rounded(r.Volume), rounded(r.Peak), b.Units == 1 && !b.Crowds, q.flows[hop].outside > 0, true}
}

// InTime is the view of an observer who samples time evenly.
func (q *Queue) InTime() View { return View{table: q.table(viewpoint{}), weight: 1} }

// OfAllFluid is the view of the fluid that arrives. While bursts meet, it comes at about the capacity.
func (q *Queue) OfAllFluid() View {
	return View{table: q.table(viewpoint{}), weight: max(1, q.capacity/q.rate), meanRate: q.rate}
}

// OfFluid is the views of one flow's fluid, which add up. It has its chances only while the flow sends.
// Where some of it comes outside the flow's runs, or in outliers, that part has a view of its own.
func (q *Queue) OfFluid(hop *model.Hop) []View {
	views := []View{q.whileSending(hop)}
	if q.flows[hop].outside > 0 {
		views = append(views, q.OfAllFluid())
	}
	if outliers, found := q.outliers[hop]; found {
		views = append(views, q.whileSending(outliers))
	}
	return views
}

func (q *Queue) whileSending(hop *model.Hop) View {
	return View{table: q.table(q.viewpointOf(hop)), weight: 1, observer: new(q.flows[hop])}
}

func (q *Queue) table(view viewpoint) table {
	q.mu.Lock()
	defer q.mu.Unlock()
	if len(q.tables) == 0 {
		q.findScales()
	}
	t, known := q.tables[view]
	if known {
		return t
	}
	var observer *model.Hop
	if i := slices.IndexFunc(q.hops, func(hop *model.Hop) bool { return q.viewpointOf(hop) == view }); i >= 0 {
		observer = q.hops[i]
	}
	for _, s := range q.scales {
		t = append(t, onScale{s.window, q.meetings(s, observer)})
	}
	q.tables[view] = t
	return t
}

func (q *Queue) findScales() {
	var all []Bursts
	for _, hop := range q.hops {
		all = append(all, q.flows[hop].grains, q.flows[hop].runs)
	}
	for _, window := range windowsFor(all, q.capacity) {
		s := scale{window: window, laws: map[*model.Hop][]level{}}
		for _, hop := range q.hops {
			b := q.flows[hop].through(window)
			s.laws[hop] = b.sending(0, window)
			if sharp := min(1, b.Peak/q.capacity); b.lasts(q.capacity) < window/8 {
				// Bursts far below the capacity seldom queue, whatever their volume.
				s.variance += b.Units * b.Rate * b.Volume * sharp * sharp
			}
		}
		q.scales = append(q.scales, s)
	}
}

// inflow is the law of the rate into the queue, while one unit of the observer, if any, is sending.
func (q *Queue) inflow(s scale, observer *model.Hop) []level {
	nothing := []level{{chance: 1}}
	total := nothing
	for _, hops := range q.links {
		link, most := nothing, math.Inf(1)
		if from := hops[0].Parent; from != nil {
			most = from.Queue.Capacity
		}
		for _, hop := range hops {
			law := s.laws[hop]
			if b := q.flows[hop].through(s.window); hop == observer {
				rate, _ := b.within(s.window)
				law = sum(b.sending(1, s.window), []level{b.level(1, 1, rate)}, most, q.capacity)
			}
			link = sum(link, law, most, q.capacity)
		}
		total = sum(total, link, math.Inf(1), q.capacity)
	}
	return total
}

// meetings turns each rate above the mean into the backlog that it leaves, the largest first.
func (q *Queue) meetings(s scale, observer *model.Hop) (found []meeting) {
	// shortBursts is the backlog that the much shorter bursts keep up at a mean rate.
	shortBursts := func(rate float64) float64 {
		if s.variance == 0 {
			return 0
		}
		return min(s.variance/2/math.Abs(q.capacity-rate), math.Sqrt(s.variance*s.window))
	}
	// The observer always meets the queue that its own burst builds. But if it also sends outside
	// such bursts, a run may have measured it without seeing one.
	rate, _ := q.flows[observer].through(s.window).within(s.window)
	own, usual := max(0, rate-q.capacity)*s.window, shortBursts(q.rate)
	if q.flows[observer].outside == 0 {
		usual += own / 2
	}
	for _, l := range q.inflow(s, observer) {
		if l.rate <= q.rate || l.top == 0 {
			continue
		}
		m := meeting{level: l, lasts: s.window, backlog: shortBursts(l.rate), usual: usual, spill: 1}
		if excess := l.rate - q.capacity; excess > 1e-12*q.capacity {
			// The rate falls back towards its mean as bursts end, and many small ones end soon.
			m.lasts *= min(1, (excess+l.top)/(l.rate-q.rate))
			height := excess * m.lasts
			if height > m.backlog {
				m.spill = excess / l.rate
			}
			if m.backlog += height / 2; height > own {
				m.draining = min((height-own)/max(q.capacity-q.rate, 0), q.draining)
			}
		}
		if m.backlog > usual*(1+1e-9) {
			found = append(found, m)
		}
	}
	slices.SortStableFunc(found, func(a, b meeting) int { return cmp.Compare(b.backlog, a.backlog) })
	return found
}
