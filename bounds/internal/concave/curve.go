// Package concave does arithmetic on the arrival curves of deterministic
// network calculus that are concave and piecewise linear.
package concave

import (
	"cmp"
	"math"
	"slices"
)

// rounding is the relative difference below which two rates are the same.
const rounding = 1e-12

// Line is the token bucket Burst + Rate·t.
type Line struct {
	Burst, Rate float64
}

// Curve is the minimum of its lines, which have falling rates and are each the
// least somewhere. The empty curve sets no limit.
type Curve []Line

// Min is the minimum of the lines; infinite ones are left out.
func Min(lines ...Line) Curve {
	sorted := slices.DeleteFunc(slices.Clone(lines), func(l Line) bool { return math.IsInf(l.Burst+l.Rate, 1) })
	slices.SortFunc(sorted, func(a, b Line) int {
		return cmp.Or(cmp.Compare(b.Rate, a.Rate), cmp.Compare(b.Burst, a.Burst))
	})
	hull := Curve(sorted[:0])
	for _, line := range sorted {
		for n := len(hull); n > 0; n-- {
			last := hull[n-1]
			if last.Burst < line.Burst && crossing(last, line) > hull.start(n-1) {
				break
			}
			hull = hull[:n-1]
		}
		hull = append(hull, line)
	}
	return hull
}

func crossing(steep, flat Line) float64 { return (flat.Burst - steep.Burst) / (steep.Rate - flat.Rate) }

// start is the time from which line i is the least.
func (c Curve) start(i int) float64 {
	if i == 0 {
		return 0
	}
	return crossing(c[i-1], c[i])
}

// Sum is the curve of all the traffic together.
func Sum(curves []Curve) Curve {
	type bend struct{ at, burstGain, rateLoss float64 }
	var bends []bend
	var burst, rate float64
	for _, c := range curves {
		if len(c) == 0 {
			return nil
		}
		burst, rate = burst+c[0].Burst, rate+c[len(c)-1].Rate
		for i := 1; i < len(c); i++ {
			bends = append(bends, bend{c.start(i), c[i].Burst - c[i-1].Burst, c[i-1].Rate - c[i].Rate})
		}
	}
	slices.SortFunc(bends, func(a, b bend) int { return cmp.Compare(a.at, b.at) })
	// Bursts build up from the left and rates from the right, so that nothing
	// is subtracted and a huge peak cannot swamp a small mean rate.
	lines := make([]Line, len(bends)+1)
	lines[0].Burst, lines[len(bends)].Rate = burst, rate
	for i, b := range bends {
		lines[i+1].Burst = lines[i].Burst + b.burstGain
	}
	for i, b := range slices.Backward(bends) {
		lines[i].Rate = lines[i+1].Rate + b.rateLoss
	}
	return Min(lines...)
}

// Limit is the curve after a link of the given rate.
func (c Curve) Limit(rate float64) Curve { return Min(append(slices.Clip(c), Line{0, rate})...) }

// Plus is the curve together with the traffic of one bucket.
func (c Curve) Plus(bucket Line) Curve {
	sum := make(Curve, len(c))
	for i, l := range c {
		sum[i] = Line{l.Burst + bucket.Burst, l.Rate + bucket.Rate}
	}
	return sum
}

// Jittered is the curve after delays that differ by at most some time.
func (c Curve) Jittered(time float64) Curve {
	lines := make([]Line, len(c))
	for i, l := range c {
		lines[i] = Line{l.Burst + l.Rate*time, l.Rate}
	}
	return Min(lines...)
}

// At is the most that can be sent in a time.
func (c Curve) At(time float64) float64 {
	volume := math.Inf(1)
	for _, l := range c {
		volume = min(volume, l.Burst+l.Rate*time)
	}
	return volume
}

// Bucket is the line that holds in the long run. It is infinite for the empty curve.
func (c Curve) Bucket() Line {
	if len(c) == 0 {
		return Line{math.Inf(1), math.Inf(1)}
	}
	return c[len(c)-1]
}

// Backlog is the most by which the curve exceeds rate·t, possibly +Inf, and a
// time at which it does.
func (c Curve) Backlog(rate float64) (backlog, at float64) {
	for i, l := range c {
		if l.Rate <= rate*(1+rounding) {
			at = c.start(i)
			return max(0, l.Burst+min(0, l.Rate-rate)*at), at
		}
	}
	return math.Inf(1), math.Inf(1)
}

// Above is the open range of times in which the curve exceeds level + rate·t.
// It needs level to be less than Backlog(rate).
func (c Curve) Above(level, rate float64) (from, to float64) {
	to = math.Inf(1)
	for _, l := range c {
		if t := (level - l.Burst) / (l.Rate - rate); l.Rate > rate {
			from = max(from, t)
		} else if l.Rate < rate {
			to = min(to, t)
		}
	}
	return from, to
}
