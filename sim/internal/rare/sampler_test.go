package rare

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

var effort = flag.Int("effort", 1, "multiplies the seeds and the random cases of the statistical tests")

var inf = math.Inf(1)

func flow(count int, source sources.Source) topology.Flow {
	return topology.Flow{Name: "f", Count: count, Source: source}
}

// reference is a queue whose overflow is known.
type reference struct {
	name            string
	capacity, level float64
	flow            topology.Flow
	overflow        float64
}

func periodicBatches(n int, load, level float64) reference {
	return reference{fmt.Sprintf("ndd1/n=%d,load=%g,b=%g", n, load, level), 1, level,
		flow(n, sources.OnOff{Sigma: 1, Rho: load / float64(n), Peak: inf}), ndd1(n, float64(n)/load, level)}
}

func markovFluid(n int, lambda, c, level float64) reference {
	rho := lambda / (1 + lambda)
	return reference{fmt.Sprintf("ams/n=%d,c=%g,b=%g", n, c, level), c, level,
		flow(n, sources.Markov{Sigma: 1 - rho, Rho: rho, Peak: 1}), ams(n, lambda, c, level)}
}

func mustAsk(t testing.TB, node topology.Node, question Question, flows ...topology.Flow) *Sampler {
	t.Helper()
	s, err := New(node, flows, question)
	if err != nil {
		t.Fatalf("%v: %+v of %+v with a buffer of %g", err, question, flows, node.Limit())
	}
	return s
}

func overflowAt(level float64) Question {
	return Question{Metrics: []metrics.Metric{metrics.Overflow}, Level: level}
}

func mustNew(t testing.TB, node topology.Node, level float64, flows ...topology.Flow) *Sampler {
	t.Helper()
	return mustAsk(t, node, overflowAt(level), flows...)
}

func (ref reference) sampler(t testing.TB) *Sampler {
	return mustNew(t, topology.Node{Capacity: ref.capacity}, ref.level, ref.flow)
}

// mean is a sample mean and its standard error.
type mean struct{ value, se float64 }

func meanOf(samples []float64) mean {
	m, sd := stat.MeanStdDev(samples, nil)
	return mean{m, sd / math.Sqrt(float64(len(samples)))}
}

func (m mean) agrees(other mean) bool {
	return math.Abs(m.value-other.value) <= 4*math.Hypot(m.se, other.se)
}

// ratioOf is the ratio of two means.
func ratioOf(xs, ys []float64) mean {
	ratio, residuals := floats.Sum(xs)/floats.Sum(ys), make([]float64, len(xs))
	return mean{ratio, meanOf(floats.AddScaledTo(residuals, xs, -ratio, ys)).se / meanOf(ys).value}
}

// estimateOf samples until a metric's 95% interval is within the precision.
func estimateOf(t testing.TB, s *Sampler, metric metrics.Metric, seed uint64, precision float64) (got mean, samples int) {
	t.Helper()
	var xs, ys []float64
	var r random.Stream
	for goal := 512; goal < 1e6; goal += goal / 4 {
		for i := len(xs); i < goal; i++ {
			r.Seed(seed, 0, uint64(i))
			x, y := s.Pair(metric, s.Sample(&r))
			xs, ys = append(xs, x), append(ys, y)
		}
		if got = ratioOf(xs, ys); 1.96*got.se < precision*got.value {
			return got, goal
		}
	}
	t.Fatalf("the estimate %v does not converge", got)
	return got, 0
}

func estimate(t testing.TB, s *Sampler, seed uint64, precision float64) (overflow mean, samples int) {
	t.Helper()
	return estimateOf(t, s, metrics.Overflow, seed, precision)
}

func TestFormulasGiveKnownValues(t *testing.T) {
	for _, c := range [][2]float64{
		{ndd1(100, 125, 5), 0.0633722}, {ndd1(100, 125, 30), 1.45617e-13},
		{md1(0.9, 100.5), 8.48755e-10}, {md1(0.7, 0.5), 0.574280},
		{newMG1([]batches{{0.7, 1, false}}, 0.5).overflow[1200], 0.574280},
		{ams(1, 0.5, 0.5, 1), 0.245253}, {ams(10, 0.5, 4.5, 1), 0.127468}, {ams(10, 0.5, 4.5, 10), 1.96615e-4},
	} {
		if !(math.Abs(c[0]/c[1]-1) < 1e-5) {
			t.Errorf("got %g, want %g", c[0], c[1])
		}
	}
}

