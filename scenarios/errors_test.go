package scenarios

import (
	"errors"
	"fmt"
	"runtime"
	"strings"
	"testing"
)

func flowWith(keys string) string { return oneNode + "flows: [{name: f, path: [a], " + keys + "}]\n" }

func nodeWith(keys string) string { return "nodes: [{name: a, " + keys + "}]\n" + oneFlow }

// Each file has one fault, which must give one message. A § marks where it should point.
func TestOneFaultOneMessage(t *testing.T) {
	const bucket, slotted = "sigma: 1, rho: 0.5, ", "run: {slot: 1}"
	for _, c := range [][2]string{
		{"§", "the file is empty"},
		{"§- 1", "a scenario is a map"},
		{"§<elements/>", "fluidsim import"},
		{`§{"network": {}, "servers": [], "flows": []}`, "fluidsim import"},
		{"§" + oneNode, "flows is missing"},
		{"§" + oneFlow, "nodes is missing"},
		{oneNode + "flows: §[]", "there are no flows"},
		{"§node: [{name: a, capacity: 1}]\n" + oneFlow, `did you mean "nodes"?`},
		{"nodes: §{name: a, capacity: 1}\n" + oneFlow, "nodes must be a list"},
		{minimal + "format: §2\nnovelty: 1", "upgrade"},
		{minimal + "§---\n" + minimal, "a second document"},
		{"nodes:\n§\t- {name: a, capacity: 1}\n" + oneFlow, "indented with a tab"},
		{minimal + "§run: {seed: 1\nname: x", "closing bracket is missing"},
		{minimal + "§description: a: b", "in quotes"},
		{"§```yaml\n" + minimal + "```", "Markdown fences"},
		{oneNode + "§// one flow\n" + oneFlow, "a comment begins with #"},
		{minimal + "run: §*settings", "unknown anchor"},
		{minimal + "run: &r {<<: §*r}", "inside the value that it refers to"},
		{minimal + "run: {§<<: 1}", "merges a map"},
		{minimal + "run: §!include run.yaml", "the tag"},
		{minimal + "§flows: []", `duplicate key "flows", also on line 2`},
		{nodeWith("capacity: 1, §Capacity: 2"), "duplicate key"},
		{nodeWith("§capacity:1"), "a space after the colon"},
		{nodeWith("capacity: §1,000"), `the comma in "1,000" is ambiguous`},
		{nodeWith(`capacity: §"1,000"`), "a comma in a number is ambiguous"},
		{nodeWith("capacity: §1 000"), "without spaces"},
		{nodeWith("capacity: §10 mb"), "write Mb for bits or MB for bytes"},
		{nodeWith("capacity: §10 MB"), "this is a volume, where a rate is needed"},
		{nodeWith("capacity: §.nan"), "not a number"},
		{nodeWith("capacity: §0x10"), "unknown unit"},
		{nodeWith("capacity: §0"), "capacity must be above 0"},
		{nodeWith("capacity: §[1]"), "capacity must be a number, and is a list"},
		{nodeWith("capacity: 1, buffer: §-1"), "buffer cannot be negative"},
		{nodeWith("capacity: 1, line_rate: §0.5"), "line_rate (0.5) must be at least capacity (1)"},
		{nodeWith("capacity: 0.1, §bufer: 1"), `did you mean "buffer"?`},
		{nodeWith("capacity: 1, latency: §1.5") + slotted, "whole number of slots"},
		{"nodes: [{name: a, capacity: 1}]\nflows: [{name: f, path: [a], sigma: 1, rho: 0.5, §weight: 2}]", `"weight" is not modelled; a node serves by strict priority`},
		{"nodes: [{name: a, capacity: 1}]\nflows: [{name: f, path: [a], sigma: 1, rho: 0.5, priority: §1.5}]", "priority must be a whole number"},
		{"nodes: [{name: up, capacity: 1}]\nflows: [{name: f, path: [up], sigma: 1, rho: 0.5, multicast: [{name: g, path: [up, §upp]}]}]", `unknown node "upp"; did you mean "up"?`},
		{"nodes: [{name: a, capacity: 1}]\nflows: [{name: f, path: [a], sigma: 1, rho: 0.5, multicast: [{name: g, path: [a]}]}]\n" +
			"targets: [§{metric: mean_delay, node: a, flow: g, below: 1}]", `write flow: "f"`},
		{"nodes: [§{name: a, capacity: 0.4}]\n" + oneFlow, `node "a" is overloaded: its flows bring 0.5 and it serves 0.4`},
		{"nodes: [{name: a, capacity: 1}, {name: §a, capacity: 1}]\n" + oneFlow, "another node has this name"},
		{"nodes: [{name: core, capacity: 1}]\nflows: [{name: f, path: [§croe], sigma: 1, rho: 0.5}]", `unknown node "croe"; did you mean "core"?`},
		{oneNode + "flows: [{name: f, path: [a, §a], sigma: 1, rho: 0.1}]", "the paths form a cycle: a → a"},
		{oneNode + "flows: [§{path: [a], sigma: 1, rho: 0.1}]", "flow 1: name is missing"},
		{flowWith("§sgima: 1, rho: 0.5"), `flow "f": unknown key "sgima"; did you mean "sigma"?`},
		{flowWith("§burst: 1, rho: 0.5"), `did you mean "sigma"?`},
		{flowWith("sigma: 1, rho: §0,5"), `the comma in "0,5"`},
		{flowWith(bucket + "peak: §0.5"), "peak (0.5) must be above rho (0.5)"},
		{flowWith(bucket + "count: §1.9"), "count must be a whole number"},
		{flowWith(bucket + "count: §-1"), "count must be a whole number from 0 up"},
		{flowWith(bucket + "source: §markvo"), `did you mean "markov"?`},
		{flowWith(bucket + "source: markov, phase: §aligned"), "phase does not apply to the source markov"},
		{flowWith(bucket + "source: extremal, level: §1"), "only with maximize: overflow"},
		{flowWith("sigma: §1, peak: 2, mean_on: 1, mean_off: 3"), "both set the bursts"},
		{flowWith("peak: 2, mean_on: §0, mean_off: 3"), "mean_on must be above 0"},
		{flowWith(bucket + "shape: {sigma: 1, rho: §0.4}"), "the shaper is overloaded"},
		{flowWith(bucket + "shape: §{rho: 0.6}"), "shape: sigma is missing"},
		{flowWith("sbb: {rate: 0.5, terms: [{factor: 1, decay: §0}]}"), "must be above 0"},
		{flowWith("source: §modulated, transitions: [[1]], arrivals: [{0.5: 1}]"), "set run.slot"},
		{flowWith("source: modulated, transitions: [§[0.9]], arrivals: [{0.5: 1}]") + slotted, "sum to 0.9"},
		{flowWith("source: modulated, transitions: [[1]], arrivals: [{0.5: 1}]") + "run: {slot: §-1}", "slot must be above 0"},
		{flowWith("source: trace, file: §absent.csv"), "absent.csv"},
		{flowWith("sigma: 1, rho: §laod") + "params: {load: 0.5}", `unknown parameter "laod"; did you mean "load"?`},
		{flowWith("sigma: x, rho: x") + "params: {x: §1/0}", "division by zero"},
		{flowWith("sigma: x, rho: y") + "params: {§x: y, y: x}", "defined in terms of itself"},
		{flowWith("sigma: 1, rho: x") + "params: {x: §[0.1, 0.2]}", "lists go under sweep"},
		{flowWith("sigma: 1, rho: load") + "params: {load: 0.5}\nsweep: {§laod: [0.1]}", `did you mean "load"?`},
		{flowWith("sigma: x, rho: 0.5") + "sweep: {x: §[]}", "there are no values"},
		{flowWith("sigma: x, rho: 0.5") + "sweep: {x: [1, §~]}", "is empty"},
		{oneNode + "flows:\n- {name: f, path: a, sigma: 1, rho: 0.5}\n-§\n", "this entry of flows is empty"},
		{flowWith("sigma: x, rho: 0.5") + "sweep: {x: [1 kB, §1 ms]}", "this is a time, where a volume is needed"},
		{flowWith("sigma: x, rho: 0.5") + "sweep: {x: {from: §0, to: 1, points: 3, scale: log}}", "a log scale needs"},
		{flowWith("sigma: 1, rho: 0.1, count: §n/2") + "sweep: {n: [2, 3, 5]}", `"n/2" is 1.5 (at n = 3)`},
		{flowWith("sigma: n, rho: 0.1, §x: 1") + "sweep: {n: [2, 3, 5]}", "points\n"},
		{flowWith("sigma: x, rho: y") + "sweep: {x: {from: 1, to: 2, points: y}, §y: [0.5]}", "cannot depend on the swept parameter y"},
		{minimal + "params: {§2x: 1}", "cannot name a parameter"},
		{minimal + "measure: {overflow: [§1,000]}", "is ambiguous"},
		{minimal + "measure: {overflow: [§1,500 B]}", "is ambiguous"},
		{minimal + "measure: {delay_quantile: [§0,5, 0,9]}", "is ambiguous"},
		{minimal + "measure: {delay_quantile: [§99]}", "a fraction between 0 and 1"},
		{minimal + "measure: {overflow: §true}", "needs a list of levels"},
		{minimal + "measure: {max_delay: §2}", "true or false"},
		{minimal + "measure: {mean_delay: §false}", "always reported"},
		{minimal + "run: {precision: §5}", "did you mean 5%?"},
		{minimal + "run: {replications: §1.9}", "whole number"},
		{minimal + "run: {seed: §-1}", "seed must be a whole number"},
		{minimal + "run: {engine: §fast}", "the choices are auto, stepped, exact"},
		{minimal + "targets: [§{metric: overflow, below: 0.1}]", "level is missing"},
		{minimal + "targets: [§{metric: loss, below: 0.1}]", "a node with a buffer"},
		{minimal + "targets: [{metric: mean_delay, flow: §g, below: 1}]", `unknown flow "g"`},
		{minimal + "targets: [{metric: mean_delay, below: §1 kB}]", "where a time is needed"},
		{minimal + "plots: [§{metric: overflow}]", "ask for overflow under measure"},
		{minimal + "params: {n: 1}\nplots: [{metric: mean_delay, against: §n}]", "is not swept"},
	} {
		text, want := c[0], c[1]
		at := offsetPosition(text, strings.Index(text, "§"))
		_, err := Parse("s.yaml", []byte(strings.Replace(text, "§", "", 1)), nil)
		faults, _ := errors.AsType[Errors](err)
		if len(faults) != 1 || !strings.Contains(faults[0].Message+"\n", want) || (position{faults[0].Line, faults[0].Column}) != at {
			t.Errorf("%s\ngot %v\nwant only %q at %v", text, err, want, at)
		}
	}
}

