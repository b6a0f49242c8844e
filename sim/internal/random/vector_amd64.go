package random

import (
	"math/bits"

	"golang.org/x/sys/cpu"
)

// leaps holds the multipliers and increments that take a state 1 to WordsAtOnce steps on.
type leaps struct {
	multiplierHigh, multiplierLow, incrementHigh, incrementLow [WordsAtOnce]uint64
}

var leap = func() (l leaps) {
	// The generator is affine, so the paths from 0 and from 1 give both.
	zero, one := Stream{}, Stream{low: 1}
	for i := range WordsAtOnce {
		zero, one = zero.next(), one.next()
		low, borrow := bits.Sub64(one.low, zero.low, 0)
		l.multiplierHigh[i], l.multiplierLow[i] = one.high-zero.high-borrow, low
		l.incrementHigh[i], l.incrementLow[i] = zero.high, zero.low
	}
	return l
}()

// fill makes the next words, whose number is a positive multiple of WordsAtOnce.
func (s *Stream) fill(words []uint64) {
	if cpu.X86.HasAVX512DQ {
		fillAVX512(s, words, &leap)
	} else {
		s.fillPlain(words)
	}
}

func whileInside(words []uint64, x []float64, spares []uint32) int {
	if len(words) >= 8 && cpu.X86.HasAVX512DQ {
		return whileInsideAVX512(words, x[:len(words)], spares[:len(words)], &scaled)
	}
	return whileInsidePlain(words, x, spares)
}

// The generator of the kernels writes these two.

//go:noescape
func fillAVX512(s *Stream, words []uint64, l *leaps)

//go:noescape
func whileInsideAVX512(words []uint64, x []float64, spares []uint32, table *[layers]layer) int