func exactCases() []reference {
	return []reference{
		periodicBatches(10, 0.8, 4.8), periodicBatches(10, 0.8, 9.2), periodicBatches(100, 0.8, 10.5),
		periodicBatches(100, 0.8, 28.5), periodicBatches(1000, 0.8, 15), periodicBatches(1000, 0.8, 53),
		// Level 0, a probability that is not small, the largest backlog, and a light load.
		periodicBatches(10, 0.8, 0), periodicBatches(100, 1e-9, 0), periodicBatches(1, 0.5, 0.3),
		periodicBatches(10, 0.8, 9.9999), periodicBatches(100, 0.8, 90), periodicBatches(100, 1e-4, 2.99),
		periodicBatches(100_000, 0.5, 21),
		markovFluid(10, 0.5, 4.5, 7.5), markovFluid(10, 0.5, 4.5, 37), markovFluid(100, 0.5, 65.5, 0.15),
		markovFluid(100, 0.5, 35.5, 190), markovFluid(10, 0.5, 9.5, 0), markovFluid(10, 0.5, 9.5, 1),
		markovFluid(1, 0.1, 0.5, 12), markovFluid(1000, 0.001, 5.5, 7),
		{"md1", 1, 100.5, flow(3, sources.ExpOff{Sigma: 1, Rho: 0.3, Peak: inf}), md1(0.9, 100.5)},
		{"md1/light", 1, 3.5, flow(1, sources.ExpOff{Sigma: 1, Rho: 0.001, Peak: inf}), md1(0.001, 3.5)},
		{"md1/from fluid", 1, 9, flow(2, sources.ExpOff{Sigma: 1, Rho: 0.1, Peak: 1e7}), md1(0.2, 9)},
		{"mm1", 2, 100, flow(5, sources.Markov{Sigma: 2, Rho: 0.2, Peak: inf}), 0.5 * math.Exp(-25)},
		{"mm1/far", 1, 620, flow(1, sources.Markov{Sigma: 1, Rho: 0.5, Peak: inf}), 0.5 * math.Exp(-310)},
		// One periodic source is above 3 for 0.4682927 of the time.
		{"single", 1, 3, flow(1, sources.OnOff{Sigma: 10, Rho: 0.6, Peak: 3, Plateau: 40.0 / 3}), 0.4682927},
	}
}

func TestMeetsExactValues(t *testing.T) {
	for _, ref := range exactCases() {
		t.Run(ref.name, func(t *testing.T) {
			more := min(*effort, 4)
			got, samples := estimate(t, ref.sampler(t), 1, 0.1/math.Sqrt(float64(more)))
			if !got.agrees(mean{value: ref.overflow}) || samples > 10_000*more {
				t.Errorf("got %v from %d samples, want %g", got, samples, ref.overflow)
			}
		})
	}
}

func TestIntervalsCover(t *testing.T) {
	for _, ref := range []reference{
		periodicBatches(10, 0.8, 7), periodicBatches(30, 0.5, 13), markovFluid(10, 0.5, 4.5, 37), markovFluid(10, 0.5, 9.5, 1),
	} {
		s, seeds, covered := ref.sampler(t), 40**effort, 0
		for seed := range seeds {
			if got, _ := estimate(t, s, uint64(seed), 0.15); math.Abs(got.value-ref.overflow) <= 1.96*got.se {
				covered++
			}
		}
		coverage := float64(covered) / float64(seeds)
		t.Logf("%s (%.2g): %.1f%% of %d intervals cover", ref.name, ref.overflow, 100*coverage, seeds)
		if math.Abs(coverage-0.95) > 4*math.Sqrt(0.95*0.05/float64(seeds)) {
			t.Errorf("%s: the coverage is not 95%%", ref.name)
		}
	}
}

// compareWithCounting counts in runs of the given length, after a warm-up as long. It compares
// each metric of the node and of the first flow, unless counting would see too little of it.
func compareWithCounting(t *testing.T, node topology.Node, flows []topology.Flow, level, length float64, runs int, rarest float64) {
	t.Helper()
	r := rand.New(rand.NewPCG(1, 2))
	counts := make([]counted, runs)
	for i := range counts {
		counts[i] = count(node, flows, level, length, 4*length, r)
	}
	for _, row := range everyRow {
		xs, ys := make([]float64, runs), make([]float64, runs)
		for i, c := range counts {
			xs[i], ys[i] = c.pair(row.metric, row.ofFlow)
		}
		want := ratioOf(xs, ys)
		s, err := New(node, flows, row.question(level, flows))
		switch {
		case err == nil && s.Impossible() && want.value > 1e-9:
			t.Errorf("%v at %g is called impossible, but %+v give %v", row, level, flows, want)
		case want.value < rarest:
		case err != nil:
			t.Errorf("%v: %v", row, err)
		default:
			got, _ := estimateOf(t, s, row.metric, 1, 0.1/math.Sqrt(float64(min(*effort, 10))))
			t.Logf("%v: sampled %.4g, counted %.4g", row, got, want)
			if !got.agrees(want) {
				t.Errorf("%v, level %g, buffer %g, flows %+v:\nsampled %v, counted %v", row, level, node.Limit(), flows, got, want)
			}
		}
	}
}

