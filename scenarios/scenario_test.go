package scenarios

import (
	"errors"
	"math"
	"os"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func mustParse(t *testing.T, text string, set Overrides) *Scenario {
	t.Helper()
	s, err := Parse("s.yaml", []byte(text), set)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func expect(t *testing.T, what string, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

func TestEveryKey(t *testing.T) {
	s, err := Load("testdata/every-key.yaml", nil)
	if err != nil {
		t.Fatal(err)
	}
	expect(t, "heading", []any{s.Name, s.Description, s.Units, s.Swept}, []any{"every key", "One of everything.", true, []string{"n", "c"}})
	expect(t, "params", s.Params, []Param{{"n", ""}, {"c", "bit/s"}, {"share", "bit/s"}})
	expect(t, "plots", s.Plots, []Plot{{metrics.DelayTail, "c", "a", "onoff", new(0.001), "Tail", "log", "linear", "Rate", "Share", &[]string{"mine", "tfa"}}})
	expect(t, "points", len(s.Points), 6)

	point, inf, a, b := s.Points[4], math.Inf(1), []string{"a"}, []string{"b"}
	expect(t, "values", point.Params, map[string]float64{"n": 4, "c": 1e8, "share": 1e6})
	expect(t, "slot", point.Network.Slot, 0.001)
	expect(t, "nodes", point.Network.Nodes, []topology.Node{
		{Name: "a", Capacity: 1e8, Buffer: new(524288.0), Latency: 0.002, Propagation: 0.005, LineRate: 2e8},
		{Name: "b", Capacity: 1e9},
	})
	for i, want := range []topology.Flow{
		{Name: "onoff", Path: []string{"a", "b"}, Count: 2,
			Source: sources.OnOff{Sigma: 12000, Rho: 1e6, Peak: 1e8, Plateau: 0.00025, Phase: sources.Aligned}},
		{Name: "extremal", Path: a, Count: 1,
			Source: sources.Extremal{Sigma: 1000, Rho: 1000, Peak: inf, Phase: sources.Interleaved, Maximize: sources.Overflow, Level: 3000}},
		{Name: "exp-off", Path: b, Count: 1, Source: sources.ExpOff{Sigma: 2000, Rho: 1000, Peak: inf},
			Shape: &sources.Envelope{Sigma: 1000, Rho: 2000, Peak: 3000}},
		{Name: "markov", Path: b, Count: 1, Source: sources.Markov{Sigma: 20000, Rho: 20000, Peak: 60000}},
		{Name: "constant", Path: b, Count: 1, Source: sources.Constant{Rho: 8000}},
		{Name: "packets", Path: b, Count: 1, Source: sources.Packets{Sigma: 24000, Rho: 8000, Packet: 8000}},
		{Name: "modulated", Path: b, Count: 1, Source: sources.Modulated{
			Slot: 0.001, Transitions: [][]float64{{0.5, 0.5}, {0.25, 0.75}},
			Arrivals: [][]sources.Outcome{{{Volume: 0, Probability: 1}}, {{Volume: 0, Probability: 0.25}, {Volume: 16, Probability: 0.75}}},
		}},
		{Name: "trace", Path: b, Count: 1, Source: sources.Trace{Times: []float64{0, 0.01, 0.03}, Sizes: []float64{800, 400, 1200}, Rho: 160000}},
		{Name: "declared", Path: b, Count: 1, SBB: &sources.SBB{Rate: 1000, Terms: []sources.Term{
			{Factor: 2, Decay: 0.0005, Shape: 1}, {Factor: 0.1, Decay: 0.3, Shape: 0.5},
		}}},
	} {
		expect(t, want.Name, point.Network.Flows[i], want)
	}
	expect(t, "request", point.Request, metrics.Request{
		Overflow: []float64{1000, 2000, 3000, 5000}, FreezeOut: []float64{8000}, DelayTail: []float64{0.001},
		DelayQuantile: []float64{0.99, 0.5}, MaxDelay: true, MaxBacklog: true, PacketWait: true, Burstiness: true,
	})
	expect(t, "run", point.Run, Run{
		Seed: 7, Precision: 0.02, Budget: 120, MaxReplications: 10000, Replications: 100,
		Horizon: 60, Warmup: new(0.0), Step: 0.001, Engine: "exact", Rare: "off",
	})
	expect(t, "targets", point.Targets, []Target{
		{metrics.Key{Metric: metrics.Overflow, Node: "a", Level: 5000}, 1e-6},
		{metrics.Key{Metric: metrics.MaxBacklog, Node: "b"}, 8e6},
		{metrics.Key{Metric: metrics.MeanDelay, Flow: "onoff"}, 0.02},
	})
}

const (
	oneNode = "nodes: [{name: a, capacity: 1}]\n"
	oneFlow = "flows: [{name: f, path: [a], sigma: 1, rho: 0.5}]\n"
	minimal = oneNode + oneFlow
)

func TestDefaults(t *testing.T) {
	s := mustParse(t, minimal, nil)
	expect(t, "heading", []any{s.Name, s.Units, len(s.Points), len(s.Warnings)}, []any{"s", false, 1, 0})
	expect(t, "run", s.Points[0].Run, Run{Seed: 1})
	expect(t, "flow", s.Points[0].Network.Flows[0],
		topology.Flow{Name: "f", Path: []string{"a"}, Count: 1, Source: sources.OnOff{Sigma: 1, Rho: 0.5, Peak: math.Inf(1)}})
	expect(t, "long seed", mustParse(t, minimal+"run: {seed: 18446744073709551615}", nil).Points[0].Run.Seed, uint64(math.MaxUint64))
}

func TestSweptValues(t *testing.T) {
	const uses = "nodes: [{name: a, capacity: 1, buffer: x}]\n" + oneFlow
	for sweep, want := range map[string][]float64{
		"[3, 1, 2*k]":                     {3, 1, 6},
		"[0,0.5, 1]":                      {0, 0.5, 1},
		"7":                               {7},
		"[1 kB, 500]":                     {8000, 500},
		"{from: 0.1, to: 0.5, points: 5}": {0.1, 0.2, 0.3, 0.4, 0.5},
		"{from: 9, to: 3, points: k}":     {9, 6, 3},
		"{from: 1, to: 1e3, points: 4, scale: log}": {1, 10, 100, 1000},
	} {
		var got []float64
		for _, point := range mustParse(t, "params: {k: 3}\nsweep: {x: "+sweep+"}\n"+uses, nil).Points {
			got = append(got, *point.Network.Nodes[0].Buffer)
		}
		expect(t, sweep, got, want)
	}
}

const sized = `params: {half: c/2, c: 10 Mbit/s, n: 2}
sweep: {n: [2, 4, 6]}
nodes: [{name: a, capacity: c, line_rate: 4*half}]
flows: [{name: f, count: n/2, path: [a], sigma: 1 kB, rho: 1 Mbit/s}]
targets: [{metric: mean_delay, flow: f, below: 1 s}, {metric: overflow, level: 1 kB, below: 1%}]
plots: [{metric: mean_delay, against: n}]
`

func TestOverrides(t *testing.T) {
	finer := mustParse(t, "params: {k: 2}\nsweep: {x: {from: 1, to: 2, points: k}}\n"+flowWith("sigma: x, rho: 0.5"), Overrides{"k": "5"})
	expect(t, "points set from outside", []int{len(finer.Points), len(finer.Warnings)}, []int{5, 0})

	s := mustParse(t, sized, Overrides{"n": "8", "c": "2e7"})
	expect(t, "swept", []any{len(s.Swept), len(s.Points), s.Plots[0].Against}, []any{0, 1, ""})
	expect(t, "values", s.Points[0].Params, map[string]float64{"half": 1e7, "c": 2e7, "n": 8})
	expect(t, "units", s.Params, []Param{{"half", "bit/s"}, {"c", "bit/s"}, {"n", ""}})
	expect(t, "target at the only node", s.Points[0].Targets[1].Key.Node, "a")

	for want, set := range map[string]Overrides{
		`s.yaml: cannot set the unknown parameter "hlaf"; did you mean "half"?`:                          {"hlaf": "1"},
		`s.yaml: the value set for c: "5 ms": this is a time, where a rate is needed, such as 10 Mbit/s`: {"c": "5 ms"},
		`s.yaml: the value set for n: "": a number is missing`:                                           {"n": ""},
	} {
		if _, err := Parse("s.yaml", []byte(sized), set); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestAt(t *testing.T) {
	path := t.TempDir() + "/s.yaml"
	if err := os.WriteFile(path, []byte(sized), 0o600); err != nil {
		t.Fatal(err)
	}
	overloading := Overrides{"c": "1 kbit/s"}
	if _, err := Load(path, overloading); !errors.Is(err, ErrOverloaded) {
		t.Fatalf("Load: %v", err)
	}
	s, err := Open(path, overloading)
	if err != nil {
		t.Fatal(err)
	}
	var group sync.WaitGroup
	for _, c := range []struct {
		c, n                     float64
		fails, overload, partial bool
	}{{4e6, 6, false, false, false}, {2.9e6, 6, true, true, false}, {4e6, 5, true, false, true}, {-1, 5, true, false, false}} {
		group.Go(func() {
			_, err := s.At(map[string]float64{"c": c.c, "n": c.n})
			expect(t, "kind of error", []bool{err != nil, errors.Is(err, ErrOverloaded), errors.Is(err, ErrCountNotWhole)},
				[]bool{c.fails, c.overload, c.partial})
		})
	}
	group.Wait()

	expect(t, "counts", s.Counts(map[string]float64{"c": -1, "n": 5}), []float64{2.5})
	point, err := s.At(map[string]float64{"c": 4e6})
	expect(t, "derived and swept", []any{err, point.Params}, []any{nil, map[string]float64{"c": 4e6, "half": 2e6, "n": 2}})
	point, err = s.At(map[string]float64{"c": 4e6, "n": 0})
	expect(t, "targets without the flow", []any{err, len(point.Targets)}, []any{nil, 1})
}

func TestShipped(t *testing.T) {
	kinds := map[reflect.Type]bool{}
	note := func(s *Scenario, err error) {
		if err != nil {
			t.Fatal(err)
		}
		for _, flow := range s.Points[0].Network.Flows {
			kinds[reflect.TypeOf(flow.Source)] = true
		}
		expect(t, s.Name+" warnings", s.Warnings, []string(nil))
	}
	note(Load("examples/recorded/replay.yaml", nil))
	for _, shipped := range List() {
		text, _ := Text(shipped.Name)
		s, err := Parse(shipped.Name+".yaml", text, nil)
		if err != nil || s.Name != shipped.Name || s.Description != shipped.Description || s.Description == "" {
			t.Fatalf("%+v: %v", shipped, err)
		}
		if !shipped.Figure {
			note(s, err)
		}
	}
	expect(t, "kinds of source in the examples", len(kinds), len(sourceKinds))
	if _, err := Text("ingres"); err == nil || !strings.Contains(err.Error(), `did you mean "ingress"`) {
		t.Errorf("an unknown name: %v", err)
	}
}

func TestWarnings(t *testing.T) {
	for text, want := range map[string]string{
		"nodes: [{name: a, capacity: 1 kbit/s}]\n" + oneFlow: `s.yaml:2:37: warning: flow "f": sigma has no unit though other numbers do, so it is taken as 1 bit`,
		minimal + "name: Z\xfcrich":                          "s.yaml:3:8: warning: this is not UTF-8, so it is read as Windows-1252",
		minimal + "sweep: {unused: [1, 2]}":                  "nothing uses the parameter unused",
		minimal + "measure: {overflow: [1,500]}":             "this is read as 2 numbers",
		minimal + "measure: {packet_wait: true}":             "packet_wait is measured for a whole node that unshaped packets flows enter",
		minimal + "params: {B: 1}\nmeasure: {overflow: [b]}": "the parameter B is also written b",
	} {
		if got := mustParse(t, text, nil).Warnings; !slices.ContainsFunc(got, func(w string) bool { return strings.Contains(w, want) }) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
