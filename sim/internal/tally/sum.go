// Package tally accumulates replications, in any order and grouping to the same
// bits, and turns the sums into estimates with intervals.
package tally

import (
	"math"
	"math/big"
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
	bits := math.Float64bits(x)
	exponent, mantissa := int(bits>>52&0x7ff), bits&(1<<52-1)
	if exponent > 0 {
		mantissa |= 1 << 52
	} else {
		exponent = 1
	}
	low, shift := exponent/digitBits, exponent%digitBits
	if low < s.Low || low+3 > s.Low+len(s.Digits) {
		s.cover(low, low+3)
	}
	sign, d := 1-2*int64(bits>>63), s.Digits[low-s.Low:][:3]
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
	var whole, digit big.Int
	for _, d := range slices.Backward(s.Digits) {
		whole.Add(whole.Lsh(&whole, digitBits), digit.SetInt64(d))
	}
	var scaled big.Float
	value, _ := scaled.SetMantExp(scaled.SetInt(&whole), s.Low*digitBits-bias).Float64()
	return value
}

func (s *Sum) valid() bool {
	return s.Low >= 0 && s.Low <= mostDigits && s.Low+len(s.Digits) <= mostDigits
}
