package sim_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// expectSampled allows each value four standard errors.
func expectSampled(t *testing.T, net *topology.Network, values ...known) {
	t.Helper()
	const precision = 0.08
	options := sim.Options{Seed: 1, Precision: precision}
	for _, v := range values {
		options.Only = append(options.Only, v.key)
	}
	result := mustRun(t, net, requestFor(values), options)
	for _, want := range values {
		e := find(t, result, want.key)
		if e.Method != sim.MethodImportanceSampling || !(math.Abs(e.Value-want.value) <= e.High-e.Low+1e-5*want.value) || halfWidth(e) > precision {
			t.Errorf("got %+v, want %g", e, want.value)
		}
	}
}

// At a load of 0.5, M/M/1 has the overflow exp(−x/2)/2, and a bit finds more than x with twice that chance.
func TestLossAndDelayAreSampled(t *testing.T) {
	net := link(1, flow("f", 1, sources.Markov{Sigma: 1, Rho: 0.2, Peak: inf}), flow("g", 1, sources.Markov{Sigma: 1, Rho: 0.3, Peak: inf}))
	net.Nodes[0].Latency = 3
	everywhere := func(metric metrics.Metric, level, value float64) (values []known) {
		for _, place := range [][2]string{{"link", ""}, {"link", "f"}, {"", "g"}} {
			values = append(values, known{at(metric, place[0], place[1], level), value, 0})
		}
		return values
	}
	expectSampled(t, net, append(everywhere(metrics.DelayTail, 43, math.Exp(-20)), everywhere(metrics.DelayQuantile, 1-1e-9, 3+2*math.Log(1e9))...)...)

	full := math.Exp(-20) / 2
	loss := full / (1 - full)
	expectSampled(t, buffered(net, 40), slices.Concat(
		everywhere(metrics.Loss, 0, loss),
		everywhere(metrics.DelayTail, 41, math.Exp(-19)-2*full),
		[]known{{atLink(metrics.FreezeOut, 38), math.Exp(-19) - full, 0}, {atLink(metrics.DelayQuantile, 1-1e-9), 3 - 2*math.Log(1e-9+2*full), 0}},
	)...)
}

func TestAQuantileIsZeroWhereFluidHardlyEverWaits(t *testing.T) {
	net := link(9.5, flow("f", 10, sources.Markov{Sigma: 1, Rho: 0.1, Peak: 1}))
	key := atLink(metrics.DelayQuantile, 0.99999)
	if e := estimateOf(t, net, key, sim.Options{Precision: 0.1, Only: []metrics.Key{key}}); e.Value != 0 || e.High != 0 {
		t.Errorf("got %+v", e)
	}
}

func TestARareLargeBurstIsFound(t *testing.T) {
	// The large flow alone gives 8.59e-7, and the small ones, which cannot reach the level, add under 1%.
	net := link(1, flow("small", 4, onOff(1, 0.001, inf)), flow("big", 1, sources.Markov{Sigma: 30, Rho: 1e-6, Peak: 100}))
	expectSampled(t, net, known{atLink(metrics.Overflow, 4.5), 8.62e-7, 0})
	// M/H₂/1.
	net = link(1, flow("p", 1, sources.Markov{Sigma: 1, Rho: 0.5, Peak: inf}), flow("r", 1, sources.Markov{Sigma: 100, Rho: 1e-6, Peak: inf}))
	expectSampled(t, net, known{atLink(metrics.Overflow, 40), 1.37e-6, 0})
}

// Counting finds these losses of some 0.5% in a tenth of the time that five samplers would take.
func TestALossThatAPilotSeesWellIsCounted(t *testing.T) {
	flows := []topology.Flow{
		flow("a", 10, onOff(1, 0.02, inf)), flow("b", 4, sources.Markov{Sigma: 2, Rho: 0.05, Peak: 2}),
		flow("c", 4, sources.Markov{Sigma: 1, Rho: 0.05, Peak: 3}), flow("d", 2, sources.Markov{Sigma: 1, Rho: 0.05, Peak: inf}),
	}
	key, options := atLink(metrics.Loss, 0), sim.Options{Engine: "exact", Precision: 0.02}
	if e := find(t, planned(t, buffered(link(1, flows...), 13), metrics.Request{}, options), key); e.Method != sim.MethodCounting {
		t.Errorf("got %+v", e)
	}
	// A pilot sees too little of this flow, which causes a quarter of the loss.
	flows = append(flows, flow("rare", 1, sources.Markov{Sigma: 200, Rho: 0.001, Peak: inf}))
	options.Only = []metrics.Key{key}
	if e := find(t, planned(t, buffered(link(1, flows...), 13), metrics.Request{}, options), key); e.Method != sim.MethodImportanceSampling {
		t.Errorf("beside a rare flow, got %+v", e)
	}
}

