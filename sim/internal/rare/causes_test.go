package rare

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func logUniform(r *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, r.Float64())
}

// disguise is one of the kinds of source that come as close to Poisson batches as makes no difference.
func (b batches) disguise(r *rand.Rand) topology.Flow {
	const copies = 1 << 30
	peak := []float64{inf, 1e6}[r.IntN(2)]
	switch {
	case b.varied:
		return flow(1, sources.Markov{Sigma: b.size, Rho: b.load, Peak: peak})
	case r.IntN(2) == 0 && (*effort > 1 || peak == inf): // fluid exp-off is slow to prepare
		return flow(1, sources.ExpOff{Sigma: b.size, Rho: b.load, Peak: peak})
	}
	return flow(copies, sources.OnOff{Sigma: b.size, Rho: b.load / copies, Peak: peak})
}

// Small bursts and one or two kinds of rare, large ones: any of them, or several together, may be the cause.
func TestFindsEveryCauseAmongBatches(t *testing.T) {
	covered, cases := 0, 10**effort
	for seed := range cases {
		r := rand.New(rand.NewPCG(uint64(seed), 11))
		traffic := []batches{{logUniform(r, 1e-3, 0.7), 1, r.IntN(2) == 0}}
		level := logUniform(r, 1.5, 30)
		for range 1 + r.IntN(2) {
			size := []float64{level * logUniform(r, 0.2, 1.5), logUniform(r, 2, 1e4)}[r.IntN(2)]
			traffic = append(traffic, batches{logUniform(r, 1e-9, 1e-3), size, r.IntN(2) == 0})
		}
		r.Shuffle(len(traffic), func(i, j int) { traffic[i], traffic[j] = traffic[j], traffic[i] })
		var flows []topology.Flow
		for _, b := range traffic {
			flows = append(flows, b.disguise(r))
		}
		row, node := everyRow[r.IntN(len(everyRow))], topology.Node{Capacity: 1}
		buffer, followed := 2*level, traffic
		if row.ofFlow {
			followed = traffic[:1]
		}
		exact, lost := newMG1(traffic, buffer), 0.0
		top := len(exact.overflow) - 1
		if row.metric == metrics.Loss || r.IntN(2) == 0 && row != everyRow[3] {
			node.Buffer, exact = &buffer, exact.limited()
			lost = exact.found(followed, top)
		}
		found := exact.found(followed, top/2)
		want := map[metrics.Metric]float64{
			metrics.Overflow: exact.overflow[top/2], metrics.FreezeOut: found, metrics.Loss: lost, metrics.DelayTail: (found - lost) / (1 - lost),
		}[row.metric]
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			s := mustAsk(t, node, row.question(level, flows), flows...)
			got, samples := estimateOf(t, s, row.metric, uint64(seed), 0.1)
			t.Logf("%v: %.3g of %.3g from %d samples of %.0f ns, after %.2g s", row, got.value/want, want, samples, s.Cost(), s.Preparation()/1e9)
			if got.se < 1e-6*got.value { // all samples were alike, so the rule of three gives the interval, as in a run
				got.se = 3 / float64(samples) / 1.96 * got.value
			}
			if got.se += 1e-4 * want; !got.agrees(mean{value: want}) {
				t.Errorf("got %v, want %g: level %g, buffer %g, %#v", got, want, level, node.Limit(), flows)
			}
			if math.Abs(got.value-want) <= 1.96*got.se {
				covered++
			}
		})
	}
	t.Logf("%d of %d intervals cover", covered, cases)
}

