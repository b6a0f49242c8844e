package engine_test

import (
	"errors"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/engine/stepped"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// lowFlows has flows of a low priority cross two nodes, of which the first is overloaded.
func lowFlows(flows int, buffer, latency float64) *topology.Network {
	net := &topology.Network{
		Nodes: []topology.Node{{Name: "a", Capacity: 1, Buffer: &buffer, Latency: latency}, {Name: "b", Capacity: 2, Buffer: &buffer}},
		Flows: []topology.Flow{{Name: "high", Count: 1, Path: []string{"a"}, Source: sources.Constant{Rho: 0.99}, Priority: 1}},
	}
	for i := range flows {
		net.Flows = append(net.Flows, topology.Flow{
			Name: string(rune('A' + i)), Count: 1, Path: []string{"a", "b"}, Source: sources.Constant{Rho: 1}, Priority: 0,
		})
	}
	return net
}

func TestParcelsCannotFillMemory(t *testing.T) {
	for name, net := range map[string]*topology.Network{"latency": lowFlows(1, 1, 1e12), "wait": lowFlows(256, 1e7, 0)} {
		r := newRig(t, net, metrics.Request{}, engine.Span{Warmup: 8192, Horizon: 1024})
		if _, err := r.NewEngine(r.setup, 1).Run(t.Context(), 0, 1); !errors.Is(err, stepped.ErrTooManyParcels) {
			t.Errorf("a long %s gives %v", name, err)
		}
	}
}

func TestAStepSuitsWhileItKeepsFewParcels(t *testing.T) {
	for _, c := range []struct {
		latency, settling float64
		priorities, want  bool
	}{{1e3, 1e3, true, true}, {1e6, 1e3, true, false}, {1e3, 1e6, true, false}, {1e6, 1e6, false, true}} {
		net := lowFlows(1, 1, c.latency)
		if !c.priorities {
			net.Flows[0].Priority = net.Flows[1].Priority
		}
		r := newRig(t, net, metrics.Request{}, engine.Span{Horizon: 1024})
		r.setup.Form.Paths[1].Wait.On = false
		if got := stepped.Suits(r.setup, 1, c.settling); got != c.want {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}
