// Package random gives every replication, and every part of one, a stream of
// random numbers that depends on nothing but the seed and its place.
package random

import (
	"encoding/binary"

	"golang.org/x/exp/rand" //nolint:staticcheck // SA1019: pinned, so that a seed keeps its numbers
)

// Stream is a PCG generator. It satisfies math/rand/v2.Source.
type Stream struct {
	pcg rand.PCGSource
}

// Seed restarts the stream at the place that seed, purpose and index name.
func (s *Stream) Seed(seed, purpose, index uint64) {
	// PCGSource.Seed would put one word in both halves of the state.
	high := mix(mix(mix(seed)+purpose) + index)
	low := mix(mix(mix(^index)+seed) + purpose)
	var state [16]byte
	binary.BigEndian.PutUint64(state[:8], high)
	binary.BigEndian.PutUint64(state[8:], low)
	_ = s.pcg.UnmarshalBinary(state[:]) // fails only for fewer than 16 bytes
}

// mix is the output function of SplitMix64.
func mix(z uint64) uint64 {
	z += 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Uint64 returns 64 random bits.
func (s *Stream) Uint64() uint64 { return s.pcg.Uint64() }

// Uniform returns a number strictly between 0 and 1.
func (s *Stream) Uniform() float64 {
	return (float64(int64(s.pcg.Uint64()>>12)) + 0.5) * 0x1p-52
}