func TestMeetsExactValuesWithARareCause(t *testing.T) {
	small := batches{0.5, 1, true}
	for _, c := range []struct {
		large batches
		level float64
	}{{batches{1e-6, 100, true}, 40}, {batches{1e-6, 100, true}, 27}, {batches{1e-6, 1e3, true}, 27}, {batches{1e-6, 30, true}, 300}, {batches{1e-12, 1.9, true}, 100}} {
		flows := []topology.Flow{flow(1, sources.Markov{Sigma: 1, Rho: 0.5, Peak: inf}), flow(1, sources.Markov{Sigma: c.large.size, Rho: c.large.load, Peak: inf})}
		got, _ := estimate(t, mustNew(t, topology.Node{Capacity: 1}, c.level, flows...), 1, 0.15)
		if want := mh2(small, c.large, c.level); !got.agrees(mean{value: want}) {
			t.Errorf("%v: got %v, want %g", c, got, want)
		}
	}
}

// The mixture must hold where the quicker method usually serves.
func TestMixtureReachesTheSmallestProbabilities(t *testing.T) {
	q, _, _ := newQueue(topology.Node{Capacity: 1}, []topology.Flow{flow(1, sources.Markov{Sigma: 1, Rho: 0.5, Peak: inf})})
	q.level = 620
	e, err := trainMixture(&q, []sender{{noClass, 1}}, maxRarity)
	if err != nil {
		t.Fatal(err)
	}
	if got, _ := estimate(t, &Sampler{above: e}, 1, 0.15); !got.agrees(mean{value: 0.5 * math.Exp(-310)}) {
		t.Errorf("got %v, want %g", got, 0.5*math.Exp(-310))
	}
}

// lossCase is a queue of rate 1 whose loss is known.
type lossCase struct {
	name         string
	buffer, loss float64
	flow         topology.Flow
}

func lossCases() []lossCase {
	// For Poisson batches the loss follows from the overflow without a buffer.
	dam := func(load, overflow float64) float64 { return (1 - load) / load * overflow / (1 - overflow) }
	fluid := func(name string, rho, peak, buffer float64) lossCase {
		return lossCase{name, buffer, oneFluidLoss(rho, peak, 1, buffer), flow(1, sources.Markov{Sigma: peak - rho, Rho: rho, Peak: peak})}
	}
	return []lossCase{
		{"mm1", 40, dam(0.5, 0.5*math.Exp(-20)), flow(1, sources.Markov{Sigma: 1, Rho: 0.5, Peak: inf})},
		{"mm1/busy", 350, dam(0.95, 0.95*math.Exp(-17.5)), flow(1, sources.Markov{Sigma: 1, Rho: 0.95, Peak: inf})},
		{"md1", 44.5, dam(0.8, md1(0.8, 44.5)), flow(4, sources.ExpOff{Sigma: 1, Rho: 0.2, Peak: inf})},
		{"md1/periodic", 44.5, dam(0.8, md1(0.8, 44.5)), flow(1<<20, sources.OnOff{Sigma: 1, Rho: 0.8 / (1 << 20), Peak: inf})},
		// Of two periodic batches, one loses 0.5 − gap where it follows the other by less than 0.5.
		{"2dd1", 1.5, 0.125e-8, flow(2, sources.OnOff{Sigma: 1, Rho: 1e-8, Peak: inf})},
		fluid("fluid", 0.5, 2, 29), fluid("fluid/barely", 0.5, 1.001, 0.013), fluid("fluid/seldom", 1e-6, 3, 40),
	}
}

func (c lossCase) sampler(t testing.TB) *Sampler {
	return mustAsk(t, topology.Node{Capacity: 1, Buffer: &c.buffer}, Question{Metrics: []metrics.Metric{metrics.Loss}}, c.flow)
}

func TestMeetsExactLosses(t *testing.T) {
	for _, c := range lossCases() {
		if got, _ := estimateOf(t, c.sampler(t), metrics.Loss, 1, 0.12); !got.agrees(mean{c.loss, 1e-6 * c.loss}) {
			t.Errorf("%s: got %v, want %g", c.name, got, c.loss)
		}
	}
}

