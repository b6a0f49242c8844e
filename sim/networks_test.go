package sim_test

import (
	"math"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sim/internal/simtest"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

var (
	inf            = math.Inf(1)
	engines        = []string{"exact", "stepped"}
	onOff, aligned = simtest.OnOff, simtest.Aligned
)

func flow(name string, count int, source sources.Source, path ...string) topology.Flow {
	if len(path) == 0 {
		path = []string{"link"}
	}
	return topology.Flow{Name: name, Count: count, Source: source, Path: path}
}

func link(capacity float64, flows ...topology.Flow) *topology.Network {
	return &topology.Network{Nodes: []topology.Node{{Name: "link", Capacity: capacity}}, Flows: flows}
}

func buffered(net *topology.Network, buffer float64) *topology.Network {
	net.Nodes[0].Buffer = &buffer
	return net
}

func twoClasses(n int, rho float64) *topology.Network {
	return link(1, flow("small", n, onOff(1, rho, 1.01)), flow("large", n, onOff(10, rho, 1.01)))
}

func at(metric metrics.Metric, node, flow string, level float64) metrics.Key {
	return metrics.Key{Metric: metric, Node: node, Flow: flow, Level: level}
}

func atLink(metric metrics.Metric, level float64) metrics.Key { return at(metric, "link", "", level) }

func mustRun(t testing.TB, net *topology.Network, request metrics.Request, options sim.Options) *sim.Result {
	t.Helper()
	result, err := sim.Run(t.Context(), net, request, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func find(t testing.TB, result *sim.Result, key metrics.Key) sim.Estimate {
	t.Helper()
	for _, e := range result.Estimates {
		if e.Key == key {
			return e
		}
	}
	t.Fatalf("no estimate of %v", key)
	return sim.Estimate{}
}

// known is a value that the simulator did not produce, and its standard error.
type known struct {
	key                  metrics.Key
	value, standardError float64
}

// requestFor asks for whatever the known values need.
func requestFor(values []known) metrics.Request {
	var r metrics.Request
	for _, v := range values {
		levels := map[metrics.Metric]*[]float64{
			metrics.Overflow: &r.Overflow, metrics.FreezeOut: &r.FreezeOut,
			metrics.DelayTail: &r.DelayTail, metrics.DelayQuantile: &r.DelayQuantile,
		}[v.key.Metric]
		if levels != nil {
			*levels = append(*levels, v.key.Level)
		}
		r.MaxDelay = r.MaxDelay || v.key.Metric == metrics.MaxDelay
		r.MaxBacklog = r.MaxBacklog || v.key.Metric == metrics.MaxBacklog
		r.PacketWait = r.PacketWait || v.key.Metric == metrics.PacketWait
		r.Burstiness = r.Burstiness || v.key.Metric == metrics.Burstiness || v.key.Metric == metrics.BurstinessSD
	}
	return r
}

// expect runs a network on both engines, and allows each value four standard
// errors, the step error that the result states, and the rounding of six digits.
func expect(t *testing.T, net *topology.Network, options sim.Options, values ...known) {
	t.Helper()
	for _, engine := range engines {
		options.Engine, options.Seed = engine, 1
		result := mustRun(t, net, requestFor(values), options)
		for _, want := range values {
			got, own := find(t, result, want.key), 0.0
			if !math.IsNaN(got.High) {
				own = (got.High - got.Low) / 4
			}
			allowed := 4*math.Hypot(own, want.standardError) + got.StepError + 5e-6*math.Abs(want.value)
			if !(math.Abs(got.Value-want.value) <= allowed+1e-12) || allowed > 0.25*math.Abs(want.value)+1e-9 {
				t.Errorf("%s engine: %v is %.8g, want %.8g ± %.2g", engine, want.key, got.Value, want.value, allowed)
			}
		}
	}
}

// mm1 has Poisson batches of exponential size with mean 1, at a link of capacity 1.
// Its backlog exceeds x with probability load·exp(−(1 − load)·x).
func mm1(load float64) *topology.Network {
	return link(1, flow("f", 1, sources.Markov{Sigma: 1, Rho: load, Peak: inf}))
}

func mustPrepare(t testing.TB, net *topology.Network, request metrics.Request, options sim.Options) *sim.Job {
	t.Helper()
	job, err := sim.Prepare(t.Context(), net, request, options)
	if err != nil {
		t.Fatal(err)
	}
	return job
}

// planned is the result before any replication: the engine, step, window and warnings.
func planned(t testing.TB, net *topology.Network, request metrics.Request, options sim.Options) *sim.Result {
	t.Helper()
	job := mustPrepare(t, net, request, options)
	return job.Result(job.Start(sim.Shard{}))
}

func runShard(t testing.TB, job *sim.Job, index, count int) *sim.State {
	t.Helper()
	state := job.Start(sim.Shard{Index: index, Count: count})
	if err := job.Run(t.Context(), state, nil); err != nil {
		t.Fatal(err)
	}
	return state
}

// estimateOf runs a network for one value.
func estimateOf(t testing.TB, net *topology.Network, key metrics.Key, options sim.Options) sim.Estimate {
	t.Helper()
	return find(t, mustRun(t, net, requestFor([]known{{key: key}}), options), key)
}

func covers(e sim.Estimate, value float64) bool { return e.Low <= value && value <= e.High }

func halfWidth(e sim.Estimate) float64 { return (e.High - e.Low) / 2 / e.Value }