// row is a metric of the node, or of its first flow.
type row struct {
	metric metrics.Metric
	ofFlow bool
}

var everyRow = []row{
	{metrics.Overflow, false}, {metrics.FreezeOut, false}, {metrics.DelayTail, false}, {metrics.DelayTail, true}, {metrics.Loss, false}, {metrics.Loss, true},
}

func (r row) question(level float64, flows []topology.Flow) Question {
	q := Question{Metrics: []metrics.Metric{r.metric}, Level: level}
	if r.ofFlow {
		q.Source = flows[0].Source
	}
	return q
}

func TestAgreesWithCountingForMixedFluidNearOneInTenThousand(t *testing.T) {
	compareWithCounting(t, topology.Node{Capacity: 1}, []topology.Flow{
		flow(6, sources.OnOff{Sigma: 1, Rho: 0.03, Peak: 2}),
		flow(3, sources.OnOff{Sigma: 1.5, Rho: 0.05, Peak: 0.6, Plateau: 3}),
		flow(2, sources.Markov{Sigma: 0.5, Rho: 0.02, Peak: 0.8}),
		flow(2, sources.ExpOff{Sigma: 1, Rho: 0.03, Peak: 1.5}),
	}, 4.7, 70, 8000**effort, 1e-5)
}

func randomFlows(r *rand.Rand, load float64) []topology.Flow {
	flows := make([]topology.Flow, 1+r.IntN(4))
	for i := range flows {
		n := 1 + r.IntN(5)
		rho := load / float64(n*len(flows))
		sigma, peak := rho*(4+16*r.Float64()), rho*1.2+3*r.Float64()*r.Float64()
		if r.IntN(3) == 0 {
			peak = inf
		}
		kinds := []sources.Source{
			sources.OnOff{Sigma: sigma, Rho: rho, Peak: peak},
			sources.OnOff{Sigma: sigma, Rho: rho, Peak: peak, Plateau: 10 * r.Float64()},
			sources.ExpOff{Sigma: sigma, Rho: rho, Peak: peak},
			sources.Markov{Sigma: sigma, Rho: rho, Peak: peak},
			sources.Constant{Rho: rho},
		}
		flows[i] = flow(n, kinds[r.IntN(len(kinds))])
	}
	return flows
}

func TestAgreesWithCountingOnRandomQueues(t *testing.T) {
	for seed := range 3 * *effort {
		r := rand.New(rand.NewPCG(uint64(seed), 7))
		node, level := topology.Node{Capacity: 1}, max(4*r.Float64()-0.5, 0)
		if buffer := level + 0.1 + r.Float64(); r.IntN(2) == 0 {
			node.Buffer = &buffer
		}
		flows := randomFlows(r, 0.3+0.4*r.Float64())
		t.Run(fmt.Sprint(seed), func(t *testing.T) { compareWithCounting(t, node, flows, level, 500, 200, 0.003) })
	}
}

func TestKnowsTheLargestBacklog(t *testing.T) {
	buffer := 2.0
	for name, c := range map[string]struct {
		node    topology.Node
		flows   []topology.Flow
		largest float64
	}{
		"batches": {topology.Node{Capacity: 1}, []topology.Flow{flow(3, sources.OnOff{Sigma: 0.1, Rho: 0.2, Peak: inf})}, 0.3},
		"peaks":   {topology.Node{Capacity: 1}, []topology.Flow{flow(4, sources.OnOff{Sigma: 1.9, Rho: 0.1, Peak: 2})}, 7},
		"buffer":  {topology.Node{Capacity: 1, Buffer: &buffer}, []topology.Flow{flow(4, sources.Markov{Sigma: 1, Rho: 0.1, Peak: 2})}, 2},
		// The envelopes allow 9.5, but the short bursts are silent when the long one ends.
		"unlike periods": {topology.Node{Capacity: 1}, []topology.Flow{
			flow(1, sources.OnOff{Sigma: 1, Rho: 0.1, Peak: inf}), flow(1, sources.OnOff{Sigma: 12, Rho: 0.2, Peak: 2.6})}, 9},
	} {
		if !mustNew(t, c.node, c.largest, c.flows...).Impossible() {
			t.Errorf("%s: the backlog cannot exceed %g", name, c.largest)
		}
		if s := mustNew(t, c.node, c.largest*0.999, c.flows...); s.Impossible() {
			t.Errorf("%s: the backlog can come close to %g", name, c.largest)
		} else {
			estimate(t, s, 1, 0.2)
		}
	}
	for _, flows := range [][]topology.Flow{
		nil,
		{flow(3, sources.Constant{Rho: 0.1})},
		{flow(3, sources.Markov{Sigma: 1, Rho: 0.05, Peak: 0.1}), flow(0, sources.Packets{})},
	} {
		if !mustNew(t, topology.Node{Capacity: 0.3}, 0, flows...).Impossible() {
			t.Errorf("%+v never queue", flows)
		}
	}
}