// More traffic never means less overflow, whichever part of it is the cause.
func TestOverflowIsAtLeastThatOfEachPart(t *testing.T) {
	for seed := range 2 * *effort {
		r := rand.New(rand.NewPCG(uint64(seed), 13))
		level, node := logUniform(r, 1, 30), topology.Node{Capacity: 1}
		flows := make([]topology.Flow, 2+r.IntN(2))
		for i := range flows {
			n, load, sigma := 1+r.IntN(3), logUniform(r, 1e-7, 1e-3), logUniform(r, 1, 1e3)
			if i == 0 {
				n, load, sigma = 1+r.IntN(40), logUniform(r, 0.003, 0.6), 1
			}
			e := sources.Envelope{Sigma: sigma, Rho: load / float64(n), Peak: []float64{inf, 1 + logUniform(r, 1e-3, 100), 0.7}[r.IntN(3)]}
			flows[i] = flow(n, []sources.Source{sources.Markov(e), sources.ExpOff(e), sources.OnOff{Sigma: e.Sigma, Rho: e.Rho, Peak: e.Peak}}[r.IntN(3)])
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			overflow := func(flows ...topology.Flow) (got mean) {
				if s, err := New(node, flows, overflowAt(level)); errors.Is(err, ErrTooRare) || err == nil && s.Impossible() {
					return got
				}
				s := mustNew(t, node, level, flows...)
				got, samples := estimate(t, s, 1, 0.15)
				t.Logf("%.3g from %d samples of %.0f ns, after %.2g s", got.value, samples, s.Cost(), s.Preparation()/1e9)
				return got
			}
			whole := overflow(flows...)
			for i := range flows {
				if part := overflow(slices.Delete(slices.Clone(flows), i, i+1)...); part.value > whole.value && !part.agrees(whole) {
					t.Errorf("level %g: %#v give %v, and without flow %d %v", level, flows, whole, i, part)
				}
			}
		})
	}
}

// BenchmarkLoss is the time to prepare a sampler and reach ±5%.
func BenchmarkLoss(b *testing.B) {
	for _, c := range lossCases() {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				got, samples := estimateOf(b, c.sampler(b), metrics.Loss, 1, 0.05)
				b.ReportMetric(float64(samples), "samples")
				b.ReportMetric(-math.Log10(c.loss), "digits")
				b.ReportMetric(got.value/c.loss, "of-exact")
			}
		})
	}
}

// A buffer forgets a burst as soon as it has drained, however much of the burst was lost.
func TestBurstsFarLargerThanTheBuffer(t *testing.T) {
	const size, load = 1e6, 1e-4
	buffer, small := 40.0, batches{0.5, 1, true}
	for _, large := range []sources.Source{
		sources.Markov{Sigma: size, Rho: load, Peak: inf}, sources.Markov{Sigma: size, Rho: load, Peak: 1e9},
		sources.ExpOff{Sigma: size, Rho: load, Peak: inf}, sources.OnOff{Sigma: size, Rho: load, Peak: 1e9},
	} {
		_, varied := large.(sources.Markov)
		traffic, flows := []batches{small, {load, size, varied}}, []topology.Flow{flow(1, sources.Markov{Sigma: 1, Rho: 0.5, Peak: inf}), flow(1, large)}
		exact := newMG1(traffic, buffer).limited()
		top := len(exact.overflow) - 1
		for row, want := range map[row]float64{
			{metrics.Overflow, false}: exact.overflow[top*9/10], {metrics.Loss, false}: exact.found(traffic, top), {metrics.Loss, true}: exact.found(traffic[:1], top),
		} {
			s := mustAsk(t, topology.Node{Capacity: 1, Buffer: &buffer}, row.question(0.9*buffer, flows), flows...)
			if got, _ := estimateOf(t, s, row.metric, 1, 0.1); !got.agrees(mean{want, 1e-3 * want}) {
				t.Errorf("%+v, %v: got %v, want %g", large, row, got, want)
			}
		}
	}
}
