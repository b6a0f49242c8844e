package rare

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// barely is traffic of which so many peaks of 1 pass the capacity by a hair, and must last
// a time together to reach the level. Its bursts last 1, on average if they vary.
type barely struct {
	flow       topology.Flow
	peaks      int
	hair, time float64
}

func markovPeaks(n int, on float64) topology.Flow {
	return flow(n, sources.Markov{Sigma: 1 - on, Rho: on, Peak: 1})
}

// overflow is exact for Markov sources. For the others it is the chance that all
// bursts have lasted the time, which is right to within a few hairs.
func (b barely) overflow() float64 {
	on := b.flow.Rate() / float64(b.flow.Count)
	if _, varied := b.flow.Source.(sources.Markov); varied {
		return ams(b.flow.Count, on/(1-on), float64(b.peaks)-b.hair, b.hair*b.time)
	}
	return math.Pow(on*(1-b.time), float64(b.peaks))
}

// The other flows are so smooth that they only take their rate from the capacity.
func (b barely) others() map[string]topology.Flow {
	rate := b.hair / 100
	return map[string]topology.Flow{
		"constant": flow(1, sources.Constant{Rho: 3}),
		"poisson":  flow(1, sources.Markov{Sigma: rate * b.time / 20, Rho: rate, Peak: inf}),
		"periodic": flow(2, sources.OnOff{Sigma: rate * b.time / 20, Rho: rate / 2, Peak: inf}),
	}
}

func (b barely) queue(other topology.Flow) *queue {
	q, _, _ := newQueue(topology.Node{Capacity: float64(b.peaks) - b.hair + other.Rate()}, []topology.Flow{b.flow, other})
	q.level = b.hair * b.time
	return &q
}

// check uses the mixture even where the classical change of measure would serve.
func (b barely) check(t *testing.T, other topology.Flow, precision float64) {
	t.Helper()
	e, err := trainMixture(b.queue(other), []sender{{noClass, 1}}, maxRarity)
	if err != nil {
		t.Fatalf("%v: %+v", err, b)
	}
	got, samples := estimate(t, &Sampler{above: e}, 1, precision)
	if want := b.overflow(); !got.agrees(mean{want, b.hair * want}) || float64(samples)*precision*precision > 200 {
		t.Errorf("%+v: got %v from %d samples, want %g", b, got, samples, want)
	}
}

// The bursts may end at any moment after they have overflowed, and other traffic blurs the first such moment.
func TestPeaksThatBarelyPassTheCapacity(t *testing.T) {
	for seed := range 9 * *effort {
		r := rand.New(rand.NewPCG(uint64(seed), 17))
		n, on := 1+r.IntN(4), logUniform(r, 1e-3, 0.6)
		b := barely{markovPeaks(n, on), n, logUniform(r, 1e-6, 1e-3), (3 + 15*r.Float64()) / float64(n)}
		if fixed := []sources.Source{nil, sources.OnOff{Sigma: 1 - on, Rho: on, Peak: 1}, sources.ExpOff{Sigma: 1 - on, Rho: on, Peak: 1}}[seed%3]; fixed != nil {
			b.flow.Source, b.time = fixed, 0.1+0.85*r.Float64()
		}
		other := []string{"constant", "poisson", "periodic"}[seed/3%3]
		t.Run(fmt.Sprint(seed, other), func(t *testing.T) { b.check(t, b.others()[other], 0.02) })
	}
}

func TestSomeOfThePeaksBarelyPassTheCapacity(t *testing.T) {
	for _, b := range []barely{{markovPeaks(4, 6.6e-9), 3, 1e-5, 4.2}, {markovPeaks(3, 1.9e-7), 1, 2e-5, 12}} {
		b.check(t, b.others()["poisson"], 0.1)
	}
}

// Over short windows a tilt can seem to overflow by just so many bursts, where it takes one more.
// Such a span is far likelier than the truth, and would draw the samples away from the real cause.
func TestNoSpanIsFarLikelierThanTheOverflow(t *testing.T) {
	for seed := range 20 * *effort {
		r := rand.New(rand.NewPCG(uint64(seed), 19))
		peaks := 1 + r.IntN(4)
		b := barely{markovPeaks(peaks+1+r.IntN(3), logUniform(r, 1e-9, 1e-6)), peaks, logUniform(r, 1e-6, 1e-3), 12 / float64(peaks)}
		s := newSearch(b.queue(b.others()["periodic"]), []sender{{noClass, 1}}, 1, maxRarity)
		if rarity := -math.Log(b.overflow()); !s.refine(0) || s.least < rarity-4 {
			t.Errorf("%+v: the least exponent is %g, for an overflow of exp(−%g)", b, s.least, rarity)
		}
	}
}

// At a level near 0 the bursts may end even within the shortest windows.
func TestPeaksThatOverflowAtOnce(t *testing.T) {
	b := barely{flow(2, sources.OnOff{Sigma: 0.99, Rho: 0.01, Peak: 1}), 2, 1e-5, 1e-5}
	b.check(t, b.others()["constant"], 0.002)
}
