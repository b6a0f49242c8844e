package meeting

import "math"

// negligible is a chance too small to matter to anything that counting can measure.
const negligible = 1e-16

// level is one value of the rate that reaches a queue. A list of them is a law.
type level struct {
	chance, rate float64
	// top is the rate of the largest burst in it. fresh is Bursts.Fresh of that one, and periodic and varied are 1 if it is so.
	top, fresh, periodic, varied float64
}

// Levels are told apart by their distance from the capacity: in even steps below it, and
// by the logarithm above, where a small excess must not be confused with a large one.
const (
	stepsBelow     = 32
	stepsPerOctave = 2
	octavesAbove   = 16 // half of them for an excess below the capacity
)

func binOf(rate, capacity float64) int {
	if rate <= capacity*(1+1e-12) {
		return int(math.Ceil(min(rate/capacity, 1) * stepsBelow))
	}
	fraction, octave := math.Frexp(rate/capacity - 1)
	step := (octave+octavesAbove/2)*stepsPerOctave + int((2*fraction-1)*stepsPerOctave)
	return stepsBelow + 1 + min(max(step, 0), octavesAbove*stepsPerOctave)
}

// sum is the law of the sum of two independent rates, cut off at most. Levels that are
// close together are replaced by their mean.
func sum(a, b []level, most, capacity float64) []level {
	var bins [stepsBelow + 2 + octavesAbove*stepsPerOctave]level
	for _, x := range a {
		for _, y := range b {
			chance, larger := x.chance*y.chance, x
			if chance < negligible {
				continue
			}
			if y.top > x.top {
				larger = y
			}
			rate := min(x.rate+y.rate, most)
			bin := &bins[binOf(rate, capacity)]
			bin.chance += chance
			bin.rate += chance * rate
			bin.top += chance * larger.top
			bin.fresh += chance * larger.fresh
			bin.periodic += chance * larger.periodic
			bin.varied += chance * larger.varied
		}
	}
	law := make([]level, 0, min(len(a)*len(b), len(bins)))
	for _, bin := range bins {
		if bin.chance > 0 {
			law = append(law, level{bin.chance, bin.rate / bin.chance, bin.top / bin.chance, bin.fresh / bin.chance, bin.periodic / bin.chance, bin.varied / bin.chance})
		}
	}
	return law
}
