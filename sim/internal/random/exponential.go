package random

import "github.com/fluidsim/fluidsim/sim/internal/branchless"

// Exponential returns a positive exponential variate of mean 1.
func (s *Stream) Exponential() float64 {
	x, _ := s.ExponentialAndSpare()
	return x
}

// ExponentialAndSpare also returns SpareBits random bits that are independent of the variate.
func (s *Stream) ExponentialAndSpare() (x float64, spare uint32) {
	for {
		bits := s.Uint64()
		x, inside := candidate(bits)
		if !inside {
			x = judge(bits, s.Uint64())
		}
		if x > 0 {
			return x, spareOf(bits)
		}
	}
}

// Exponentials makes the draws of ExponentialAndSpare for all of x, with their words made many at a time.
func (s *Stream) Exponentials(x []float64, spares []uint32) {
	done := 0
	for len(x)-done >= WordsAtOnce {
		done += s.SomeExponentials(x[done:], spares[done:])
	}
	for ; done < len(x); done++ {
		x[done], spares[done] = s.ExponentialAndSpare()
	}
}

// MostAtOnce is the most draws that SomeExponentials makes.
const MostAtOnce = 256

// SomeExponentials makes those next draws that cost least, and counts them: nearly all of x, or of
// MostAtOnce. x must have room for WordsAtOnce, and what lies beyond the draws may be overwritten.
func (s *Stream) SomeExponentials(x []float64, spares []uint32) int {
	var room [MostAtOnce]uint64
	words := room[:min(len(room), len(x)&^(WordsAtOnce-1))]
	return s.draw(words, x[:len(words)], spares[:len(words)])
}

// drawPlain makes the next words, and counts the draws that begin among them. It defines what draw does.
func (s *Stream) drawPlain(words []uint64, x []float64, spares []uint32) (done int) {
	for s.fill(words); len(words) > 0; {
		n := whileInside(words, x[done:], spares[done:])
		if done, words = done+n, words[n:]; len(words) == 0 {
			break
		}
		x[done], spares[done] = s.judgeFirst(words), spareOf(words[0])
		done, words = done+branchless.Count(x[done] > 0), words[min(2, len(words)):]
	}
	return done
}

// judgeFirst judges the first of the words that were made last.
func (s *Stream) judgeFirst(words []uint64) float64 {
	if len(words) == 1 {
		return judge(words[0], s.Uint64())
	}
	return judge(words[0], words[1])
}
