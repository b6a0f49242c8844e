package random

import (
	"encoding/binary"
	"math"
	"slices"
	"testing"

	"golang.org/x/exp/rand" //nolint:staticcheck // SA1019: it is the reference
)

func TestExponentialHasItsTail(t *testing.T) {
	const draws = 2_000_000
	levels := []float64{0.01, 0.1, 0.5, 1, 2, 4, 7, 9}
	above := make([]float64, len(levels))
	var s Stream
	s.Seed(1, 2, 3)
	for range draws {
		x := s.Exponential()
		for i := 0; i < len(levels) && x > levels[i]; i++ {
			above[i]++
		}
	}
	for i, level := range levels {
		if p := math.Exp(-level); math.Abs(above[i]-draws*p) > 4*math.Sqrt(draws*p*(1-p)) {
			t.Errorf("%g draws lie above %g, want %g", above[i], level, draws*p)
		}
	}
}

// Saved runs rest on these numbers, which the first release took from the library.
func TestTheStreamIsTheLibrarysPCG(t *testing.T) {
	var s Stream
	var library rand.PCGSource
	s.Seed(1, 2, 3)
	if err := library.UnmarshalBinary(binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64(nil, s.high), s.low)); err != nil {
		t.Fatal(err)
	}
	for n := WordsAtOnce; n < 500; n += WordsAtOnce {
		words := make([]uint64, n+1)
		s.fill(words[:n])
		words[n] = s.Uint64()
		for i, word := range words {
			if want := library.Uint64(); word != want {
				t.Fatalf("word %d of %d is %#x, want %#x", i, n, word, want)
			}
		}
	}
}

// plainExponential is the ziggurat as published, with no shortcut.
func plainExponential(s *Stream) (x float64, spare uint32) {
	for {
		word := s.Uint64()
		layer := word % layers
		x, spare = (float64(uint32(word>>8))+0.5)*0x1p-32*edge[layer], uint32(word>>40)
		switch {
		case x < edge[layer+1]:
			return x, spare
		case layer == 0:
			return tailStart - math.Log(s.Uniform()), spare
		case height[layer]+s.Uniform()*(height[layer+1]-height[layer]) < math.Exp(-x):
			return x, spare
		}
	}
}

func TestDrawsInBulkAreThoseOneByOne(t *testing.T) {
	var bulk, plain Stream
	for n := range 1000 {
		x, spares := make([]float64, n), make([]uint32, n)
		bulk.Exponentials(x, spares)
		for i := range x {
			if want, spare := plainExponential(&plain); x[i] != want || spares[i] != spare {
				t.Fatalf("draw %d of %d is %g with %#x to spare, want %g and %#x", i, n, x[i], spares[i], want, spare)
			}
		}
	}
}

func TestBothWaysToDrawUseTheSameWords(t *testing.T) {
	var quick, plain Stream
	for n := range 2000 {
		size := WordsAtOnce * (1 + n%(MostAtOnce/WordsAtOnce))
		x, spares, wantX, wantSpares := make([]float64, size), make([]uint32, size), make([]float64, size), make([]uint32, size)
		got, want := quick.SomeExponentials(x, spares), plain.drawPlain(make([]uint64, size), wantX, wantSpares)
		if !slices.Equal(x[:got], wantX[:want]) || !slices.Equal(spares[:got], wantSpares[:want]) || quick != plain {
			t.Fatalf("call %d gives %d draws from %d words, which differ from the %d of plain Go", n, got, size, want)
		}
	}
}
