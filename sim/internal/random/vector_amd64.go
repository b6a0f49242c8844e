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

// draw has no branch on which candidates fail, since that cannot be foreseen. It makes
// one of every word, sets those that give no draw to 0, and closes the gaps.
func (s *Stream) draw(words []uint64, x []float64, spares []uint32) int {
	if !cpu.X86.HasAVX512DQ || !cpu.X86.HasAVX512VL {
		return s.drawPlain(words, x, spares)
	}
	var doubtful [MostAtOnce]uint32
	fillAVX512(s, words, &leap)
	for _, i := range doubtful[:candidatesAVX512(words, x, &doubtful, &scaled)] {
		if x[i] == 0 { // its word went to judge the one before
			continue
		}
		if x[i] = s.judgeFirst(words[i:]); int(i)+1 < len(x) {
			x[i+1] = 0
		}
	}
	return packAVX512(words, x, spares)
}

// The generator of the kernels writes these. They take a positive multiple of WordsAtOnce words.

//go:noescape
func fillAVX512(s *Stream, words []uint64, l *leaps)

// candidatesAVX512 sets x to the candidates, and lists and counts those that need judging.
//
//go:noescape
func candidatesAVX512(words []uint64, x []float64, doubtful *[MostAtOnce]uint32, table *[layers]layer) int

// packAVX512 moves the x that are not 0 to the front, gives them their spare bits, and counts them.
//
//go:noescape
func packAVX512(words []uint64, x []float64, spares []uint32) int
