package calibration

import (
	"cmp"
	"flag"
	"fmt"
	"hash/crc32"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/topology"
)

var (
	cases  = flag.Int("cases", 6, "how many cases each family draws")
	first  = flag.Int("first", 0, "the number of the first case")
	budget = flag.Float64("budget", 0.03, "the budget of a case, in seconds")
)

// trial is one case, with its known answer.
type trial struct {
	net   *topology.Network
	key   metrics.Key
	truth float64
	// options are the defaults, unless a family is about some of them.
	options sim.Options
}

var families = map[string]func(*draw) trial{}

// family adds a kind of case, as in: var _ = family("name", func(d *draw) trial { … }).
func family(name string, drawOne func(*draw) trial) string { //nolint:unparam // a result lets it be called outside a function
	families[name] = drawOne
	return name
}

// draw is the random numbers of one case.
type draw struct{ *rand.Rand }

// between is uniform on a logarithmic scale.
func (d *draw) between(low, high float64) float64 { return low * math.Pow(high/low, d.Float64()) }

func oneOf[T any](d *draw, choices ...T) T { return choices[d.IntN(len(choices))] }

// counts are of the cases of a family. Those without an interval claim nothing, and are not among the claims.
type counts struct{ claims, covered, narrow, far, targets, decided, falselyMet, blamed, twoLevel int }

func TestFamilies(t *testing.T) {
	for _, name := range slices.Sorted(maps.Keys(families)) {
		t.Run(name, func(t *testing.T) {
			var n counts
			for i := *first; i < *first+*cases; i++ {
				d := &draw{rand.New(rand.NewPCG(uint64(crc32.ChecksumIEEE([]byte(name))), uint64(i)))}
				n.add(t, i, d, families[name](d))
			}
			t.Logf("%d cases: %+v", *cases, n)
			// A family that covers 95% fails here once in a thousand times.
			if n.claims < *cases/2 || (distuv.Binomial{N: float64(n.claims), P: 0.95}).CDF(float64(n.covered)) < 1e-3 {
				t.Errorf("%d of %d intervals cover the truth", n.covered, n.claims)
			}
		})
	}
}

// add runs a case. Every other one has a target that is not met, and some stop as soon as their own row allows.
func (n *counts) add(t *testing.T, number int, d *draw, c trial) {
	options, below := c.options, c.truth*d.between(0.5, 0.98)
	options.Seed, options.Workers = d.Uint64(), 1
	options.Precision, options.Budget = cmp.Or(options.Precision, oneOf(d, 0.03, 0.1)), cmp.Or(options.Budget, *budget)
	if number%4 < 2 {
		options.Only = []metrics.Key{c.key}
	}
	if number%2 == 1 {
		options.Targets = []metrics.Target{{Key: c.key, Below: below}}
	}
	result, e := simulate(t, c.net, c.key, options)
	if math.IsNaN(e.High) {
		return
	}
	what := fmt.Sprintf("case %d: truth %.5g, got %.5g in %.5g to %.5g, %v by %s, %d replications, %s",
		number, c.truth, e.Value, e.Low, e.High, c.key, e.Method, result.Replications, describe(c.net))
	low, high := e.Low-e.StepError, e.High+e.StepError
	count := func(counter *int, holds bool, report func(...any), complaint string) {
		if holds {
			*counter++
			report(complaint, what)
		}
	}
	var missed int
	count(&missed, c.truth < low || c.truth > high, t.Log, "not covered:")
	count(&n.far, c.truth < low/2 || c.truth > 2*high, t.Error, "off by a factor of 2:")
	count(&n.blamed, judge(result, e, below, results.Bound{Kind: results.Exact, Value: results.Number(c.truth)}).Rows[0].Bounds[0].Fails(), t.Error, "the truth is blamed:")
	n.claims, n.covered = n.claims+1, n.covered+1-missed
	if result.Pairs > 0 {
		n.twoLevel++
	}
	if e.High-e.Low < e.Value/2 {
		n.narrow++
	}
	if len(options.Targets) > 0 {
		outcome := judge(result, e, below).Targets[0].Outcome
		count(&n.falselyMet, outcome == results.TargetMet, t.Error, "falsely met:")
		if n.targets++; outcome == results.TargetMissed {
			n.decided++
		}
	}
}

func simulate(t *testing.T, net *topology.Network, key metrics.Key, options sim.Options) (*sim.Result, sim.Estimate) {
	t.Helper()
	var request metrics.Request
	request.Add(key)
	result, err := sim.Run(t.Context(), net, request, options)
	if err != nil {
		t.Fatal(err, describe(net))
	}
	return result, result.Estimates[slices.Index(request.Keys(net), key)]
}

// judge sets one estimate against a target and some bounds.
func judge(result *sim.Result, e sim.Estimate, below float64, bounds ...results.Bound) results.Point {
	row := results.NewRow(e.Key)
	row.Value, row.Low, row.High, row.StepError, row.Bounds = results.Number(e.Value), results.Number(e.Low), results.Number(e.High), e.StepError, bounds
	doc := results.Document{Points: []results.Point{{
		Run:  &results.Run{Replications: result.Replications, Complete: result.Complete},
		Rows: []results.Row{row}, Targets: []results.Target{results.NewTarget(e.Key, below)},
	}}}
	doc.Judge()
	return doc.Points[0]
}

func describe(net *topology.Network) (text string) {
	for _, node := range net.Nodes {
		text += fmt.Sprintf("%s: capacity %.6g, buffer %.6g; ", node.Name, node.Capacity, node.Limit())
	}
	for _, flow := range net.Flows {
		text += fmt.Sprintf("%s: %d × %T%.6v; ", flow.Name, flow.Count, flow.Source, flow.Source)
	}
	return text
}
