package witness

import "slices"

const (
	// gapInSpans and gapInTransits set the time between bursts that would mix if they came
	// at one instant. It must outlast the rounding of the longest times.
	gapInSpans, gapInTransits = 1e-9, 1e-11
	// sliver, in gaps of service, is the least of a flow that counts as being held up.
	sliver = 0.01
	// leastBurst is the share of its bucket that the tagged flow keeps for the marked bit.
	leastBurst = 1e-3
)

// pattern is how a sender times two bursts by the marked bit. The window is the time between
// the front bit and the marked bit at its first stage.
//
// It sends the share early of its tokens, holds on for hold + fill·window, and sends the rest
// so as to end lead + slide·window before the marked bit. It sends for head before all that,
// and for tail after. An urgent sender delays the marked bit by what it sends later too, so its
// pattern runs the other way: it begins at that time, and the share early comes last.
type pattern struct {
	early, fill, slide     float64
	hold, lead, head, tail float64
}

// moment is what one play has found at a stage.
type moment struct {
	played bool
	// The marked bit arrives at mark, and the front bit width before. Both reach the next
	// node at onward, and onwardWidth before. Each branch of the scene has its own clock until it meets another.
	mark, width, onward, onwardWidth float64
	// clock is a stage whose times are this one's plus lag, or nil.
	clock *stage
	lag   float64
}

// master is the stage whose clock st keeps, and what turns st's times into that one's.
func (st *stage) master() (*stage, float64) {
	lag := 0.0
	for ; st.clock != nil; st = st.clock {
		lag += st.lag
	}
	return st, lag
}

// since turns another stage's times into this one's, if they keep one clock.
func (st *stage) since(other *stage) float64 {
	_, own := st.master()
	_, theirs := other.master()
	return theirs - own
}

// play sends the traffic that the knobs describe, and returns the marked bit's time in queues.
func (s *scene) play() float64 {
	for _, st := range s.stages {
		st.moment = moment{}
	}
	s.playStage(s.route[len(s.route)-1], nil)
	waited := 0.0
	for _, st := range s.route {
		waited += st.onward - st.transit() - st.mark
	}
	return waited
}

func (st *stage) transit() float64 { return st.Latency + st.Propagation }

// playStage plays a stage after all that it depends on. If it is played for a lower queue
// of its node, it takes that one's marked bit.
func (s *scene) playStage(st, lower *stage) {
	if st.played {
		return
	}
	st.played = true
	for _, l := range st.links {
		s.playStage(l.from, nil)
		st.width = max(st.width, l.from.onwardWidth)
	}
	switch {
	case lower != nil:
		st.clock, st.lag = lower.master()
		st.mark, st.width = lower.mark, max(st.width, lower.width)
	case len(st.links) > 0:
		st.clock, st.lag = st.links[0].from.master()
		st.mark = st.links[0].from.onward
	}
	st.mark, st.width = st.mark+st.skew, st.width+st.window
	for _, l := range st.links {
		st.meet(l.from, l.from.onward, st.mark-l.lead-l.slide*st.width)
	}
	if st.above != nil {
		s.playStage(st.above, st)
		st.meet(st.above, st.above.mark, st.mark)
	}
	s.serve(st)
	least := sliver * s.gap * st.Capacity
	leaves := st.fluid.departure(st.mark, least)
	st.onward, st.onwardWidth = leaves+st.transit(), leaves-st.fluid.departure(st.mark-st.width, least)
}

// meet sets another stage's clock so that its time theirs is this one's time own, unless the two already keep one clock.
func (st *stage) meet(other *stage, theirs, own float64) {
	master, lag := st.master()
	if free, freeLag := other.master(); free != master {
		free.clock, free.lag = master, (own+lag)-(theirs+freeLag)
	}
}

func (s *scene) serve(st *stage) {
	st.feeds = st.feeds[:0]
	for _, sender := range st.senders {
		sender.changes = s.traffic(sender, sender.buckets, sender.changes[:0])
		st.feeds = append(st.feeds, feed{changes: sender.changes, outlet: sender.course.outlet})
	}
	for _, l := range st.links {
		delay := st.since(l.from) + l.from.transit()
		for _, pair := range l.outlets {
			st.feeds = append(st.feeds, feed{changes: l.from.fluid.outlets[pair[0]], delay: delay, outlet: pair[1]})
		}
	}
	start := st.mark
	for _, f := range st.feeds {
		if len(f.changes) > 0 {
			start = min(start, f.changes[0].at+f.delay)
		}
	}
	if st.above == nil {
		st.fluid.offer(start, nil, 0)
	} else {
		st.above.fluid.leaveUnused()
		st.fluid.offer(start, st.above.fluid.unused, st.since(st.above))
	}
	st.fluid.serve(st.feeds)
	s.work += len(st.fluid.back) * (len(st.feeds) + len(st.fluid.shares) + 4)
}

// traffic appends what some buckets send in a sender's pattern, by the clock of its stage.
func (s *scene) traffic(sender *sender, buckets []bucket, changes []change) []change {
	p, st, spender := sender.pattern, sender.stage, &s.spender
	time, hold := st.mark-p.lead-p.slide*st.width-float64(sender.place)*s.gap, p.hold+p.fill*st.width
	spender.reset(buckets)
	if sender.urgent {
		spender.greedy(1-p.early, hold)
		spender.greedy(1, p.tail)
		for _, next := range spender.stretches {
			changes, time = append(changes, change{time, next.rate, next.batch}), time+next.length
		}
		return append(changes, change{at: time})
	}
	if sender.tagged {
		p.early = min(p.early, 1-leastBurst)
		if !slices.ContainsFunc(buckets, func(b bucket) bool { return b.sigma > 0 }) {
			hold = max(hold, leastBurst*s.span)
		}
	}
	spender.steady(p.tail)
	spender.greedy(1-p.early, hold)
	spender.greedy(1, p.head)
	time += p.tail
	changes = append(changes, change{at: time})
	for _, earlier := range spender.stretches {
		time -= earlier.length
		changes = append(changes, change{time, earlier.rate, earlier.batch})
	}
	slices.Reverse(changes)
	return changes
}
