package sbb_test

import (
	"fmt"

	"github.com/fluidsim/fluidsim/bounds/sbb"
	"github.com/fluidsim/fluidsim/sources"
)

// Two streams of unknown dependence share a node that serves 3 in a slot.
func Example() {
	stream := func(fast, slow float64) sbb.Process {
		return sbb.Process{Rate: 1, Bound: sbb.NewFunction(
			sources.Term{Factor: 1, Decay: fast, Shape: 1},
			sources.Term{Factor: 1e-4, Decay: slow, Shape: 1},
		)}
	}
	output, stable := sbb.Sum(stream(1.946, 0.273), stream(2.197, 0.543)).Through(3)
	fmt.Println("stable:", stable)
	for _, term := range output.Bound.Terms() {
		fmt.Printf("%.3g·exp(−%.3f·x)\n", term.Factor, term.Decay)
	}
	fmt.Printf("P(backlog > 30) ≤ %.2g\n", output.Bound.At(30))
	// Output:
	// stable: true
	// 0.0013·exp(−0.182·x)
	// 2.36·exp(−0.735·x)
	// 1.77·exp(−1.295·x)
	// P(backlog > 30) ≤ 5.6e-06
}
