package random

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
			x, inside = judge(bits, s.Uint64())
		}
		if inside {
			return x, spareOf(bits)
		}
	}
}

// Exponentials makes the draws of ExponentialAndSpare for all of x, with their words made many at a time.
func (s *Stream) Exponentials(x []float64, spares []uint32) {
	var room [8 * WordsAtOnce]uint64
	done := 0
	// A draw takes at least one word, so none of these is left over.
	for len(x)-done >= WordsAtOnce {
		words := room[:min(len(room), (len(x)-done)&^(WordsAtOnce-1))]
		for s.fill(words); len(words) > 0; {
			n := whileInside(words, x[done:], spares[done:])
			if done, words = done+n, words[n:]; len(words) == 0 {
				break
			}
			first, second := words[0], uint64(0)
			if len(words) > 1 {
				second, words = words[1], words[2:]
			} else {
				second, words = s.Uint64(), nil
			}
			if value, taken := judge(first, second); taken {
				x[done], spares[done] = value, spareOf(first)
				done++
			}
		}
	}
	for ; done < len(x); done++ {
		x[done], spares[done] = s.ExponentialAndSpare()
	}
}
