package soundness

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gopkg.in/yaml.v3"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// keys is a YAML mapping.
type keys = map[string]any

// drawing is a random scenario in the making. It is written as a user would
// write it, so that a failure can be run again with the command.
type drawing struct {
	*rand.Rand
	family family
	// priorities is how many the flows choose from.
	priorities int
	multicast  bool
	slot       float64
	traces     map[string]string
	// rates is the sum, at each node, of the flows' upper rates.
	rates []float64
}

// family is a sort of network. Few of any sort would meet what some bounds assume.
type family int

const (
	anything family = iota
	// A mix is independent burst sources at one node, with levels deep in the tail.
	mix
	// A tree is such sources at nodes that each feed one other.
	tree
	// The others have exact formulas: identical sources at one node, or a lone one.
	packets
	batches
	markov
	lone
)

// families take turns, so that a short run has them all.
var families = []family{
	anything, mix, tree, packets, anything, batches, anything, mix, tree, anything, markov, anything, lone, anything, anything, anything,
}

func newDrawing(seed uint64) *drawing {
	d := &drawing{Rand: rand.New(rand.NewPCG(seed, 0)), traces: map[string]string{}}
	d.family, d.priorities, d.multicast = families[seed%uint64(len(families))], pick(d, 1, 1, 1, 1, 1, 2, 2, 3), d.oneIn(2)
	if d.family == packets {
		d.priorities = 1
	}
	if d.family == anything && d.oneIn(6) {
		d.slot = pick(d, 0.5, 1, 2)
	}
	nodes := map[family]int{anything: pick(d, 1, 1, 1, 2, 3, 4), tree: 2 + d.IntN(4)}
	d.rates = make([]float64, max(1, nodes[d.family]))
	return d
}

func (d *drawing) oneIn(n int) bool { return d.IntN(n) == 0 }

func pick[T any](d *drawing, choices ...T) T { return choices[d.IntN(len(choices))] }

// between is log-uniform, and has three digits.
func (d *drawing) between(lo, hi float64) float64 { return short(lo * math.Pow(hi/lo, d.Float64())) }

func short(x float64) float64 {
	y, _ := strconv.ParseFloat(fmt.Sprintf("%.3g", x), 64)
	return y
}

func nodeName(i int) string { return fmt.Sprint("n", i) }

func (d *drawing) scenario() keys {
	flows := d.flows()
	run := keys{}
	if d.slot > 0 {
		run["slot"] = d.slot
	}
	levels := []float64{d.between(0.05, 1), d.between(1, 4), d.between(4, 20)}
	for _, f := range flows {
		if f["maximize"] == "overflow" {
			f["level"] = levels[d.IntN(2)]
		}
	}
	nodes, measure := d.nodes(), keys{
		"overflow": levels, "freeze_out": levels[:2], "delay_tail": []float64{d.between(0.2, 3), d.between(3, 30)},
		"max_delay": true, "max_backlog": true, "packet_wait": true,
	}
	if d.oneIn(6) || d.family == tree && d.oneIn(3) { // a quantile costs the simulator several pilot runs
		measure["delay_quantile"] = []float64{pick(d, 0.5, 0.9, 0.99)}
	}
	return keys{"nodes": nodes, "flows": flows, "run": run, "measure": measure}
}

// flows are often all alike, as many bounds need.
func (d *drawing) flows() []keys {
	flows := make([]keys, pick(d, 1, 1, 2, 2, 3, 4)+len(d.rates)/2)
	alike, oneKind := d.oneIn(3) || d.family >= packets, d.oneIn(2)
	kind, traffic, rate := "", keys{}, 0.0
	if d.family == lone {
		flows = flows[:1]
	}
	route := d.forward
	if d.family == tree {
		route = d.towardRoot()
	}
	for i := range flows {
		count := pick(d, 1, 1, 2, 3, 5, 12)
		switch d.family {
		case mix:
			count *= pick(d, 1, 4)
		case lone:
			count = 1
		}
		if i == 0 || !oneKind {
			kind = d.kind()
		}
		if i == 0 || !alike {
			traffic, rate = d.traffic(kind, d.between(0.1, 0.6)/float64(count))
		}
		if i > 0 && d.oneIn(20) {
			count = 0
		}
		flows[i] = keys{"name": fmt.Sprint("f", i), "count": count}
		for _, node := range d.place(flows[i], route()) {
			d.rates[node] += float64(count) * rate
		}
		maps.Copy(flows[i], traffic)
	}
	return flows
}

