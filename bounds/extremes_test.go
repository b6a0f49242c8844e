package bounds

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// extremeNode has loads, counts, peaks and sizes many orders of magnitude apart.
func extremeNode(rng *rand.Rand) (*topology.Network, metrics.Request) {
	capacity, load := logUniform(rng, 1e-6, 1e12), logUniform(rng, 1e-9, 1)
	if rng.IntN(2) == 0 {
		load = 1 - logUniform(rng, 1e-7, 1)
	}
	flows, markov := make([]topology.Flow, 1+rng.IntN(2)), rng.IntN(4) == 0
	size := logUniform(rng, 1e-6, 1e9)
	for i := range flows {
		count := int(logUniform(rng, 1, 3000))
		e := sources.Envelope{Sigma: size * logUniform(rng, 1e-4, 1e4), Rho: capacity * load / float64(count*len(flows)), Peak: noPeak}
		if rng.IntN(3) > 0 {
			e.Peak = e.Rho * (1 + logUniform(rng, 1e-6, 1e14))
		}
		if flows[i] = onOff(count, e.Sigma, e.Rho, e.Peak); markov {
			flows[i].Source = sources.Markov(e)
		}
	}
	levels := []float64{0, size * logUniform(rng, 1e-12, 1e-3), size * logUniform(rng, 1e-3, 1e3), size * logUniform(rng, 1e3, 1e12)}
	return oneNode(capacity, flows...), metrics.Request{Overflow: levels, DelayQuantile: []float64{1 - 1e-9}}
}

func TestExtremeParameters(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	for range 40 {
		net, request := extremeNode(rng)
		rows, err := Compute(net, request)
		if err != nil {
			t.Fatal(err)
		}
		atLowerLevel := map[string]float64{}
		for _, row := range rows {
			for _, skipped := range row.Skipped {
				if skipped.Reason == errOutOfRange.Error() {
					t.Errorf("%+v: %s is not a number at %+v", *net, skipped.Name, row.Key)
				}
			}
			for _, b := range row.Bounds {
				limit, seen := atLowerLevel[b.Name]
				if row.Key.Metric != metrics.Overflow {
					limit = math.Inf(1)
				} else if atLowerLevel[b.Name] = b.Value; !seen || b.Name == "bahadur-rao" || b.Name == "bernoulli" {
					limit = 1 // a factor or a search keeps these two from falling steadily
				}
				if b.Value < 0 || b.Value > limit*(1+1e-6) {
					t.Errorf("%+v: %s is %g at %+v, beyond %g", *net, b.Name, b.Value, row.Key, limit)
				}
			}
		}
	}
}
