package bounds

import (
	"math"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func declaring(rate float64, factorsAndDecays ...float64) topology.Flow {
	declaration := &sources.SBB{Rate: rate}
	for i := 0; i < len(factorsAndDecays); i += 2 {
		declaration.Terms = append(declaration.Terms, sources.Term{Factor: factorsAndDecays[i], Decay: factorsAndDecays[i+1], Shape: 1})
	}
	return topology.Flow{Count: 1, SBB: declaration}
}

func TestDeclaredStreamsOfSectionIVC(t *testing.T) {
	// A slot of 2 at half the rates is the same system.
	for _, slot := range []float64{1, 2} {
		net := oneNode(3/slot, declaring(1/slot, 1, 1.946, 1e-4, 0.273), declaring(1/slot, 1, 2.197, 1e-4, 0.543))
		net.Slot = slot
		printed := 1.772*math.Exp(-1.295*10) + 2.361*math.Exp(-0.735*10) + 12.989e-4*math.Exp(-0.182*10)
		checkClose(t, "sbb", boundOf(t, net, overflow(10), "sbb").Value, printed, 3e-3)
		checkClose(t, "ebb", boundOf(t, net, overflow(20), "ebb").Value, 12.989*math.Exp(-0.182*20), 1e-2)
	}
}

func TestCalculusThroughANetwork(t *testing.T) {
	net := slotted(oneNode(3, declaring(1, 1, 2), declaring(1, 1, 2), onOff(2, 1.5, 0.25, 4)))
	net.Nodes = append(net.Nodes, topology.Node{Name: "next", Capacity: 4})
	next := metrics.Key{Metric: metrics.Overflow, Node: "next", Level: 23}
	// The input is 2·exp(−x) beyond 3, at the rate 2.5, so the backlog is 6·exp(−x).
	checkClose(t, "first node", boundOf(t, net, overflow(23), "sbb").Value, 6*math.Exp(-20), 1e-9)
	// One flow goes on: its own exp(−2x) and that backlog make 7·exp(−2x/3), at the rate 1.
	net.Flows[0].Path = []string{"link", "next"}
	checkClose(t, "one flow", boundOf(t, net, next, "sbb").Value, 7*1.5*math.Exp(-20*2./3), 1e-9)
	net.Flows[1].Path, net.Flows[2].Path = net.Flows[0].Path, net.Flows[0].Path
	checkClose(t, "all flows", boundOf(t, net, next, "sbb").Value, 6*(1+1/1.5)*math.Exp(-20), 1e-9)
}

func TestModulatedSourceOfSectionIVA(t *testing.T) {
	source := sources.Modulated{
		Slot:        1,
		Transitions: [][]float64{{1 - 1e-6, 1e-6}, {0.01, 0.99}},
		Arrivals: [][]sources.Outcome{
			{{Volume: 0, Probability: 7. / 8}, {Volume: 2, Probability: 1. / 8}},
			{{Volume: 0, Probability: 11. / 20}, {Volume: 2, Probability: 9. / 20}},
		},
	}
	net := slotted(oneNode(1, copies(1, source)))
	for k, exact := range map[float64]float64{1: 0.142923, 5: 8.64725e-5, 10: 6.84528e-6, 20: 4.39956e-7} {
		if ratio := boundOf(t, net, overflow(k-1), "sbb").Value / exact; ratio < 1 || ratio > 1.01 {
			t.Errorf("at %g, sbb is %g times the exact tail", k, ratio)
		}
		checkClose(t, "ebb", boundOf(t, net, overflow(k-1), "ebb").Value, math.Exp(-0.27441*k), 1e-3)
	}
	// The paper gives two such streams the rate 1 each; a search does better.
	two := slotted(oneNode(3, copies(1, source), copies(1, source)))
	if got, paper := boundOf(t, two, overflow(30), "sbb").Value, 2e-4*(1+2/0.273)*math.Exp(-0.273*15); got > paper {
		t.Errorf("two streams: %g, above %g", got, paper)
	}
}

func TestBacklogsOfKnownSourcesAddUp(t *testing.T) {
	// Alone at the rate 1, each source has the tail 2/3·exp(−x); the bucket adds 5.
	net := slotted(oneNode(2.5, markovOnOff(2, 2), onOff(1, 5, 0.5, noPeak)))
	net.Nodes = append(net.Nodes, topology.Node{Name: "next", Capacity: 2.5})
	for i := range net.Flows {
		net.Flows[i].Path = []string{"link", "next"}
	}
	for _, node := range []string{"link", "next"} {
		got := boundOf(t, net, metrics.Key{Metric: metrics.Overflow, Node: node, Level: 25}, "sbb").Value
		checkClose(t, node, got, 2*2./3*math.Exp(-10), 1e-9)
	}
}
