package estimate

import (
	"math"
	"sync"

	"github.com/fluidsim/fluidsim/internal/confidence"
	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/meeting"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// Chances is what replications of a horizon can show of a network.
type Chances struct {
	subject *probe.Subject
	horizon float64
	// memory is the time of one independent chance, but for the phases of periodic
	// flows. fresh is the part of a replication in which no phase repeats.
	memory, fresh float64
	// certain says that one replication shows all there is.
	certain bool
	// varied says that some bursts have random sizes.
	varied bool
	// queues follow the network's, and shapers its flows.
	queues, shapers []func() *meeting.Queue
}

// NewChances does little until an estimate asks for it.
func NewChances(s *probe.Subject, horizon float64) *Chances {
	c := &Chances{subject: s, horizon: horizon, memory: max(threshold.ChanceRelaxations*s.Window.Relaxation, s.Net.Spec.Slot), fresh: horizon}
	varying, repeats, randomBurst := 0.0, true, 0.0
	for _, p := range s.Profiles {
		if p.Period == 0 {
			randomBurst, c.varied = max(randomBurst, p.Grain), c.varied || p.ExponentialSize || p.Runs != nil
		}
	}
	for _, p := range s.Profiles {
		if p.Cycle == 0 {
			continue
		}
		c.memory = max(c.memory, 2*p.Grain/p.Peak)
		// Phases that move far less than one random burst decide little.
		if p.Period > 0 && threshold.Forgetting*p.Copies*p.Sigma > randomBurst {
			c.fresh = min(c.fresh, p.Period)
		}
		varying, repeats = varying+p.Copies, repeats && p.Period > 0 && horizon >= p.Period
	}
	c.certain = varying <= 1 && repeats
	for _, q := range s.Net.Queues {
		c.queues = append(c.queues, sync.OnceValue(func() *meeting.Queue { return meeting.NewQueue(q, s.Profiles, s.Window.Relaxation, horizon) }))
	}
	c.shapers = make([]func() *meeting.Queue, len(s.Net.Flows))
	for _, hop := range s.Net.Hops {
		if i := hop.Flow.Index; hop.Parent == nil && hop.Flow.Shape != nil {
			c.shapers[i] = sync.OnceValue(func() *meeting.Queue { return meeting.NewShaper(hop, s.Profiles[i], s.Window.Relaxation, horizon) })
		}
	}
	return c
}

// Unseen bounds what a run could have missed of one row. What was never seen has no variance, so
// the bound comes from the traffic's own scales. The zero value allows for nothing.
type Unseen struct {
	chances *Chances
	row     *probe.Row
}

// Of is the bound for a mean, a probability, or the tail of a quantile.
func (c *Chances) Of(r *probe.Row) Unseen {
	if c.certain || r.Ceiling == 0 {
		return Unseen{}
	}
	return Unseen{chances: c, row: r}
}

// Cover raises the interval of a mean or a probability by what the replications in t could have missed.
func (u Unseen) Cover(e Estimate, t *tally.Ratio) Estimate {
	high := u.Raise(e.Value, e.High, t, 0)
	if e.Note == "" && high-e.High > max(e.High-e.Value, threshold.UsualPrecision*e.Value) {
		e.Note = "the upper end allows for bursts, or meetings of bursts, too rare for this run to have seen"
	}
	// The sizes are rough, so the skew at most doubles what chance alone allows.
	high = max(high, e.High+min(u.skew(t), e.High-e.Value))
	e.Low, e.High, e.Unseen = u.lower(e.Value, e.Low, t), high, high-e.High
	return e
}

// skew is for means alone, to which a burst adds the square of its size.
func (u Unseen) skew(t *tally.Ratio) (amount float64) {
	if u.chances != nil && u.chances.varied && !u.isTail() {
		u.eachView(func(v meeting.View, q *model.Queue) { amount += v.Skew(float64(t.N), u.effect(q, 0)) })
	}
	return amount
}

// Raise adds the amount to the upper end of an interval, as an independent error. level is the
// position, among a quantile's levels, of the one that t is for, and otherwise 0.
func (u Unseen) Raise(value, high float64, t *tally.Ratio, level int) float64 {
	return value + math.Hypot(high-value, u.amount(t, level))
}

// lower allows for calm times that a run of very few chances has not seen, by the same rule of three.
func (u Unseen) lower(value, low float64, t *tally.Ratio) float64 {
	if u.chances == nil {
		return low
	}
	chances := u.chancesIn(t)
	return min(low, value*(1-ruleOfThree(chances)*meeting.Unfamiliar(chances)))
}

// ruleOfThree is the 95% upper limit for the share of an event that so many chances have not shown.
func ruleOfThree(chances float64) float64 { return -math.Expm1(math.Log(2*confidence.Tail) / chances) }

// amount is how much the replications in t could have missed.
func (u Unseen) amount(t *tally.Ratio, level int) float64 {
	if u.chances == nil {
		return 0
	}
	return max(u.meetings(t, level, math.Inf(1)), u.anyEvent(t))
}

// meetings is how much the replications in t could have missed of the meetings that cause at most a
// wait. A model that blurs waits by that much may never show them, however often it runs.
func (u Unseen) meetings(t *tally.Ratio, level int, wait float64) (amount float64) {
	if u.chances == nil {
		return 0
	}
	if u.row.Metric == metrics.ShapingDelay {
		return threshold.MeetingCaution * u.inShaper(t)
	}
	u.eachView(func(v meeting.View, q *model.Queue) {
		effect := u.effect(q, level)
		if u.isTail() {
			v = v.Watching(effect)
		}
		blurred := func(backlog float64) float64 {
			if backlog > wait*q.Capacity {
				return 0
			}
			return effect(backlog)
		}
		switch n := float64(t.N); {
		case u.row.Metric == metrics.Loss:
			amount += v.Lost().Unseen(n, blurred)
		case u.row.Metric == metrics.FreezeOut && q.Buffer != nil: // it counts the dropped fluid too
			amount += max(v.Unseen(n, blurred), v.Lost().Unseen(n, blurred))
		default:
			amount += v.Unseen(n, blurred)
		}
	})
	return threshold.MeetingCaution * amount
}

// inShaper is the wait of bursts that follow each other too closely for the bucket to refill.
func (u Unseen) inShaper(t *tally.Ratio) (amount float64) {
	hop := u.row.Hops[0]
	shape, copies := hop.Flow.Shape, u.chances.subject.Profiles[hop.Flow.Index].Copies
	for _, v := range u.chances.shapers[hop.Flow.Index]().OfFluid(hop) {
		amount += v.Unseen(float64(t.N)*copies, func(backlog float64) float64 {
			if backlog == 0 {
				return 0
			}
			return min(backlog/shape.Rho*math.Exp(-shape.Sigma/(2*backlog)), u.row.Ceiling)
		})
	}
	return amount
}

// anyEvent allows for events of whatever kind, until the first few hits have shown their size.
func (u Unseen) anyEvent(t *tally.Ratio) float64 {
	chances, n := u.chancesIn(t), float64(t.N)
	hits := min(chances, -n*math.Log1p(-float64(t.Hits)/n)) // a replication may hold several
	return u.largest(t) * ruleOfThree(chances) * math.Exp(-hits/2)
}

// chancesIn counts the independent parts of the time or fluid that the row is taken over.
func (u Unseen) chancesIn(t *tally.Ratio) float64 {
	c, part := u.chances, u.chances.memory
	if !u.overTime() {
		var rate, lumps float64
		for _, b := range u.ownBursts() {
			rate, lumps = rate+b.Units*b.Rate, lumps+b.Units*b.Rate*b.Volume
		}
		part += lumps / rate / rate // the time in which the flows send one typical burst
	}
	if chances := c.fresh / part; chances > 1 {
		return chances * t.EffectiveReplications()
	}
	return t.EffectiveReplications()
}

// ownBursts describes the flows whose fluid the row is taken over.
func (u Unseen) ownBursts() (flows []meeting.Bursts) {
	hops := u.row.Hops
	if u.row.Queue == nil { // the same fluid all along the path
		hops = hops[:1]
	}
	for _, hop := range hops {
		flows = append(flows, meeting.BurstsAt(hop, u.chances.subject.Profiles[hop.Flow.Index], u.chances.horizon))
	}
	return flows
}

func (u Unseen) overTime() bool {
	return u.row.Metric == metrics.MeanBacklog || u.row.Metric == metrics.Overflow
}

func (u Unseen) isTail() bool { return u.row.IsProbability() || u.row.Metric == metrics.DelayQuantile }

// largest is the most that one chance could show.
func (u Unseen) largest(t *tally.Ratio) float64 {
	switch {
	case u.isTail():
		return 1
	case t.Hits == t.N: // queues are common, so their mean sets the scale
		return min(u.longest(), threshold.Forgetting*t.X.Value()/t.Y.Value())
	}
	return u.longest()
}

// longest is the row's ceiling, or else the wait or backlog that a whole warm-up would drain.
func (u Unseen) longest() float64 {
	r, w := u.row, u.chances.subject.Window
	switch {
	case !math.IsInf(r.Ceiling, 1):
		return r.Ceiling
	case r.Metric == metrics.MeanBacklog:
		return w.Warmup * r.Queue.Capacity
	}
	return w.Warmup
}

// eachView visits the queues at which meetings could raise the row.
func (u Unseen) eachView(visit func(meeting.View, *model.Queue)) {
	r, c := u.row, u.chances
	switch {
	case r.Metric == metrics.ShapingDelay:
	case u.overTime():
		visit(c.queues[r.Queue.Index]().InTime(), r.Queue)
	case r.Flow == "":
		visit(c.queues[r.Queue.Index]().OfAllFluid(), r.Queue)
	default:
		for _, hop := range r.Hops {
			for _, v := range c.queues[hop.Queue.Index]().OfFluid(hop) {
				visit(v, hop.Queue)
			}
		}
	}
}

// effect is what the row reads while a queue holds a typical backlog.
func (u Unseen) effect(q *model.Queue, level int) func(backlog float64) float64 {
	r, w := u.row, &u.chances.subject.Window
	ceiling, longest, service := w.Ceilings[q.Index], w.Waits[q.Index], q.Capacity
	for _, higher := range q.Higher() {
		service = max(service-higher.Rate, q.Rate)
	}
	var limit float64
	switch r.Metric {
	case metrics.MeanBacklog:
		return func(backlog float64) float64 { return min(backlog, ceiling) }
	case metrics.MeanDelay, metrics.PacketWait:
		return func(backlog float64) float64 { return min(backlog/service, longest) }
	case metrics.Loss:
		limit = q.Limit()
	case metrics.Overflow, metrics.FreezeOut:
		limit = r.Levels()[level]
	default:
		limit = r.Levels()[level] * service
	}
	return func(backlog float64) float64 {
		if backlog == 0 {
			return 0
		}
		return math.Exp(-max(limit, 0) / (2 * backlog))
	}
}

// FarQuantile reports whether a quantile lies far beyond what the replications in t had the chances
// to see. It then gives a wait that the quantile is unlikely to pass.
func (u Unseen) FarQuantile(t *tally.Ratio) (longest float64, far bool) {
	if u.chances == nil || u.chancesIn(t)*(1-u.row.Level) > threshold.FarQuantile {
		return 0, false
	}
	return u.longest(), true
}

// awaited is the factor by which the replications in t must grow to expect a few of what they
// lack altogether: the row's own bursts, or else a queue.
func (u Unseen) awaited(t *tally.Ratio) float64 {
	expected := 0.0
	switch {
	case u.chances == nil:
		return 0
	case t.Y.Value() == 0:
		for _, b := range u.ownBursts() {
			expected += b.Units * b.Rate / b.Volume * b.Fresh
		}
	case u.isTail(): // a level may well be out of all reach
		return 0
	default:
		u.eachView(func(v meeting.View, _ *model.Queue) { expected += v.Expected() })
	}
	return threshold.AwaitedMeetings / (expected * float64(t.N))
}