// At level 0 the queue must not fill when exactly 3 of the 4 sources are on.
func TestPeaksThatAddUpToTheCapacity(t *testing.T) {
	flows := []topology.Flow{flow(4, sources.OnOff{Sigma: 1, Rho: 0.04, Peak: 0.1})}
	compareWithCounting(t, topology.Node{Capacity: 0.3}, flows, 0, 50, 4000, 1e-4)
}

func TestSaysWhyItDoesNotApply(t *testing.T) {
	buffer, plain := 50.0, sources.OnOff{Sigma: 1, Rho: 0.001, Peak: inf}
	shaped := flow(2, plain)
	shaped.Shape = &sources.Envelope{Sigma: 1, Rho: 1, Peak: 2}
	for want, c := range map[string]struct {
		buffer *float64
		flows  []topology.Flow
	}{
		"is shaped":    {nil, []topology.Flow{shaped}},
		"fixed phases": {nil, []topology.Flow{flow(2, sources.OnOff{Sigma: 1, Rho: 0.1, Peak: 2, Phase: sources.Aligned})}},
		"is not onoff": {nil, []topology.Flow{flow(2, sources.Trace{})}},
		"load below 1": {&buffer, []topology.Flow{flow(2, sources.Markov{Sigma: 1, Rho: 0.6, Peak: 2})}},
		"below 1e-140": {nil, []topology.Flow{flow(2, sources.Markov{Sigma: 0.01, Rho: 0.1, Peak: 2})}},
		"too far apart": {nil, []topology.Flow{
			flow(2, sources.Markov{Sigma: 5, Rho: 0.1, Peak: 2}), flow(2, sources.OnOff{Sigma: 1e-7, Rho: 0.1, Peak: 2})}},
	} {
		_, err := New(topology.Node{Capacity: 1, Buffer: c.buffer}, c.flows, overflowAt(40))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestSamplesDependOnTheStreamAlone(t *testing.T) {
	fluid := flow(10, sources.Markov{Sigma: 1, Rho: 0.05, Peak: 0.3})
	for _, flows := range [][]topology.Flow{
		{fluid},
		{fluid, flow(5, sources.ExpOff{Sigma: 1, Rho: 0.02, Peak: 2}), flow(5, sources.OnOff{Sigma: 1, Rho: 0.02, Peak: inf})},
	} {
		sample := func(s *Sampler, index int) float64 {
			var r random.Stream
			r.Seed(1, 0, uint64(index))
			return s.Sample(&r).above
		}
		used, other := mustNew(t, topology.Node{Capacity: 1}, 20, flows...), mustNew(t, topology.Node{Capacity: 1}, 20, flows...)
		for i := range 100 {
			if got, want := sample(used, i), sample(other.Clone(), i); got != want {
				t.Fatalf("sample %d is %g after others and %g on its own", i, got, want)
			}
		}
		var r random.Stream
		if allocations := testing.AllocsPerRun(200, func() { used.Sample(&r) }); allocations > 0 {
			t.Errorf("a sample allocates %g times", allocations)
		}
	}
}

// BenchmarkFivePercent is the time to prepare a sampler and reach ±5%.
func BenchmarkFivePercent(b *testing.B) {
	for _, ref := range append(exactCases(), markovFluid(1000, 0.5, 410.5, 10), markovFluid(1000, 0.5, 380.5, 53), periodicBatches(100_000, 0.8, 63)) {
		b.Run(ref.name, func(b *testing.B) {
			for b.Loop() {
				got, samples := estimate(b, ref.sampler(b), 1, 0.05)
				b.ReportMetric(float64(samples), "samples")
				b.ReportMetric(-math.Log10(ref.overflow), "digits")
				b.ReportMetric(got.value/ref.overflow, "of-exact")
			}
		})
	}
}
