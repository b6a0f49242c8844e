package concave

import (
	"math"
	"math/rand/v2"
	"testing"
)

func lowest(lines []Line, t float64) float64 {
	value := math.Inf(1)
	for _, l := range lines {
		value = min(value, l.Burst+l.Rate*t)
	}
	return value
}

func TestArithmeticAgreesPointByPoint(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	// Small whole numbers make for many ties between rates and between bends.
	draw := func() []Line {
		lines := make([]Line, 1+rng.IntN(5))
		for i := range lines {
			lines[i] = Line{float64(rng.IntN(6)), float64(1 + rng.IntN(6))}
		}
		return lines
	}
	for range 500 {
		a, b, link, rate := draw(), draw(), float64(1+rng.IntN(12)), float64(1+rng.IntN(12))
		curve := Sum([]Curve{Min(a...).Plus(Line{0.5, 1}), Min(b...).Limit(link)})
		backlog, at := curve.Backlog(rate)
		from, to := curve.Above(backlog/2, rate)
		worst := 0.0
		for step := range 1200 {
			time := float64(step) / 120
			want := lowest(a, time) + 0.5 + time + min(link*time, lowest(b, time))
			if got := lowest(curve, time); math.Abs(got-want) > 1e-9 {
				t.Fatalf("%v at %g is %g, want %g", curve, time, got, want)
			}
			excess := want - rate*time
			if gap := excess - backlog/2; step > 0 && backlog < 1e9 && math.Abs(gap) > 1e-9 && (gap > 0) != (from < time && time < to) {
				t.Fatalf("%v is %g above the level at %g, but the range is %g to %g", curve, gap, time, from, to)
			}
			worst = max(worst, excess)
		}
		if stable := curve[len(curve)-1].Rate <= rate; stable == math.IsInf(backlog, 1) ||
			stable && (backlog < worst-1e-9 || math.Abs(lowest(curve, at)-rate*at-backlog) > 1e-9) {
			t.Fatalf("%v at the rate %g: backlog %g at %g, and %g seen", curve, rate, backlog, at, worst)
		}
	}
}
