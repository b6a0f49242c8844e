package random

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/branchless"
)

// The ziggurat of Marsaglia and Tsang, "The ziggurat method for generating random
// variables". The library's version spends a second draw on what spareBits leaves
// over here, and a call through an interface on each.
const (
	layers        = 256
	tailStart     = 7.69711747013104972
	layerArea     = 3.949659822581572e-3
	magnitudeBits = 32
	// SpareBits is how many unused random bits ExponentialAndSpare hands back.
	SpareBits = 64 - 8 - magnitudeBits
)

// edge[i] is the width of layer i, from the base up, and height[i] the density there.
var edge, height = ziggurat()

// layer has, side by side, the width of one of a layer's magnitudes and that of the layer above.
type layer struct{ magnitude, inside float64 }

var scaled = func() (scaled [layers]layer) {
	for i := range scaled {
		scaled[i].magnitude, scaled[i].inside = edge[i]/(1<<magnitudeBits), edge[i+1]
	}
	return scaled
}()

func ziggurat() (edge, height [layers + 1]float64) {
	edge[0], edge[1] = layerArea*math.Exp(tailStart), tailStart
	for i := 1; i < layers; i++ {
		height[i] = math.Exp(-edge[i])
		edge[i+1] = -math.Log(height[i] + layerArea/edge[i])
	}
	edge[layers], height[layers] = 0, 1
	return edge, height
}

// whileInside turns words into draws, and counts them, up to one that needs judging.
// Since it makes no calls, all that it needs stays in registers.
//
//go:noinline
func whileInside(words []uint64, x []float64, spares []uint32) int {
	x, spares = x[:len(words)], spares[:len(words)]
	for i, word := range words {
		value, inside := candidate(word)
		if !inside {
			return i
		}
		x[i], spares[i] = value, spareOf(word)
	}
	return len(words)
}

func spareOf(word uint64) uint32 { return uint32(word >> (64 - SpareBits)) }

// candidate is a point in a layer, and whether it lies where the layer is wholly below the density.
func candidate(bits uint64) (x float64, inside bool) {
	layer := &scaled[bits%layers]
	x = (float64(uint32(bits>>8)) + 0.5) * layer.magnitude
	return x, x < layer.inside
}

// judge gives the variate, or else 0, for a candidate at the end of its layer and the word after it.
func judge(bits, next uint64) float64 {
	x, _ := candidate(bits)
	layer, u := bits%layers, uniform(next)
	if layer == 0 {
		return tailStart - math.Log(u)
	}
	// The density lies above its tangent and below its chord, which mostly settles it.
	y, back := height[layer]+u*(height[layer+1]-height[layer]), edge[layer]-x
	taken := branchless.Count(u*(edge[layer]-edge[layer+1]) < back)
	if taken > branchless.Count(y < height[layer]*(1+back)) {
		taken = branchless.Count(y < math.Exp(-x))
	}
	return x * float64(taken)
}