// forward is a route through nodes in rising order.
func (d *drawing) forward() (route []int) {
	for node := d.IntN(len(d.rates)); node < len(d.rates); node += pick(d, 1, 1, 1, 2, 9) {
		route = append(route, node)
	}
	return route
}

// towardRoot draws a tree, and returns a way to draw routes on it. Most go all the
// way or cross one node, but some leave early, where the bound tree must decline.
func (d *drawing) towardRoot() func() []int {
	next := make([]int, len(d.rates)-1)
	for i := range next {
		next[i] = i + 1 + d.IntN(len(next)-i)
	}
	return func() []int {
		route := []int{d.IntN(1+d.IntN(len(d.rates)+1)) % len(d.rates)}
		for most := pick(d, 1, 1, 2, 9, 9, 9, 9); len(route) < most && route[len(route)-1] < len(next); {
			route = append(route, next[route[len(route)-1]])
		}
		return route
	}
}

// place gives a flow its route, and perhaps a priority and branches. It returns the nodes that it crosses.
func (d *drawing) place(flow keys, route []int) (crossed []int) {
	priority := d.IntN(d.priorities)
	if priority > 0 {
		flow["priority"] = priority
	}
	turn := func(node int) int {
		if priority == 2 { // against the others, so that only each priority is free of cycles
			return len(d.rates) - 1 - node
		}
		return node
	}
	names := func(route []int) (path []string) {
		for _, node := range route {
			path = append(path, nodeName(turn(node)))
		}
		return path
	}
	flow["path"], crossed = names(route), slices.Clone(route)
	var branches []keys
	for node := route[0] + 1; node < len(d.rates); node++ {
		if d.multicast && !slices.Contains(crossed, node) && d.oneIn(2) {
			before, _ := slices.BinarySearch(route, node)
			branch := append(slices.Clone(route[:1+d.IntN(before)]), node)
			branches = append(branches, keys{"name": fmt.Sprint(flow["name"], "-", node), "path": names(branch)})
			flow["multicast"], crossed = branches, append(crossed, node)
		}
	}
	for i, node := range crossed {
		crossed[i] = turn(node)
	}
	return crossed
}

func (d *drawing) kind() string {
	switch d.family {
	case packets:
		return "packets"
	case batches:
		return "onoff"
	case markov:
		return "markov"
	case lone:
		return "extremal"
	case mix, tree:
		return pick(d, "onoff", "onoff", "onoff", "onoff", "extremal", "exp-off", "exp-off", "markov", "markov", "constant")
	}
	if d.slot > 0 && d.oneIn(2) {
		return "modulated"
	}
	return pick(d, "onoff", "onoff", "onoff", "extremal", "extremal", "exp-off", "markov", "markov", "packets", "trace", "constant")
}