func TestAllFaultsAtOnce(t *testing.T) {
	_, err := Parse("s.yaml", []byte(`nodes:
  - {name: a, capacity: 1, latency: 1 kB}
  - {name: b, capacity: 1}
  - {name: c, capacity: 1}
flows:
  - {name: f, path: [a, b, c], sigma: 1, rho: 0.1, colour: red}
  - {name: g, path: [c, a], sigma: -1, rho: 0.1}
  - {name: h, path: [d], sigma: 1, rho: 0.1}
targets: [{metric: mean_delay, node: e, below: 1}]
run: {seed: 0.5}
`), nil)
	var got []string
	faults, _ := errors.AsType[Errors](err)
	for _, fault := range faults {
		got = append(got, fmt.Sprint(fault.Line, ":", fault.Column))
	}
	expect(t, fmt.Sprint(err), got, []string{"2:37", "6:52", "7:25", "7:36", "8:22", "9:38", "10:13"})
	if !strings.Contains(err.Error(), "cycle: a → b → c → a") {
		t.Errorf("the cycle is not spelled out: %v", err)
	}
}

func repeated(n int, format string) string {
	var b strings.Builder
	for i := range n {
		b.WriteString(strings.ReplaceAll(format, "#", fmt.Sprint(i)))
	}
	return b.String()
}

