package sim

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

var (
	inf     = math.Inf(1)
	engines = []string{exactEngine, steppedEngine}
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

func onOff(sigma, rho, peak float64) sources.OnOff {
	return sources.OnOff{Sigma: sigma, Rho: rho, Peak: peak}
}

func aligned(s sources.OnOff) sources.OnOff {
	s.Phase = sources.Aligned
	return s
}

func twoClasses(n int, rho float64) *topology.Network {
	return link(1, flow("small", n, onOff(1, rho, 1.01)), flow("large", n, onOff(10, rho, 1.01)))
}

func at(metric metrics.Metric, node, flow string, level float64) metrics.Key {
	return metrics.Key{Metric: metric, Node: node, Flow: flow, Level: level}
}

func atLink(metric metrics.Metric, level float64) metrics.Key { return at(metric, "link", "", level) }

func mustRun(t testing.TB, net *topology.Network, request metrics.Request, options Options) *Result {
	t.Helper()
	result, err := Run(t.Context(), net, request, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func find(t testing.TB, result *Result, key metrics.Key) Estimate {
	t.Helper()
	for _, e := range result.Estimates {
		if e.Key == key {
			return e
		}
	}
	t.Fatalf("no estimate of %v", key)
	return Estimate{}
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
func expect(t *testing.T, net *topology.Network, options Options, values ...known) {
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

// randomNetwork draws an acyclic network whose flows merge, split and rejoin.
func randomNetwork(seed uint64, buffers bool) *topology.Network {
	rng := rand.New(rand.NewPCG(seed, 1))
	between := func(low, high float64) float64 { return low * math.Pow(high/low, rng.Float64()) }
	net := &topology.Network{}
	for i := range 1 + rng.IntN(4) {
		net.Nodes = append(net.Nodes, topology.Node{
			Name: fmt.Sprint("n", i), Latency: float64(rng.IntN(2)) * between(0.1, 3), Propagation: float64(rng.IntN(2)) * between(0.1, 3),
		})
	}
	for i := range 2 + rng.IntN(4) {
		f := topology.Flow{Name: fmt.Sprint("f", i), Count: int(between(1, 12))}
		for len(f.Path) == 0 {
			for _, node := range net.Nodes {
				if rng.IntN(3) > 0 {
					f.Path = append(f.Path, node.Name)
				}
			}
		}
		sigma, rho := between(0.5, 3), between(0.1, 0.4)/float64(f.Count)
		peak := []float64{between(0.5, 1), between(1, 4), 40, inf}[rng.IntN(4)]
		switch kind := rng.IntN(9); {
		case kind < 3 || i == 0:
			f.Source = sources.OnOff{Sigma: sigma, Rho: rho, Peak: peak, Plateau: float64(kind%2) * between(1, 20)}
		case kind == 3:
			f.Source = sources.ExpOff{Sigma: sigma, Rho: rho, Peak: peak}
		case kind == 4:
			f.Source = sources.Markov{Sigma: sigma, Rho: rho, Peak: peak}
		case kind == 5:
			f.Source = sources.Constant{Rho: rho}
		case kind == 6:
			f.Source = sources.Packets{Sigma: 3 * sigma / 4, Rho: rho, Packet: sigma / 4}
		case kind == 7:
			gap := sigma / rho
			f.Source = sources.Trace{Times: []float64{0, 0.1 * gap, 1.3 * gap, 3 * gap}, Sizes: []float64{sigma, sigma / 2, 2 * sigma, sigma / 2}}
		default:
			f.Source, f.Shape = sources.ExpOff{Sigma: sigma, Rho: rho, Peak: inf}, &sources.Envelope{Sigma: sigma, Rho: 2 * rho, Peak: max(peak, 3*rho)}
		}
		net.Flows = append(net.Flows, f)
	}
	for i, hops := range net.Hops() {
		rate := 0.01
		for _, hop := range hops {
			rate += net.Flows[hop.Flow].Rate()
		}
		net.Nodes[i].Capacity = rate / between(0.4, 0.8)
		if buffers && rng.IntN(2) == 0 {
			buffer := between(1, 6)
			net.Nodes[i].Buffer, net.Nodes[i].Capacity = &buffer, rate/between(0.5, 1.3)
		}
	}
	return net
}
