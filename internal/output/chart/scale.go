package chart

import (
	"math"
	"slices"
)

// scale is an axis fitted to its data.
type scale struct {
	Axis
	low, high float64
	// factor is the size, in base units, of the unit that the ticks count.
	factor   float64
	reversed bool
}

// finite leaves out numbers so large that a range of them would overflow.
func finite(x float64) bool { return math.Abs(x) <= 1e280 }

// margin keeps markers off the ends of an axis, as a fraction of its length.
const margin = 0.04

// coordinates lists what the axes must have room for. Points beyond a fixed end
// of X do not stretch Y.
func (p Panel) coordinates() (xs, ys []float64) {
	for _, series := range p.Series {
		for _, point := range series.Points {
			if !finite(point.X) || !finite(point.Y) {
				continue
			}
			var bar []float64
			if point.hasBar() {
				bar = []float64{point.Low, point.High}
			}
			xs = append(xs, point.X)
			if p.sideways() {
				xs = append(xs, bar...)
			} else if p.X.admits(point.X) {
				ys = append(append(ys, point.Y), bar...)
			}
		}
	}
	for _, rule := range p.Rules {
		if rule.Vertical {
			xs = append(xs, rule.At)
		} else {
			ys = append(ys, rule.At)
		}
	}
	return xs, ys
}

func (a Axis) admits(v float64) bool {
	return (a.Min == nil || v >= *a.Min) && (a.Max == nil || v <= *a.Max)
}

func fit(axis Axis, values []float64) scale {
	s := scale{Axis: axis, factor: 1}
	if n := len(axis.Categories); n > 0 {
		s.Log, s.low, s.high = false, -0.6, float64(n)-0.4
		return s
	}
	values = slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !finite(v) })
	s.Log = s.Log && slices.ContainsFunc(values, func(v float64) bool { return v > 0 })
	if s.Min != nil && finite(*s.Min) && len(values) > 0 {
		// The margin at the other end should suit the range that is shown.
		values = append(slices.DeleteFunc(values, func(v float64) bool { return v < *s.Min }), *s.Min)
		s.Log = s.Log && slices.Max(values) > 0
	}
	switch {
	case s.Log:
		positive := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return v <= 0 })
		s.low, s.high = logRange(slices.Min(positive), slices.Max(positive))
		if len(positive) < len(values) {
			// The marks for zero need a band of their own, well below the other values.
			s.low = max(1e-307, s.low/max(5, math.Pow(s.high, 0.08)/math.Pow(s.low, 0.08)))
		}
	case len(values) > 0:
		s.low, s.high = linearRange(slices.Min(values), slices.Max(values))
	default:
		s.low, s.high = 0, 1
	}
	s.fixEnds()
	if s.Factor > 0 {
		s.factor = s.Factor
	} else if !s.Log {
		s.factor, s.Unit = prefixed(s.Unit, max(-s.low, s.high))
	} else if s.high < 1e6*s.low {
		s.factor, s.Unit = prefixed(s.Unit, math.Sqrt(s.low*s.high))
	}
	return s
}

// fixEnds applies Min and Max, unless they leave no range.
func (s *scale) fixEnds() {
	low, high := s.low, s.high
	if s.Min != nil && (*s.Min > 0 || !s.Log) {
		low = *s.Min
	}
	if s.Max != nil {
		high = *s.Max
	}
	if finite(low) && high-low > max(1e-307, 1e-9*math.Abs(high)) {
		s.low, s.high = low, high
	}
}

func linearRange(least, most float64) (low, high float64) {
	span := most - least
	if span <= max(1e-300, 1e-6*math.Abs(most)) {
		if math.Abs(most) < 1e-300 {
			return -margin, 1
		}
		return least - math.Abs(least)/4, most + math.Abs(most)/4
	}
	low, high = least-margin*span, most+margin*span
	if least > 0 && least < span/4 {
		low = min(low, 0) // an axis that comes close to zero shows it
	}
	return low, high
}

func logRange(least, most float64) (low, high float64) {
	pad := math.Pow(10, margin*(math.Log10(most)-math.Log10(least)))
	if most < 2*least {
		pad = 1.5
	}
	return max(least/pad, 1e-307), min(max(most*pad, 1e-306), 1e308)
}

// prefixed picks the multiple of a unit that suits values up to size.
func prefixed(unit string, size float64) (factor float64, name string) {
	var prefixes []string
	step := 1e3
	switch unit {
	case "s":
		prefixes, step = []string{"m", "µ", "n"}, 1e-3
	case "bit", "bit/s":
		prefixes = []string{"k", "M", "G", "T"}
	}
	factor, name = 1, unit
	for _, prefix := range prefixes {
		if step > 1 && size < 2*factor*step || step < 1 && size >= factor {
			break
		}
		factor, name = factor*step, prefix+unit
	}
	return factor, name
}

func (s scale) title() string {
	if s.Unit == "" {
		return s.Label
	}
	return s.Label + " (" + s.Unit + ")"
}

// position is 0 and 1 at the ends of the axis. Zero lies far below a logarithmic one.
func (s scale) position(v float64) float64 {
	const far = 1e4
	var position float64
	switch {
	case !s.Log:
		position = (v - s.low) / (s.high - s.low)
	case v <= 0:
		position = -far
	default:
		position = (math.Log(v) - math.Log(s.low)) / (math.Log(s.high) - math.Log(s.low))
	}
	if s.reversed {
		position = 1 - position
	}
	return max(-far, min(far, position))
}

// vanishes reports whether a value has no place on the scale.
func (s scale) vanishes(v float64) bool { return s.Log && v <= 0 }
