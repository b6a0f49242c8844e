package witness

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/model"
)

// scene is the part of a network that can delay one path, with the knobs that shape its traffic.
type scene struct {
	// stages holds the queues that matter, and route those of the path.
	stages, route []*stage
	senders       []*sender
	knobs         []knob
	// bound is the most that the path's queues can add, and span a time that suits the knobs.
	bound, span float64
	// gap keeps bursts in order.
	gap float64

	spender spender
	// work counts the changes that the queues have read.
	work int
}

// stage is a queue of the scene.
type stage struct {
	*model.Queue
	fluid queue
	// above is the next higher queue of the node.
	above *stage
	// links begin with the route's own, at a stage that has one.
	links   []*link
	senders []*sender
	onRoute bool
	// skew moves the marked bit of a stage off the route, and window widens the time from the front bit.
	skew, window float64

	moment
	feeds []feed
}

// link is the traffic that comes to a stage from one other.
type link struct {
	from *stage
	// outlets pairs each of from's with the one that its traffic takes next.
	outlets [][2]int
	// A branch that is free to move arrives early by lead, and by slide times the window.
	lead, slide float64
}

// sender is flows that enter at one stage, go the same way, and send in step.
type sender struct {
	flows   []*model.Flow
	buckets []bucket
	stage   *stage
	course  *course
	// tagged says that the marked bit is this sender's last, and urgent that its priority is higher.
	tagged, urgent bool
	// place is the order of bursts at one instant, counted from the last.
	place int
	pattern

	changes []change
}

// course is the way that some hops of a stage go on through the scene. Their traffic need not be told apart.
type course struct {
	stage *stage
	next  []*course
	// outlet is the stage's for this course, or −1 if it goes no further.
	id, outlet int
	// length is the most stages ahead, and company the last place on the route that is among them, or −1.
	length, company int
}

func newScene(net *model.Network, path *model.Path, bound float64) *scene {
	s, stages := &scene{bound: bound}, make([]*stage, len(net.Queues))
	stages[path.Hops[len(path.Hops)-1].Queue.Index] = &stage{}
	for i, q := range slices.Backward(net.Queues) {
		if stages[i] == nil {
			continue
		}
		stages[i].Queue, s.stages = q, append(s.stages, stages[i])
		need := func(q *model.Queue) *stage {
			stages[q.Index] = cmp.Or(stages[q.Index], &stage{})
			return stages[q.Index]
		}
		if q.Rank > 0 {
			stages[i].above = need(q.Peers[q.Rank-1])
		}
		for _, h := range q.Hops {
			if h.Parent != nil {
				need(h.Parent.Queue)
			}
		}
	}
	for i, h := range path.Hops {
		st := stages[h.Queue.Index]
		if st.onRoute, s.route = true, append(s.route, st); i > 0 {
			st.links = []*link{{from: s.route[i-1]}}
		}
	}
	courses := make([]*course, len(net.Hops))
	for _, st := range s.stages {
		s.wire(st, courses)
	}
	for _, st := range s.stages {
		s.addSenders(st, courses, path.Flow)
	}
	s.span = cmp.Or(max(s.span, bound), 1)
	s.gap = gapInSpans * s.span
	for _, st := range s.stages {
		s.gap += gapInTransits * st.transit()
	}
	for _, st := range s.stages {
		st.fluid.instant = sliver * s.gap
	}
	s.addKnobs()
	return s
}

// wire finds the courses of a stage's hops, once those of the later stages are known.
func (s *scene) wire(st *stage, courses []*course) {
	known, outlets := map[string]*course{}, 0
	for _, h := range st.Hops {
		c := &course{stage: st, id: h.Index, outlet: -1, company: slices.IndexFunc(s.route, func(r *stage) bool { return r.Name == st.Name })}
		var name []int
		for _, child := range h.Children {
			if next := courses[child.Index]; next != nil {
				c.next, name = append(c.next, next), append(name, next.id)
				c.length, c.company = max(c.length, next.length+1), max(c.company, next.company)
			}
		}
		slices.Sort(name)
		if courses[h.Index] = known[fmt.Sprint(name)]; courses[h.Index] != nil {
			continue
		}
		courses[h.Index], known[fmt.Sprint(name)] = c, c
		if len(c.next) > 0 {
			c.outlet, outlets = outlets, outlets+1
		}
		for _, next := range c.next {
			l := next.stage.linkFrom(st)
			l.outlets = append(l.outlets, [2]int{c.outlet, next.outlet})
		}
	}
	st.fluid = newQueue(st.Capacity, st.Limit(), outlets)
}

func (st *stage) linkFrom(from *stage) *link {
	i := slices.IndexFunc(st.links, func(l *link) bool { return l.from == from })
	if i < 0 {
		i, st.links = len(st.links), append(st.links, &link{from: from})
	}
	return st.links[i]
}

// addSenders joins the flows of one course that have a single bucket: nothing is lost by
// their sending in step.
func (s *scene) addSenders(st *stage, courses []*course, tagged *model.Flow) {
	for _, h := range st.Hops {
		if h.Parent != nil {
			continue
		}
		buckets, c := s.bucketsOf(h.Flow, st), courses[h.Index]
		i := slices.IndexFunc(st.senders, func(other *sender) bool { return other.course == c && len(other.buckets) == 1 })
		if i >= 0 && len(buckets) == 1 {
			st.senders[i].buckets[0].sigma += buckets[0].sigma
			st.senders[i].buckets[0].rho += buckets[0].rho
		} else {
			i, st.senders = len(st.senders), append(st.senders, &sender{buckets: buckets, stage: st, course: c, urgent: st.Priority > tagged.Priority})
		}
		st.senders[i].flows = append(st.senders[i].flows, h.Flow)
		st.senders[i].tagged = st.senders[i].tagged || h.Flow == tagged
		s.span += slices.MaxFunc(buckets, func(a, b bucket) int { return cmp.Compare(a.sigma, b.sigma) }).sigma / st.Capacity
	}
	// Bursts that stay longest with the marked bit come last, so that they leave packed against it.
	slices.SortStableFunc(st.senders, func(a, b *sender) int {
		return cmp.Or(cmp.Compare(b.course.company, a.course.company), cmp.Compare(b.course.length, a.course.length))
	})
	for i, sender := range st.senders {
		if !sender.tagged {
			sender.place = i + 1
		}
	}
	s.senders = append(s.senders, st.senders...)
}

// highestPeak, in capacities of its first node, is the fastest that a flow is made to send. Quicker bursts would gain next
// to nothing, and be lost in rounding.
const highestPeak = 1e7

// bucketsOf gives a flow without any limit one that keeps its first node full.
func (s *scene) bucketsOf(flow *model.Flow, first *stage) []bucket {
	if buckets := bucketsOf(flow); len(buckets) > 0 {
		for i, b := range buckets {
			buckets[i].rho = min(b.rho, highestPeak*first.Capacity)
		}
		return buckets
	}
	return []bucket{{max(s.bound*first.Capacity, math.SmallestNonzeroFloat64), first.Capacity}}
}
