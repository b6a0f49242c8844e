package soundness

import (
	"flag"
	"fmt"
	"maps"
	"slices"
	"testing"

	"github.com/fluidsim/fluidsim/internal/study"
	"github.com/fluidsim/fluidsim/results"
)

var (
	networks     = flag.Int("networks", 120, "how many networks to draw")
	first        = flag.Uint64("first", 1, "the seed of the first network")
	replications = flag.Int("replications", 64, "replications of each network")
	engine       = flag.String("engine", "auto", "the engine that simulates them")
	rare         = flag.String("rare", "off", "whether it uses importance sampling")
	seconds      = flag.Float64("seconds", 0.05, "skip a network whose forecast CPU time is longer")
)

// promised lists the bounds that a run must have put to the test.
var promised = []string{
	"extremal proven", "extremal exact", "exp-off proven", "exp-off exact", "poisson proven",
	"packet proven", "packet exact", "single-source proven", "kesidis proven", "bernoulli proven",
	"sbb proven", "ebb proven", "ndd1 proven", "ndd1 exact", "ams proven", "ams exact", "tfa proven", "sfa proven", "plp proven",
	"extremal-mix conjectured", "kingman conjectured",
}

type tally struct{ compared, tight, failed int }

func TestBoundsHoldOnRandomNetworks(t *testing.T) {
	tallies, dir := map[string]*tally{}, t.TempDir()
	for seed := *first; seed < *first+uint64(*networks); seed++ {
		t.Run(fmt.Sprint(seed), func(t *testing.T) { checkNetwork(t, seed, dir, tallies) })
	}
	for _, name := range slices.Sorted(maps.Keys(tallies)) {
		t.Logf("%-26s %+v", name, *tallies[name])
	}
	for _, name := range promised {
		if tallies[name] == nil {
			t.Errorf("no network tested %s", name)
		}
	}
}

func checkNetwork(t *testing.T, seed uint64, dir string, tallies map[string]*tally) {
	scenario, text := draw(t, seed, dir)
	settings := study.Settings{Seed: &seed, Replications: *replications, Engine: *engine, Workers: 1}
	scenario.Points[0].Run.Rare = *rare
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
	if broken, doubted := judge(point, tallies); broken != "" {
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
