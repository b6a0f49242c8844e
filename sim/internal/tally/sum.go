// Package tally accumulates replications, in any order and grouping to the same
// bits, and turns the sums into estimates with intervals.
package tally

import (
	"math"
	"math/bits"
	"slices"
)

// Sum adds floats without rounding. It is a fixed-point number, of which only the
// digits in use are kept. A Sum takes 2³¹ calls of Add between merges.
type Sum struct {
	// Digits[i] counts units of 2^(digitBits·(Low+i) − bias).
	Low    int     `json:"low,omitempty"`
	Digits []int64 `json:"digits,omitempty"`
}

const (
	digitBits = 32
	digitMask = 1<<digitBits - 1
	bias      = 1075
	// mostDigits covers every float64, and the carries of any number of them.
	mostDigits = 2048/digitBits + 6
)

// Add adds a finite number.
func (s *Sum) Add(x float64) {
	if x == 0 {
		return
	}
	word := math.Float64bits(x)
	exponent, mantissa := int(word>>52&0x7ff), word&(1<<52-1)
	if exponent > 0 {
		mantissa |= 1 << 52
	} else {
		exponent = 1
	}
	low, shift := exponent/digitBits, exponent%digitBits
	if low < s.Low || low+3 > s.Low+len(s.Digits) {
		s.cover(low, low+3)
	}
	sign, d := 1-2*int64(word>>63), s.Digits[low-s.Low:][:3]
	upper := mantissa >> (digitBits - shift)
	d[0] += sign * int64(mantissa<<shift&digitMask)
	d[1] += sign * int64(upper&digitMask)
	d[2] += sign * int64(upper>>digitBits)
}

// cover makes room for the digits from low up to high.
func (s *Sum) cover(low, high int) {
	if len(s.Digits) == 0 {
		s.Low = low
	}
	for ; s.Low > low; s.Low-- {
		s.Digits = slices.Insert(s.Digits, 0, 0)
	}
	for s.Low+len(s.Digits) < high {
		s.Digits = append(s.Digits, 0)
	}
}

// Merge adds another sum.
func (s *Sum) Merge(other *Sum) {
	if len(other.Digits) == 0 {
		return
	}
	s.cover(other.Low, other.Low+len(other.Digits))
	for i, digit := range other.Digits {
		s.Digits[other.Low-s.Low+i] += digit
	}
	for i := 0; i < len(s.Digits); i++ {
		if carry := s.Digits[i] / (1 << digitBits); carry != 0 {
			s.cover(s.Low, s.Low+i+2)
			s.Digits[i] -= carry << digitBits
			s.Digits[i+1] += carry
		}
	}
}

// Value is the sum, rounded once.
func (s *Sum) Value() float64 {
	var room [mostDigits + 2]int64
	digits, sign := room[:len(s.Digits)+2], int64(1)
	if s.carry(digits, sign) < 0 {
		sign = -1
		s.carry(digits, sign)
	}
	top := len(digits) - 1
	for top > 0 && digits[top] == 0 {
		top--
	}
	// The leading 64 bits are kept, and the last of them says whether any later one is set.
	var leading uint64
	exponent := (s.Low+top+1)*digitBits - bias
	for _, d := range slices.Backward(digits[:top+1]) {
		fits := min(bits.LeadingZeros64(leading), digitBits)
		leading, exponent = leading<<fits|uint64(d)>>(digitBits-fits), exponent-fits
		if d&(digitMask>>fits) != 0 {
			leading |= 1
		}
	}
	return float64(sign) * math.Ldexp(float64(leading), exponent)
}

// carry writes sign times the sum as digits without signs, and gives what is carried out of the last.
func (s *Sum) carry(digits []int64, sign int64) (carried int64) {
	for i := range digits {
		if i < len(s.Digits) {
			carried += sign * s.Digits[i]
		}
		digits[i], carried = carried&digitMask, carried>>digitBits
	}
	return carried
}

func (s *Sum) valid() bool {
	return s.Low >= 0 && s.Low <= mostDigits && s.Low+len(s.Digits) <= mostDigits
}
