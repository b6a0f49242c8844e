package soundness

import (
	"cmp"
	"flag"
	"fmt"
	"maps"
	"math"
	"slices"
	"testing"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/internal/study"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

var (
	networks     = flag.Int("networks", 120, "how many networks to draw")
	first        = flag.Uint64("first", 1, "the seed of the first network")
	replications = flag.Int("replications", 64, "replications of each network")
	engine       = flag.String("engine", "auto", "the engine that simulates them")
	rare         = flag.String("rare", "off", "whether it uses importance sampling outside the mixes, where it always does")
	deepExpOff   = flag.Bool("deep-exp-off", false, "check deep tails also in the mixes that have an exp-off source with a peak, which is slow")
	seconds      = flag.Float64("seconds", 0.05, "skip a network whose forecast CPU time is longer")
)

// promised lists the bounds that a run must have put to the test.
var promised = []string{
	"extremal proven", "extremal exact", "exp-off proven", "exp-off exact", "poisson proven",
	"packet proven", "packet exact", "single-source proven", "kesidis proven", "bernoulli proven",
	"sbb proven", "ebb proven", "ndd1 proven", "ndd1 exact", "ams proven", "ams exact", "tfa proven", "sfa proven", "plp proven",
	"bursts proven", "bursts-bucket proven", "window proven", "window-bucket proven", "martingale proven", "kingman proven",
	"tree proven", "busy-period proven", "hop-sum proven", "shaper proven",
	"extremal-mix conjectured", "kingman conjectured",
}

type tally struct{ compared, tight, failed int }

// findings are those of a whole run.
type findings struct {
	tallies map[string]*tally
	// counts are of networks and rows, by what they have.
	counts map[string]int
	// ratios are those of the tightest proven bound on each well measured row.
	ratios map[metrics.Metric][]float64
}

const (
	withPriorities = "networks with priorities"
	withMulticast  = "networks with multicast"
	sampledTails   = "tails below 1e-6, by importance sampling"
)

func TestBoundsHoldOnRandomNetworks(t *testing.T) {
	found, dir := findings{map[string]*tally{}, map[string]int{}, map[metrics.Metric][]float64{}}, t.TempDir()
	for seed := *first; seed < *first+uint64(*networks); seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { checkNetwork(t, seed, dir, found) })
	}
	for _, name := range slices.Sorted(maps.Keys(found.tallies)) {
		t.Logf("%-26s %+v", name, *found.tallies[name])
	}
	for _, name := range slices.Sorted(maps.Keys(found.counts)) {
		t.Logf("%d %s", found.counts[name], name)
	}
	for _, metric := range slices.Sorted(maps.Keys(found.ratios)) {
		r := slices.Sorted(slices.Values(found.ratios[metric]))
		t.Logf("%-14s %6d rows: the tightest proven bound has a median ratio of %.3g, and at worst %.3g", metric, len(r), r[len(r)/2], r[len(r)-1])
	}
	for _, name := range promised {
		if found.tallies[name] == nil {
			t.Errorf("no network tested %s", name)
		}
	}
	for _, name := range []string{withPriorities, withMulticast, sampledTails} {
		if found.counts[name] == 0 {
			t.Errorf("there were no %s", name)
		}
	}
}

func (f findings) count(net *model.Network, point results.Point) {
	add := func(name string, has bool) {
		if has {
			f.counts[name]++
		}
	}
	add("networks simulated", true)
	add(withPriorities, net.HasPriorities())
	add(withMulticast, net.HasMulticast())
	for _, row := range point.Rows {
		tightest := math.Inf(1)
		for _, b := range row.Bounds {
			if b.Kind == results.Proven {
				tightest = min(tightest, float64(b.Value))
			}
		}
		if row.Value > 0 && row.High < 1.25*row.Value && !math.IsInf(tightest, 1) {
			f.ratios[row.Metric] = append(f.ratios[row.Metric], tightest/float64(row.Value))
		}
		add(sampledTails, row.Method == "importance-sampling" && row.Value > 0 && row.Value < 1e-6)
	}
}

func checkNetwork(t *testing.T, seed uint64, dir string, found findings) {
	scenario, text := draw(t, seed, dir)
	settings := study.Settings{Seed: &seed, Replications: *replications, Engine: *engine, Workers: 1}
	scenario.Points[0].Run.Rare = cmp.Or(scenario.Points[0].Run.Rare, *rare)
	// The forecast comes from the scenario alone, so the same networks run everywhere.
	work := &study.Study{Scenario: scenario, Settings: settings}
	forecast, err := work.Forecast(t.Context())
	if err == nil && forecast > *seconds {
		t.Skipf("would take %.2g s", forecast)
	}
	document, err := work.Run(t.Context())
	if err != nil {
		t.Fatalf("%v\n%s", err, text)
	}
	point := document.Points[0]
	found.count(model.Compile(scenario.Points[0].Network), point)
	if broken, doubted := judge(point, found.tallies); broken != "" {
		t.Errorf("on the %s engine:\n%s%s", point.Run.Engine, broken, text)
	} else if doubted != "" {
		t.Logf("a conjectured bound fails:\n%s%s", doubted, text)
	}
}

// judge counts a point's comparisons, and describes the proven or exact bounds
// and the conjectured ones that fail.
func judge(point results.Point, tallies map[string]*tally) (broken, doubted string) {
	for _, row := range point.Rows {
		for _, bound := range row.Bounds {
			if bound.Kind == results.Approximation || bound.Verdict == "" {
				continue
			}
			name := fmt.Sprint(bound.Name, " ", bound.Kind)
			if tallies[name] == nil {
				tallies[name] = &tally{}
			}
			tallies[name].compared++
			if bound.Verdict == results.Tight {
				tallies[name].tight++
			}
			if bound.Verdict != results.Exceeded && bound.Verdict != results.Missed {
				continue
			}
			tallies[name].failed++
			line := fmt.Sprintf("%s %s: %+v is %.10g [%.6g, %.6g], against %.10g\n",
				name, bound.Verdict, row.Key(), row.Value, row.Low, row.High, bound.Value)
			if bound.Kind == results.Conjectured {
				doubted += line
			} else {
				broken += line
			}
		}
	}
	return broken, doubted
}
