package random

import "math"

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

func ziggurat() (edge, height [layers + 1]float64) {
	edge[0], edge[1] = layerArea*math.Exp(tailStart), tailStart
	for i := 1; i < layers; i++ {
		height[i] = math.Exp(-edge[i])
		edge[i+1] = -math.Log(height[i] + layerArea/edge[i])
	}
	edge[layers], height[layers] = 0, 1
	return edge, height
}

// Exponential returns a positive exponential variate of mean 1.
func (s *Stream) Exponential() float64 {
	x, _ := s.ExponentialAndSpare()
	return x
}

// ExponentialAndSpare also returns SpareBits random bits that are independent of the variate.
func (s *Stream) ExponentialAndSpare() (x float64, spare uint64) {
	for {
		bits := s.pcg.Uint64()
		layer := bits % layers
		spare = bits >> (64 - SpareBits)
		x = (float64(uint32(bits>>8)) + 0.5) * (1.0 / (1 << magnitudeBits)) * edge[layer]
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