func TestSamplingKeepsToWhatPrioritiesLeaveOfFIFO(t *testing.T) {
	high, low := flow("high", 1, sources.Markov{Sigma: 1, Rho: 0.25, Peak: inf}), flow("low", 1, sources.Markov{Sigma: 1, Rho: 0.25, Peak: inf})
	high.Priority, high.Multicast = 1, []topology.Branch{{Name: "copy", Path: []string{"link", "next"}}}
	net := link(1, high, low)
	net.Nodes = append(net.Nodes, topology.Node{Name: "next", Capacity: 1})
	expectSampled(t, net, known{atLink(metrics.Overflow, 40), math.Exp(-20) / 2, 0}, known{at(metrics.DelayTail, "", "high", 40), math.Exp(-30), 0})

	full := math.Exp(-30) / 4
	expectSampled(t, buffered(net, 40), known{at(metrics.Loss, "link", "high", 0), 3 * full, 0})
	r := mustRun(t, net, metrics.Request{Overflow: []float64{39}, DelayTail: []float64{39}}, sim.Options{Replications: 32, Rare: "on"})
	for key, reason := range map[metrics.Key]string{
		atLink(metrics.Overflow, 39): "buffer for each", atLink(metrics.Loss, 0): "priorities", atLink(metrics.DelayTail, 39): "priorities",
		at(metrics.Loss, "link", "low", 0): "priorities", at(metrics.DelayTail, "", "copy", 39): "several nodes",
	} {
		if e := find(t, r, key); e.Method != sim.MethodCounting || e.Value == 0 && !strings.Contains(e.Note, reason) {
			t.Errorf("got %+v, want it counted because of %q", e, reason)
		}
	}
}

func TestASampledQuantileResumes(t *testing.T) {
	request, options := metrics.Request{DelayQuantile: []float64{1 - 1e-8}}, sim.Options{Engine: "stepped", Replications: 32}
	job := mustPrepare(t, mm1(0.5), request, options)
	saved, err := job.Start(sim.Shard{}).MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	again, state, err := sim.Resume(mm1(0.5), request, options, saved)
	if err == nil {
		err = again.Run(t.Context(), state, nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	key := atLink(metrics.DelayQuantile, 1-1e-8)
	if got, want := find(t, again.Result(state), key), find(t, job.Result(runShard(t, job, 1, 1)), key); got != want || halfWidth(got) > 0.01 {
		t.Errorf("got %+v after a resume, and %+v without", got, want)
	}
}

// expectSampledLoss checks the loss of one Markov source, whose bursts last 1 on average, against its closed form.
func expectSampledLoss(t *testing.T, peak, rate, buffer float64) {
	t.Helper()
	start := rate / (peak - rate)
	decayed, ratio := math.Exp(-(1/(peak-1)-start)*buffer), start*(peak-1)
	net := buffered(link(1, flow("f", 1, sources.Markov{Sigma: peak - rate, Rho: rate, Peak: peak})), buffer)
	expectSampled(t, net, known{atLink(metrics.Loss, 0), (peak - 1) / peak * (1 - ratio) * decayed / (1 - ratio*decayed), 0})
}

// Nearly every sample has the same weight here.
func TestALossIsSampledWhereThePeakPassesTheCapacityByAHair(t *testing.T) {
	const peak, rate, buffer = 1.0005, 1e-4, 0.012
	expectSampledLoss(t, peak, rate, buffer)
}

// A replication lasts very long here, but holds few bursts that could be lost.
func TestTheLossOfASparseFlowIsSampled(t *testing.T) {
	const peak, rate, buffer = 80, 1e-5, 1000
	expectSampledLoss(t, peak, rate, buffer)
}

// Of two periodic batches, a bit waits more than w with the chance (2 − w)² / (2 × the period).
func TestAQuantileOfABentTailReachesThePrecision(t *testing.T) {
	net, key := link(1, flow("f", 2, onOff(1, 1.2e-4, inf))), atLink(metrics.DelayQuantile, 0.99999)
	for seed := range uint64(3) {
		e := estimateOf(t, net, key, sim.Options{Seed: seed, Precision: 0.005, Budget: 1, Only: []metrics.Key{key}})
		if want := 2 - math.Sqrt(2e-5/1.2e-4); halfWidth(e) > 0.005 || math.Abs(e.Value-want) > e.High-e.Low {
			t.Errorf("got %+v, want %g", e, want)
		}
	}
}
