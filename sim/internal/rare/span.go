package rare

import "math"

// view is the traffic as one sender finds it, with what limits its windows.
type view struct {
	chernoff
	// rarity is −log of the sender's share.
	rarity float64
	// covers limit the traffic of long windows.
	covers []cover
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
	v := &view{chernoff: chernoff{q, spent}, rarity: -math.Log(from.share), covers: coversOf(q, 0, spent), instant: math.Inf(1)}
	if clipped, sigma := q.clipped(); clipped != nil {
		v.covers = append(v.covers, coversOf(clipped, sigma, spent)...)
	}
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
	// early are the classes that are tilted over the window "from" instead.
	early []int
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

// spread is what it costs, in logarithms, to serve a whole range of windows by the tilts of its longest.
type spread struct {
	// drop limits how far the exponent of any window lies below the span's.
	drop float64
	// slip limits how much heavier a weight can be than under a window's own tilt.
	slip float64
	// entropy is how much the tilts of the two ends differ. It is far below the slip at a high load.
	entropy float64
}

// gauge measures the span's spread, and chooses its early classes.
//
// Once a past has overflowed it may fall silent. A tilt that keeps a source sending to the end of the
// range would hardly ever draw that. Such a source is tilted only to the start of the range, and its
// peak stands for the rest, wherever that costs less than one silence does.
func (r *span) gauge() (s spread) {
	width, spare := r.to-r.from, r.capacity-r.steady
	var shortfalls, growths, silences float64
	for _, g := range r.way.parts(r.queue) {
		by := r.tilts[g.classes[0]]
		growth := r.groupLogMGF(g, by, r.to) - r.groupLogMGF(g, by, r.from)
		silence := 0.0
		for _, i := range g.classes {
			bucket := r.classes[i].bucket
			silence = max(silence, min(growth, by.theta*min(bucket.Peak*width, bucket.Sigma)))
		}
		peak := g.lastingPeak(r.queue, r.from, r.to)
		// A positive η counts on bursts that may come only after the start.
		if shortfall := by.theta*peak*width - growth; r.possible && peak > 0 && by.eta <= 0 && shortfall < silence {
			r.early, shortfalls, spare = append(r.early, g.classes...), shortfalls+max(shortfall, 0), spare-peak
			continue
		}
		growths, silences = growths+growth, max(silences, silence)
		for _, i := range g.classes {
			s.entropy += r.classes[i].entropy(by, width)
		}
	}
	s.drop = shortfalls + r.theta*max(spare, 0)*width
	s.slip, s.entropy = max(s.drop, growths), max(s.entropy+shortfalls, silences)
	return s
}
