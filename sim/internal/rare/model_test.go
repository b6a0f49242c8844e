package rare

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sources"
)

func everyModel(t *testing.T) []class {
	var classes []class
	for _, peak := range []float64{0.35, 2, inf} {
		for _, source := range []sources.Source{
			sources.OnOff{Sigma: 1, Rho: 0.3, Peak: peak}, sources.OnOff{Sigma: 1, Rho: 0.3, Peak: peak, Plateau: 2},
			sources.ExpOff{Sigma: 1, Rho: 0.3, Peak: peak}, sources.Markov{Sigma: 1, Rho: 0.3, Peak: peak},
		} {
			c, err := classOf(flow(1, source))
			if err != nil {
				t.Fatal(err)
			}
			classes = append(classes, c)
		}
	}
	return classes
}

// An error in a normalizer is multiplied by the number of sources.
func TestNormalizersKeepTheirDigits(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, c := range everyModel(t) {
		for range 50 {
			window := math.Pow(10, 9*r.Float64()-5)
			if got := c.logMGF(0, window); math.Abs(got) > 1e-10 {
				t.Errorf("%+v, t = %g: the total probability is exp(%g)", c.model, window, got)
			}
			theta := 1e-3 / (1 + window)
			if got := (c.logMGF(2*theta, window)/-2 + 2*c.logMGF(theta, window)) / theta / window; math.Abs(got/0.3-1) > 1e-4 {
				t.Errorf("%+v, t = %g: the mean rate is %g", c.model, window, got)
			}
		}
	}
}

// Undoing the tilt must give back total probability 1, and the mean rate before,
// inside and beyond the window.
func TestTiltedLawsUndoToTheTrueOnes(t *testing.T) {
	const theta, samples = 0.3, 5000
	for _, c := range everyModel(t) {
		for _, window := range []float64{0.2, 1.5, 9} {
			times := []float64{window / 3, window, window + 1}
			law, logMGF := c.tilt(2, theta, window, times[2]), 2*c.logMGF(theta, window)
			var p past
			var r random.Stream
			r.Seed(1, 0, 0)
			var columns [4][]float64
			for range samples {
				p.reset(0)
				law.draw(&p, &r)
				p.sort(times[2])
				volumes := make([]float64, len(times))
				p.volumes(times, volumes)
				weight := math.Exp(logMGF - theta*volumes[1])
				for i, volume := range volumes {
					columns[i] = append(columns[i], weight*volume/(2*0.3*times[i]))
				}
				columns[3] = append(columns[3], weight)
			}
			for i, column := range columns {
				if got := meanOf(column); !got.agrees(mean{value: 1}) {
					t.Errorf("%+v, t = %g: mean %d is %v of the true one", c.model, window, i, got)
				}
			}
		}
	}
}
