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
			if got := c.logMGF(tilt{}, window); math.Abs(got) > 1e-10 {
				t.Errorf("%+v, t = %g: the total probability is exp(%g)", c.model, window, got)
			}
			if own, _ := c.source.sending(); math.Abs(own.logMGF(tilt{}, window)) > 1e-10 {
				t.Errorf("%+v, t = %g: the total probability is not 1", own, window)
			}
			theta := 1e-3 / (1 + window)
			if got := (c.logMGF(tilt{theta: 2 * theta}, window)/-2 + 2*c.logMGF(tilt{theta: theta}, window)) / theta / window; math.Abs(got/0.3-1) > 1e-4 {
				t.Errorf("%+v, t = %g: the mean rate is %g", c.model, window, got)
			}
		}
	}
}

// undone draws under a tilt, and gives the weighted means of 1 and of the volumes before,
// inside and beyond the window.
func undone(m model, count int, by tilt, window float64, seed uint64) (means [4]mean) {
	times := []float64{window / 3, window, window + 1}
	laws, logMGF := []law{m.tilted(count, by, window, times[2])}, float64(count)*m.logMGF(by, window)
	var p past
	var r random.Stream
	r.Seed(seed, 0, 0)
	var columns [4][]float64
	for range 5000 {
		p.draw(laws, 0, times[2], &r)
		values, weight := [4]float64{3: 1}, 0.0
		for i, t := range times {
			p.readTo(t)
			if values[i] = p.all.volumeAt(t); t == window {
				weight = math.Exp(logMGF - by.theta*values[i] - by.eta*p.classes[0].bursts)
			}
		}
		for i, value := range values {
			columns[i] = append(columns[i], weight*value)
		}
	}
	for i, column := range columns {
		means[i] = meanOf(column)
		means[i].se += means[i].value / float64(len(column)) // for what was too rare to be drawn
	}
	return means
}

// Undoing a tilt must give back total probability 1 and the mean rate, and for a copy that
// is sending, the means that it has without the tilt.
func TestTiltedLawsUndoToTheTrueOnes(t *testing.T) {
	for _, c := range everyModel(t) {
		own, _ := c.source.sending()
		for _, window := range []float64{0.2, 1.5, 9} {
			for _, by := range []tilt{{0.3, 0}, {0.4, -0.5}, {0.05, 0.4}} {
				sendingBy, plainBy := by, by
				if own.bursts(0, window).usual == 0 {
					sendingBy.eta = 0
				}
				if c.bursts(0, window).usual == 0 {
					plainBy.eta = 0
				}
				plain, sending, untilted := undone(c.model, 2, plainBy, window, 1), undone(own, 1, sendingBy, window, 2), undone(own, 1, tilt{}, window, 3)
				for i, want := range []float64{0.2 * window, 0.6 * window, 0.6 * (window + 1), 1} {
					if !plain[i].agrees(mean{value: want}) || !sending[i].agrees(untilted[i]) {
						t.Errorf("%+v, t = %g, %v: mean %d is %v for %g, and %v for %v", c.model, window, by, i, plain[i], want, sending[i], untilted[i])
					}
				}
			}
		}
	}
}