func pastLimits() map[string]string {
	laughs := "x-0: &x0 [1, 1, 1, 1, 1, 1, 1, 1, 1]\n"
	for i := range 20 {
		laughs += fmt.Sprintf("x-%d: &x%[1]d [%s]\n", i+1, strings.Repeat(fmt.Sprintf("*x%d, ", i), 9))
	}
	const span = "{from: 1, to: 2, points: 1000}"
	return map[string]string{
		"file size":    minimal + strings.Repeat("#", maxFileSize),
		"values":       "nodes: [" + strings.Repeat("1,", maxValues) + "]",
		"nesting":      "nodes: " + strings.Repeat("[", 40) + strings.Repeat("]", 40),
		"deep nesting": "nodes: " + strings.Repeat("[", 100_000),
		"alias growth": minimal + laughs,
		"aliases":      minimal + "x-a: &a 1\nx-b: [" + strings.Repeat("*a,", maxAliases+1) + "]",
		"depth":        nodeWith("capacity: " + strings.Repeat("(", 100) + "1" + strings.Repeat(")", 100)),
		"length":       nodeWith("capacity: " + strings.Repeat("1+", 2000) + "1"),
		"name":         minimal + "name: " + strings.Repeat("n", maxNameLength+1),
		"params":       minimal + "params:\n" + repeated(maxParams+1, "  p#: 1\n"),
		"nodes":        oneFlow + "nodes:\n" + repeated(maxNodes+1, "- {name: n#, capacity: 1}\n"),
		"flows":        oneNode + "flows:\n" + strings.Repeat("- {}\n", maxFlows+1),
		"count":        flowWith("sigma: 1, rho: 1e-30, count: 1e18"),
		"sources":      oneNode + "flows:\n" + repeated(2, "- {name: f#, path: a, sigma: 1, rho: 1e-9, count: 6e6}\n"),
		"span":         minimal + "sweep: {a: {from: 1, to: 2, points: 1e12}}",
		"points":       minimal + "sweep:\n" + repeated(9, "  p#: "+span+"\n"),
		"swept values": oneNode + "sweep: {s: " + span + "}\nflows:\n" + repeated(2000, "- {name: f#, path: a, sigma: s, rho: 1e-9}\n"),
		"rows":         oneNode + "measure: {delay_tail: " + span + "}\nflows:\n" + repeated(3000, "- {name: f#, path: a, sigma: 1, rho: 1e-9}\n"),
	}
}

func TestLimits(t *testing.T) {
	for name, text := range pastLimits() {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		_, err := Parse("s.yaml", []byte(text), nil)
		runtime.ReadMemStats(&after)
		if err == nil || !strings.Contains(err.Error(), "limit") {
			t.Errorf("%s: %.300v", name, err)
		}
		if allocated := after.TotalAlloc - before.TotalAlloc; allocated > 100<<20 {
			t.Errorf("%s: the refusal allocated %d MiB", name, allocated>>20)
		}
	}
}

func BenchmarkRefusal(b *testing.B) {
	for name, text := range pastLimits() {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				_, _ = Parse("s.yaml", []byte(text), nil)
			}
		})
	}
}
