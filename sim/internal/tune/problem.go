package tune

import (
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/engine/exact"
	"github.com/fluidsim/fluidsim/sim/internal/engine/frames"
	"github.com/fluidsim/fluidsim/sim/internal/engine/slotted"
	"github.com/fluidsim/fluidsim/sim/internal/engine/stepped"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// Settings are sim.Options, checked and with their defaults filled in.
type Settings struct {
	Seed                          uint64
	Precision, Budget             float64
	MaxReplications, Replications int
	Horizon                       float64
	Warmup                        *float64
	Step                          float64
	Engine, Rare                  string
	Only                          []metrics.Key
	Targets                       []metrics.Target
	Kernel                        string
	Workers                       int
}

// The words of Settings and Plan.
const (
	Auto    = "auto"
	On      = "on"
	Off     = "off"
	Stepped = "stepped"
	Exact   = "exact"
)

// Wants reports whether a value must reach the precision.
func (s *Settings) Wants(key metrics.Key) bool {
	return len(s.Only) == 0 || slices.Contains(s.Only, key)
}

// Refusal is a setting that cannot be honoured.
type Refusal struct{ Option, Reason string }

func (r *Refusal) Error() string { return r.Option + ": " + r.Reason }

// Problem is all that the user gave.
type Problem struct {
	*probe.Subject
	Settings
	// Levels are the backlogs that importance sampling could serve.
	Levels []Level

	// piloted is the forecast nanoseconds of the pilots so far.
	piloted float64
	// pace is the nanoseconds that the last pilot on the exact engine took for a unit of time,
	// or +Inf once that engine has met too many events. It spares later pilots their vain tries.
	pace float64
}

// NewProblem runs no pilot yet.
func NewProblem(subject *probe.Subject, settings Settings) *Problem {
	return &Problem{Subject: subject, Settings: settings, Levels: levelsOf(subject)}
}

// Span is the time that a replication covers.
type Span struct {
	engine.Span
	// Deterministic says that every replication would be the same, so that one is run.
	Deterministic bool `json:"alike,omitempty"`
}

// strictness tightens the limits on a step's error where the intervals will be narrower than usual.
func (p *Problem) strictness() float64 {
	return min(max(p.Precision/threshold.UsualPrecision, threshold.Strictest), 1)
}

// Setup is what an engine needs to fill in a form.
func (p *Problem) Setup(span Span, form *probe.Sample) engine.Setup {
	return engine.Setup{Net: p.Net, Profiles: p.Profiles, Form: form, Seed: p.Seed, Span: span.Span, ShortestBurst: p.shortestBurst(span).length}
}

// NewEngine is the stepped engine, or for a step of 0 one without step error.
func (p *Problem) NewEngine(setup engine.Setup, step float64) engine.Engine {
	if step > 0 {
		return stepped.New(setup, step, kernel.Named(p.Kernel))
	}
	if frames.Suits(setup, p.Window.Relaxation) {
		return frames.New(setup)
	}
	return NewExactEngine(setup)
}

// Overhead is the nanoseconds that a replication takes outside its engine.
func Overhead(setup engine.Setup, sheet *probe.Sheet) float64 {
	tallies := sheet.Size
	if setup.Parcels { // a coarse model's replications go into drafts
		tallies /= threshold.DraftGain
	}
	return engine.Overhead(len(setup.Net.Flows), setup.Copies(), tallies)
}

// Crowding is how many times longer any work takes in this network than in one that fits in the processor's caches.
func (p *Problem) Crowding() float64 {
	return 1 + threshold.CrowdingByDoubling*rounded(max(0, math.Log2(float64(len(p.Net.Hops))/threshold.CachedHops)))
}

// reading is the nanoseconds that it takes to set up so many tallies, and to read their estimates once.
func (p *Problem) reading(tallies int) float64 {
	return threshold.TallyNanoseconds * float64(tallies)
}

// leastSeconds is what a replication takes at the least, with a step.
func (p *Problem) leastSeconds(setup engine.Setup, step float64) float64 {
	return 1e-9 * p.Crowding() * stepped.LeastCost(setup, step)
}

// BlockWidth is the number of replications that the engine of a step runs at once.
func BlockWidth(step float64) int {
	if step > 0 {
		return kernel.Lanes
	}
	return 1
}

// ExactEngine has no step error, and so can report a backlog's whole path.
type ExactEngine interface {
	engine.Engine
	Watch(queue int, corner func(time, backlog float64))
}

// NewExactEngine is the one for the network's kind of time.
func NewExactEngine(setup engine.Setup) ExactEngine {
	if setup.Net.Spec.Slot > 0 {
		return slotted.New(setup)
	}
	return exact.New(setup)
}

// rounded keeps two digits of a forecast, which the last bits of a processor's arithmetic seldom change.
func rounded(x float64) float64 {
	fraction, exponent := math.Frexp(x)
	return math.Ldexp(math.Round(fraction*128)/128, exponent)
}
