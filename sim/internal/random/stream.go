// Package random gives every replication, and every part of one, a stream of
// random numbers that depends on nothing but the seed and its place.
package random

import "math/bits"

// Stream is O'Neill's generator PCG XSL RR 128/64. It satisfies math/rand/v2.Source. It is
// written out here so that a loop of draws can keep the state in registers.
type Stream struct{ high, low uint64 }

const (
	multiplierHigh, multiplierLow = 0x2360ed051fc65da4, 0x4385df649fccf645
	incrementHigh, incrementLow   = 0x5851f42d4c957f2d, 0x14057b7ef767814f
)

// Seed restarts the stream at the place that seed, purpose and index name.
func (s *Stream) Seed(seed, purpose, index uint64) {
	s.high, s.low = mix(mix(mix(seed)+purpose)+index), mix(mix(mix(^index)+seed)+purpose)
}

// mix is the output function of SplitMix64.
func mix(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

func (s Stream) next() Stream {
	high, low := bits.Mul64(s.low, multiplierLow)
	low, carry := bits.Add64(low, incrementLow, 0)
	high, _ = bits.Add64(high, s.low*multiplierHigh+incrementHigh, carry)
	return Stream{high + s.high*multiplierLow, low}
}

func (s Stream) output() uint64 { return bits.RotateLeft64(s.high^s.low, -int(s.high>>58)) }

// Uint64 returns 64 random bits.
func (s *Stream) Uint64() uint64 {
	*s = s.next()
	return s.output()
}

// Uniform returns a number strictly between 0 and 1.
func (s *Stream) Uniform() float64 { return uniform(s.Uint64()) }

func uniform(word uint64) float64 { return (float64(int64(word>>12)) + 0.5) * 0x1p-52 }

// WordsAtOnce is the number of states that the vector generator advances side by side.
const WordsAtOnce = 16

// fill makes the next words one by one.
func (s *Stream) fill(words []uint64) {
	state := *s
	for i := range words {
		state = state.next()
		words[i] = state.output()
	}
	*s = state
}
