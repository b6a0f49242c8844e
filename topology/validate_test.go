package topology

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/sources"
)

func tandem() *Network {
	return &Network{
		Nodes: []Node{{Name: "a", Capacity: 1}, {Name: "b", Capacity: 1}},
		Flows: []Flow{{Name: "f", Path: []string{"a", "b"}, Count: 1, Source: sources.OnOff{Sigma: 1, Rho: 0.5, Peak: math.Inf(1)}}},
	}
}

func TestValidate(t *testing.T) {
	source := func(s sources.Source) func(*Network) { return func(n *Network) { n.Flows[0].Source = s } }
	multicast := func(branches ...Branch) func(*Network) {
		return func(n *Network) {
			n.Nodes = append(n.Nodes, Node{Name: "c", Capacity: 0.6}, Node{Name: "d", Capacity: 0.6})
			n.Flows[0].Multicast = branches
		}
	}
	backwards := func(priority int) func(*Network) {
		return func(n *Network) {
			n.Flows = append(n.Flows, Flow{Name: "g", Path: []string{"b", "a"}, Count: 1, Source: sources.Constant{Rho: 0.1}, Priority: priority})
		}
	}
	overloadBehindBuffer := func(n *Network) { n.Flows[0].Count, n.Nodes[0].Buffer = 3, new(0.0) }
	for name, c := range map[string]struct {
		change func(*Network)
		// want lists each problem as node, flow and key.
		want string
	}{
		"valid":                 {func(*Network) {}, ""},
		"no copies":             {func(n *Network) { n.Flows[0].Count = 0 }, ""},
		"no flows":              {func(n *Network) { n.Flows = nil }, ""},
		"empty":                 {func(n *Network) { *n = Network{} }, "-1 -1 [nodes];"},
		"load exactly one":      {func(n *Network) { n.Flows[0].Count = 2 }, ""},
		"load one, unregulated": {source(sources.ExpOff{Sigma: 1, Rho: 1, Peak: 2}), "0 -1 [];"},
		"just above one":        {source(sources.Constant{Rho: 1 + 1e-9}), "0 -1 [];"},
		"load one but for rounding": {func(n *Network) {
			n.Flows[0].Count, n.Flows[0].Source = 49, sources.Constant{Rho: 1.0 / 49}
		}, ""},
		"a tree, carried once":      {multicast(Branch{"g", []string{"a", "c"}}, Branch{"h", []string{"a", "b", "d"}}, Branch{"i", []string{"a"}}), ""},
		"a branch from elsewhere":   {multicast(Branch{"g", []string{"b", "c"}}), "-1 0 [multicast 0 path 0];"},
		"branches that rejoin":      {multicast(Branch{"g", []string{"a", "c", "b"}}), "-1 0 [multicast 0 path 2];"},
		"a branch that loops":       {multicast(Branch{"g", []string{"a", "c", "a"}}), "-1 0 [multicast 0 path 2];"},
		"a branch to nowhere":       {multicast(Branch{"g", []string{"a", "z"}}, Branch{Name: "h"}), "-1 0 [multicast 0 path 1];-1 0 [multicast 1 path];"},
		"a branch's name twice":     {multicast(Branch{"f", []string{"a", "c"}}), "-1 0 [multicast 0 name];"},
		"a cycle across priorities": {backwards(1), ""},
		"a cycle within one":        {backwards(0), "-1 1 [path 1];"},
		"priorities add up":         {func(n *Network) { backwards(1)(n); n.Flows[1].Count = 6 }, "0 -1 [];1 -1 [];"},
		"priorities share a paced link": {func(n *Network) {
			overloadBehindBuffer(n)
			n.Nodes[1].Capacity = 1.2
			n.Flows = append(n.Flows, Flow{Name: "g", Path: []string{"a", "b"}, Count: 1, Source: sources.Constant{Rho: 1}, Priority: 1},
				Flow{Name: "h", Path: []string{"b"}, Count: 1, Source: sources.Constant{Rho: 0.1}})
		}, ""},
		"negative max_packet":      {func(n *Network) { n.Nodes[0].MaxPacket = -1 }, "0 -1 [max_packet];"},
		"paced by a buffered node": {overloadBehindBuffer, ""},
		"slower than that node":    {func(n *Network) { overloadBehindBuffer(n); n.Nodes[1].Capacity = 0.9 }, "1 -1 [];"},
		"not a number":             {func(n *Network) { n.Nodes[1].Capacity = math.NaN() }, "1 -1 [capacity];"},
		"infinite latency":         {func(n *Network) { n.Nodes[0].Latency = math.Inf(1) }, "0 -1 [latency];"},
		"whole slots":              {func(n *Network) { n.Slot, n.Nodes[0].Latency = 0.1, 0.3 }, ""},
		"part of a slot":           {func(n *Network) { n.Slot, n.Nodes[0].Propagation = 1, 1e-12 }, "0 -1 [propagation];"},
		"unknown node":             {func(n *Network) { n.Flows[0].Path[1] = "c" }, "-1 0 [path 1];"},
		"no source":                {source(nil), "-1 0 [source];"},
		"a pointer":                {source(&sources.Constant{Rho: 0.1}), "-1 0 [source];"},
		"peak left at zero":        {source(sources.Markov{Sigma: 1, Rho: 0.1}), "-1 0 [peak];"},
		"empty chain":              {func(n *Network) { n.Slot, n.Flows[0].Source = 1, sources.Modulated{Slot: 1} }, "-1 0 [transitions];"},
		"empty trace":              {source(sources.Trace{}), "-1 0 [file];"},
		"fluid trace with no end":  {source(sources.Trace{Times: []float64{0, 20}, Sizes: []float64{1, 1}, Fluid: true}), "-1 0 [file];"},
		"trace out of order":       {source(sources.Trace{Times: []float64{0, 2, 1}, Sizes: []float64{0, 0, 1}}), "-1 0 [file];"},
		"shaper at the mean rate":  {func(n *Network) { n.Flows[0].Shape = &sources.Envelope{Rho: 0.5, Peak: 0.5} }, ""},
		"the same, unregulated": {func(n *Network) {
			n.Flows[0].Source, n.Flows[0].Shape = sources.ExpOff{Sigma: 1, Rho: 0.5, Peak: 1}, &sources.Envelope{Rho: 0.5, Peak: 0.5}
		}, "-1 0 [shape rho];"},
		"sbb below the mean": {func(n *Network) {
			n.Flows[0].SBB = &sources.SBB{Rate: 0.4, Terms: []sources.Term{{Factor: 1, Decay: 1}}}
		}, "-1 0 [sbb rate];-1 0 [sbb terms 0 shape];"},
	} {
		net, got := tandem(), ""
		c.change(net)
		problems, _ := errors.AsType[Problems](net.Validate())
		for _, p := range problems {
			got += fmt.Sprint(p.Node, p.Flow, p.Key, ";")
		}
		if got != c.want {
			t.Errorf("%s: got %q, want %q: %v", name, got, c.want, problems)
		}
	}
}