// traffic returns the keys of one copy with a mean rate of about rho, and the
// rate of its bucket.
func (d *drawing) traffic(kind string, rho float64) (f keys, rate float64) {
	rho = short(rho)
	f, rate = keys{"source": kind, "rho": rho}, rho
	phase := pick(d, "random", "random", "random", "random", "aligned", "interleaved")
	if d.family != anything {
		phase = "random"
	}
	switch kind {
	case "onoff", "extremal", "exp-off", "markov":
		f["sigma"] = d.between(0.5, 5)
		// Capacities are near 1, so peaks fall on both sides of them.
		if d.family != batches && !d.oneIn(3) {
			f["peak"] = short(rho + d.between(0.1, 8))
		}
	case "packets":
		packet := pick(d, 0.5, 1, 2)
		f["packet"], f["sigma"] = packet, packet*pick(d, 0, 1, 2, 3, 6, 2.5)
		f["phase"] = pick(d, "random", "aligned", "interleaved")
	case "trace":
		fit := pick(d, 1, 1.3)
		if d.oneIn(2) {
			f["file"], f["size_unit"] = d.trace(rho), "bit"
		} else {
			f["file"], f["size_unit"] = d.rateTrace(rho), "bit/s"
			fit = pick(d, fit, fit, 3) // which can be above every rate
		}
		if delete(f, "rho"); fit > 1 {
			f["rho"], rate = fmt.Sprint(fit, "x"), fit*rho
		}
	case "modulated":
		f, rho = d.chain()
		rate = rho
	}
	switch kind {
	case "onoff":
		f["phase"], f["plateau"] = phase, pick(d, 0, 0, d.between(0.5, 30))
		if d.family == batches {
			delete(f, "plateau")
		}
	case "extremal":
		f["phase"], f["maximize"] = phase, pick(d, "mean_delay", "overflow")
	}
	if d.family == anything && d.oneIn(6) {
		shaped := short(rho * d.between(1.2, 2))
		if kind == "onoff" && d.oneIn(2) {
			shaped = rho
		}
		f["shape"], rate = d.shaper(shaped), max(rate, shaped)
	}
	if kind == "onoff" && d.slot > 0 && d.oneIn(2) {
		f["sbb"] = d.declaration(f["sigma"].(float64), rho)
	}
	return f, rate
}

func (d *drawing) shaper(rho float64) keys {
	shape := keys{"sigma": pick(d, 0, d.between(0.2, 4), d.between(0.2, 4)), "rho": rho}
	if d.oneIn(2) {
		shape["peak"] = short(rho + d.between(0.1, 4))
	}
	return shape
}

// declaration is true of a regulated source, since its term is at least 1 up to sigma.
func (d *drawing) declaration(sigma, rho float64) keys {
	shape, exponent := pick(d, 0.5, 1, 2), d.between(1, 6)
	term := keys{"factor": math.Ceil(math.Exp(exponent)), "decay": exponent / math.Pow(sigma, shape), "shape": shape}
	return keys{"rate": rho, "terms": []keys{term}}
}

// trace records a few batches that loop at the mean rate rho, and names their file.
func (d *drawing) trace(rho float64) string {
	n := 3 + d.IntN(8)
	times, sizes, volume := make([]float64, n), make([]float64, n), 0.0
	for i := range n {
		sizes[i] = d.between(0.2, 3)
		if volume += sizes[i]; i > 0 {
			times[i] = times[i-1] + d.between(0.02, 1)
		}
	}
	stretch := volume / rho * float64(n-1) / float64(n) / times[n-1]
	floats.Scale(stretch, times)
	return d.record("time,size", times, sizes)
}

// rateTrace records a few rates of mean rho, each of which holds equally long.
func (d *drawing) rateTrace(rho float64) string {
	n, interval := 3+d.IntN(8), d.between(1, 20)
	times, rates := make([]float64, n), make([]float64, n)
	for i := range n {
		times[i], rates[i] = float64(i)*interval, d.between(0.05, 1)
	}
	floats.Scale(rho*float64(n)/floats.Sum(rates), rates)
	return d.record("time,rate", times, rates)
}

func (d *drawing) record(header string, times, values []float64) string {
	var text strings.Builder
	fmt.Fprintln(&text, header)
	for i, time := range times {
		fmt.Fprintf(&text, "%.6f,%g\n", time, values[i])
	}
	name := fmt.Sprintf("trace%d.csv", len(d.traces))
	d.traces[name] = text.String()
	return name
}

