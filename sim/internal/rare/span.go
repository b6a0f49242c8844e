package rare

import "math"

// cover is traffic without periodic sources that, with a further sigma + rho·t, overflows
// no less than the real one. Its exponent only grows with the window.
type cover struct {
	chernoff
	sigma, rho float64
}

// coversOf takes periodic sources once at their envelope, which suits a few, and once as
// Poisson batches of a period's volume, which suits many.
func coversOf(q *queue, spent *float64) [2]cover {
	few, many := cover{chernoff{&queue{}, spent}, 0, q.steady}, cover{chernoff{&queue{}, spent}, 0, q.steady}
	for _, c := range q.classes {
		if !c.periodic() {
			few.classes, many.classes = append(few.classes, c), append(many.classes, c)
			continue
		}
		few.sigma, few.rho = few.sigma+float64(c.count)*c.bucket.Sigma, few.rho+c.rate()
		if c.model != c.source { // the sender's phase is not uniform
			many.sigma, many.rho = many.sigma+c.bucket.Sigma, many.rho+c.rate()
			continue
		}
		c.model = poisson{frequency: 1 / c.period, size: c.bucket.Rho * c.period}
		many.classes = append(many.classes, c)
	}
	return [2]cover{few, many}
}

// view is the traffic as one sender finds it, with what limits its windows.
type view struct {
	chernoff
	// rarity is −log of the sender's share.
	rarity float64
	// covers limit the traffic of long windows.
	covers [2]cover
	// longest is a period of all the traffic, if there is one: no longer window matters.
	longest float64
	// instant is a window so short that few bursts start or end within it.
	instant float64
}

func newView(q *queue, from sender, spent *float64) *view {
	// Windows are multiples of the instant. No round share of a burst will do, nor the period
	// itself, since rounding would decide whether a window holds the sender's earlier batch.
	const instantShare, almost = 1 / (32 * math.Pi), 1 - 1e-9
	q = q.seenBy(from.class)
	v := &view{chernoff: chernoff{q, spent}, rarity: -math.Log(from.share), covers: coversOf(q, spent), instant: math.Inf(1)}
	for _, c := range q.classes {
		v.instant = min(v.instant, instantShare*c.bucket.BurstVolume()/q.capacity)
		if length := c.bucket.BurstTime(); q.losing && length > 0 { // fluid is lost only while a burst lasts
			v.instant = min(v.instant, 10*instantShare*length)
		}
		v.longest = max(v.longest, c.period)
	}
	for _, c := range q.classes {
		if c.periodic() && math.Abs(math.Remainder(v.longest, c.period)) > v.longest*rounding {
			v.longest = math.Inf(1)
		}
	}
	v.longest *= almost
	return v
}

// span is a way to overflow over a range of windows (from, to], with the bound for the window "to".
type span struct {
	*view
	way      way
	from, to float64
	bound
	// possible tells whether the window "to" can overflow.
	possible bool
	// floor is the least exponent to be expected of any window in the range, with the view's rarity.
	floor float64
	// breadth is at most 1 if one tilt serves the whole range.
	breadth float64
}

// volume is what the span's tilts aim to bring.
func (r span) volume() float64 {
	if r.possible {
		return r.needed(r.to)
	}
	return r.needed(r.from)
}

// slip limits, as a logarithm, what is lost by tilting the longest window of a
// range for an overflow over its shortest. It serves where the entropy is far
// too high: when the tilt already has nearly every source sending.
func (r span) slip() float64 {
	return max(r.theta*r.capacity*(r.to-r.from), r.logMGF(r.bound, r.to)-r.logMGF(r.bound, r.from))
}

// entropy is the relative entropy θΛ′ − Λ of the span's tilts over a window of its
// width: how much two tilts whose windows differ by that width differ.
// It overlooks that a source which is nearly always on may fall silent, so it is
// taken no lower than what one silence costs.
func (r span) entropy() float64 {
	const step = 1e-3
	sum, silence, width := 0.0, 0.0, r.to-r.from
	for i, c := range r.classes {
		if c.source == nil {
			continue
		}
		by := r.tilts[i]
		silence = max(silence, by.theta*min(c.bucket.Rho*width, c.bucket.Sigma))
		// Over whole periods nothing varies, but over their parts it does.
		t := min(width, c.period/2)
		at, below := c.source.logMGF(by, t), c.source.logMGF(tilt{by.theta * (1 - step), by.eta * (1 - step)}, t)
		sum += float64(c.count) * max((at-below)/step-at, 0)
	}
	return max(sum, silence)
}
