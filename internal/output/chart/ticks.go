package chart

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// ticks marks the scale with about as many labels as there is room for.
func (s scale) ticks(room int) []plot.Tick {
	var ticks []plot.Tick
	switch {
	case len(s.Categories) > 0:
		for i, name := range s.Categories {
			ticks = append(ticks, plot.Tick{Value: float64(i), Label: name})
		}
	case s.Log && s.high/s.low >= 5:
		ticks = s.logTicks(room)
	default:
		ticks = s.linearTicks(room)
	}
	return ticks
}

// roundStep is the least of 1, 2 and 5 times a power of ten that reaches size.
func roundStep(size float64) (step float64, exponent int) {
	exponent = int(math.Floor(math.Log10(size)))
	for _, digit := range []float64{1, 2, 5} {
		if step = digit * math.Pow10(exponent); step >= size*(1-1e-9) {
			return step, exponent
		}
	}
	return math.Pow10(exponent + 1), exponent + 1
}

func (s scale) linearTicks(room int) []plot.Tick {
	low, high := s.low/s.factor, s.high/s.factor
	size := max((high-low)/float64(room), 1e-307)
	if s.Integer {
		size = max(size, 1)
	}
	step, exponent := roundStep(size)
	top := int(math.Floor(math.Log10(max(-low, high))))
	var ticks []plot.Tick
	for i, first := 0, math.Ceil(low/step-1e-9); i <= room && (first+float64(i))*step <= high+1e-9*step; i++ {
		v := (first + float64(i)) * step
		label := strconv.FormatFloat(v, 'f', max(0, -exponent), 64)
		if v == 0 {
			label = "0"
		} else if top >= 6 || top < -3 {
			label = strconv.FormatFloat(v/math.Pow10(top), 'f', max(0, top-exponent), 64) + "×" + power(top)
		}
		ticks = append(ticks, plot.Tick{Value: max(s.low, min(s.high, v*s.factor)), Label: strings.Replace(label, "-", "−", 1)})
	}
	return ticks
}

// logTicks labels every decade, or every few over a long range, and also 2 and
// 5 over a short one.
func (s scale) logTicks(room int) []plot.Tick {
	from, to := math.Log10(s.low/s.factor), math.Log10(s.high/s.factor)
	decades := to - from
	every, _ := roundStep(max(1, decades/float64(room+1)))
	plain := from > -3.5 && to < 4.5
	between := decades < 1.7 || plain && 3*decades <= float64(room+1)
	var ticks []plot.Tick
	for exponent := int(math.Floor(from)); exponent <= int(math.Ceil(to)); exponent++ {
		for digit := 1; digit <= 9; digit++ {
			v := float64(digit) * math.Pow10(exponent) * s.factor
			if v < s.low*(1-1e-9) || v > s.high*(1+1e-9) || s.Integer && v < 1 {
				continue
			}
			tick := plot.Tick{Value: max(s.low, min(s.high, v))}
			if digit == 1 && exponent%int(every) == 0 || between && (digit == 2 || digit == 5) {
				tick.Label = logLabel(digit, exponent, plain)
			}
			if tick.Label != "" || decades <= 7 || digit == 1 && decades <= 40 {
				ticks = append(ticks, tick)
			}
		}
	}
	return ticks
}

func logLabel(digit, exponent int, plain bool) string {
	switch {
	case plain || exponent == 0:
		return strconv.FormatFloat(float64(digit)*math.Pow10(exponent), 'f', max(0, -exponent), 64)
	case digit == 1:
		return power(exponent)
	}
	return strconv.Itoa(digit) + "×" + power(exponent)
}

func power(exponent int) string {
	return "10" + strings.Map(func(r rune) rune {
		if r == '-' {
			return '⁻'
		}
		return []rune(superscripts)[r-'0']
	}, strconv.Itoa(exponent))
}
