package sources_test

import (
	"fmt"

	"github.com/fluidsim/fluidsim/sources"
)

func Example() {
	source := sources.OnOff{Sigma: 10, Rho: 0.5, Peak: 3, Plateau: 6}
	envelope, _ := source.Envelope()
	fmt.Println("a burst of", envelope.BurstVolume(), "lasts", envelope.BurstTime())
	fmt.Println("and comes every", source.Period())
	// Output:
	// a burst of 12 lasts 4
	// and comes every 30
}

func ExampleTrace_Envelope() {
	trace := sources.Trace{Times: []float64{0, 1, 4}, Sizes: []float64{4, 5, 3}, Rho: 3}
	envelope, _ := trace.Envelope()
	fmt.Println("mean rate", trace.MeanRate(), "sigma", envelope.Sigma)
	// Output: mean rate 2 sigma 6
}