// randomGraph gives a matrix of edges, and its transitive closure.
func randomGraph(random *rand.Rand) (edges, reaches [][]float64) {
	n := 1 + random.IntN(6)
	for from := range n {
		edges = append(edges, make([]float64, n))
		for to := range n {
			if random.IntN(5) == 0 {
				edges[from][to] = 1
			}
		}
		reaches = append(reaches, slices.Clone(edges[from]))
	}
	for via := range n {
		for from := range n {
			for to := range n {
				reaches[from][to] = max(reaches[from][to], reaches[from][via]*reaches[via][to])
			}
		}
	}
	return edges, reaches
}

func TestCyclesAgainstBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		edges, reaches := randomGraph(random)
		net, cyclic, isEdge := &Network{}, false, map[[2]string]bool{}
		for from, row := range edges {
			net.Nodes, cyclic = append(net.Nodes, Node{Name: fmt.Sprint(from), Capacity: 100}), cyclic || reaches[from][from] > 0
			for to := range row {
				if path := [2]string{fmt.Sprint(from), fmt.Sprint(to)}; row[to] > 0 {
					isEdge[path] = true
					net.Flows = append(net.Flows, Flow{Name: fmt.Sprint(path), Path: path[:], Count: 1, Source: sources.Constant{Rho: 1}})
				}
			}
		}
		err := net.Validate()
		if (err != nil) != cyclic {
			t.Fatalf("%v: %v", edges, err)
		}
		if !cyclic {
			continue
		}
		_, spelled, _ := strings.Cut(strings.Split(err.Error(), ";")[0], "cycle: ")
		names := strings.Split(spelled, " → ")
		for i := 1; i < len(names); i++ {
			if !isEdge[[2]string{names[i-1], names[i]}] || names[0] != names[len(names)-1] {
				t.Fatalf("%v has no cycle %s", edges, spelled)
			}
		}
	}
}

func TestCommonStateAgainstBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 500 {
		edges, reaches := randomGraph(random)
		want := false
		for to := range edges {
			fromAll := true
			for from := range edges {
				fromAll = fromAll && (from == to || reaches[from][to] > 0)
			}
			want = want || fromAll
		}
		if hasCommonState(edges) != want {
			t.Fatalf("%v: want %v", edges, want)
		}
	}
}
