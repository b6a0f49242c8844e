package bounds

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func manyClasses(classes, count int) *topology.Network {
	var flows []topology.Flow
	for i := range classes {
		flows = append(flows, onOff(count/classes, 1+float64(i)/4, 0.8/float64(count), 0.05*float64(1+i*i)))
	}
	return oneNode(1, flows...)
}

// mesh has 200 nodes and 1,000 flows, each of which crosses up to hops nodes.
func mesh(hops int, source sources.Source) *topology.Network {
	rng := rand.New(rand.NewPCG(1, 2))
	net := &topology.Network{}
	for i := range 200 {
		net.Nodes = append(net.Nodes, topology.Node{Name: fmt.Sprint("n", i), Capacity: 1})
	}
	for i := range 1000 {
		flow := topology.Flow{Name: fmt.Sprint("f", i), Count: 10, Source: source}
		for node := rng.IntN(200); node < 200 && len(flow.Path) < hops; node += 1 + rng.IntN(3) {
			flow.Path = append(flow.Path, net.Nodes[node].Name)
		}
		net.Flows = append(net.Flows, flow)
	}
	return loaded(net)
}

// sinkTree is a binary tree of 255 nodes, with 1,000 flows from its leaves to its root.
func sinkTree(source sources.Source) *topology.Network {
	net := &topology.Network{}
	for i := range 255 {
		net.Nodes = append(net.Nodes, topology.Node{Name: fmt.Sprint("n", i+1), Capacity: 1})
	}
	for i := range 1000 {
		flow := topology.Flow{Name: fmt.Sprint("f", i), Count: 10, Source: source}
		for node := 128 + i%128; node > 0; node /= 2 {
			flow.Path = append(flow.Path, net.Nodes[node-1].Name)
		}
		net.Flows = append(net.Flows, flow)
	}
	return loaded(net)
}

func loaded(net *topology.Network) *topology.Network {
	for i, rate := range net.Rates() {
		net.Nodes[i].Capacity = max(0.01, rate/0.7)
	}
	return net
}

func BenchmarkCompute(b *testing.B) {
	levels := metrics.Request{Overflow: floats.Span(make([]float64, 20), 10, 200)}
	everything := metrics.Request{Overflow: levels.Overflow, DelayQuantile: []float64{0.999}, MaxDelay: true, MaxBacklog: true}
	regulated := sources.OnOff{Sigma: 1, Rho: 1e-4, Peak: 2}
	for _, c := range []struct {
		name    string
		net     *topology.Network
		request metrics.Request
	}{
		{"20-classes-100k-sources", manyClasses(20, 1e5), levels},
		{"20-classes-1M-sources", manyClasses(20, 1e6), everything},
		{"1000-classes", manyClasses(1000, 1e6), levels},
		{"1M-batches", oneNode(1, onOff(1e6, 1, 0.99e-6, noPeak)), everything},
		{"10k-markov", oneNode(3500, markovOnOff(1e4, 1)), everything},
		{"mesh-10-hops", mesh(10, regulated), everything},
		{"mesh-10-hops-delay-tails", mesh(10, regulated), metrics.Request{DelayTail: []float64{1e3, 1e4, 1e5}}},
		{"sink-tree", sinkTree(regulated), everything},
		{"mesh-100-hops", mesh(100, regulated), everything},
		{"slotted-mesh-10-hops", slotted(mesh(10, sources.Markov{Sigma: 1, Rho: 1e-4, Peak: 2})), levels},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				if _, err := Compute(c.net, c.request); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