// chain returns a modulated source of two states, and its mean rate.
func (d *drawing) chain() (keys, float64) {
	up, down := d.between(0.02, 0.5), d.between(0.1, 0.9)
	var arrivals []map[float64]float64
	mean := 0.0
	for _, share := range []float64{down / (up + down), up / (up + down)} {
		volume, p := pick(d, 1, 2, 3, d.between(0.5, 3)), d.between(0.05, 0.9)
		arrivals, mean = append(arrivals, map[float64]float64{0: 1 - p, volume: p}), mean+share*volume*p
	}
	return keys{"source": "modulated", "transitions": [][]float64{{1 - up, up}, {down, 1 - down}}, "arrivals": arrivals}, mean / d.slot
}

func (d *drawing) nodes() []keys {
	nodes := make([]keys, len(d.rates))
	for i, rate := range d.rates {
		node, load := keys{"name": nodeName(i)}, 0.3+0.6*d.Float64()
		if d.family == anything && d.oneIn(4) || (d.family == batches || d.family == markov) && d.oneIn(2) {
			node["buffer"] = pick(d, 0, d.between(0.3, 3), d.between(1, 30), d.between(1, 30))
			if d.priorities == 1 && d.oneIn(4) { // an overload could starve a lower priority
				load = 1.2
			}
		}
		capacity := short(max(0.05, rate) / load)
		if d.slot > 0 && d.oneIn(2) {
			capacity = math.Ceil(capacity*d.slot) / d.slot
		}
		if node["capacity"] = capacity; d.oneIn(3) {
			node["latency"], node["propagation"] = pick(d, 0, 2), pick(d, 0, 4)
		}
		if d.oneIn(8) {
			node["line_rate"] = 2 * capacity
		}
		if d.priorities > 1 && d.oneIn(4) {
			node["max_packet"] = d.between(0.1, 2)
		}
		nodes[i] = node
	}
	return nodes
}

// draw returns the scenario of a seed, and the text of its files.
func draw(t *testing.T, seed uint64, dir string) (*scenarios.Scenario, string) {
	t.Helper()
	d := newDrawing(seed)
	var root yaml.Node
	if err := root.Encode(d.scenario()); err != nil {
		t.Fatal(err)
	}
	for _, section := range root.Content {
		for _, entry := range section.Content {
			entry.Style = yaml.FlowStyle // a line for each node and flow
		}
	}
	data, err := yaml.Marshal(&root)
	if err != nil {
		t.Fatal(err)
	}
	text := string(data)
	for name, records := range d.traces {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(records), 0o600); err != nil {
			t.Fatal(err)
		}
		text += fmt.Sprintf("--- %s\n%s", name, records)
	}
	scenario, err := scenarios.Parse(filepath.Join(dir, "drawn.yaml"), data, nil)
	if err != nil {
		t.Fatalf("network %d: %v\n%s", seed, err, text)
	}
	if point := &scenario.Points[0]; d.family == mix && (*deepExpOff || !slices.ContainsFunc(point.Network.Flows, slowToSample)) {
		deepen(t, point)
	}
	return scenario, text
}

// slowToSample is true of the source for which importance sampling can train for seconds.
func slowToSample(f topology.Flow) bool {
	s, ok := f.Source.(sources.ExpOff)
	return ok && !math.IsInf(s.Peak, 1)
}

// deepen adds levels at which the proven bounds are tiny, and has them importance-sampled.
func deepen(t *testing.T, point *scenarios.Point) {
	t.Helper()
	ladder := floats.LogSpan(make([]float64, 24), 1, 1000)
	byKey := compute(t, point.Network, metrics.Request{Overflow: ladder})
	for _, tail := range []float64{1e-5, 1e-9} {
		i := slices.IndexFunc(ladder, func(level float64) bool {
			return slices.ContainsFunc(byKey[metrics.Key{Metric: metrics.Overflow, Node: nodeName(0), Level: level}],
				func(b bounds.Bound) bool { return b.Kind == bounds.Proven && b.Value < tail })
		})
		if i >= 0 {
			point.Request.Add(metrics.Key{Metric: metrics.Overflow, Level: ladder[i]}, metrics.Key{Metric: metrics.FreezeOut, Level: ladder[i]})
		}
	}
	point.Run.Rare = "on"
}
