package results

import (
	"fmt"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/confidence"
	"github.com/fluidsim/fluidsim/metrics"
)

// Outcome is what became of a target.
type Outcome string

// The outcomes.
const (
	// TargetMet is a target well above the simulated interval, or above a guaranteed bound.
	TargetMet Outcome = "met"
	// TargetMissed is a target well below the simulated interval, or below an exact value.
	TargetMissed Outcome = "missed"
	// Unresolved is a target that neither simulation nor a bound settles.
	Unresolved Outcome = "unresolved"
)

// outcome also says, of an unresolved target, what would resolve it. run is nil without a simulation.
func outcome(row Row, run *Run, below float64) (Outcome, string) {
	simulated := simulatedSide(row, run, below)
	switch proved, disputed := provedSide(row, below); {
	case proved == confidence.Above:
		return TargetMissed, ""
	case disputed && (proved != confidence.Below || simulated != confidence.Below):
		if proved == confidence.Open && simulated == confidence.Above {
			return TargetMissed, ""
		}
		return Unresolved, "the simulation contradicts a theorem, so one of the two is at fault; please report it"
	case proved == confidence.Below || simulated == confidence.Below:
		return TargetMet, ""
	case simulated == confidence.Above:
		return TargetMissed, ""
	}
	return Unresolved, remedy(row, run, below)
}

// provedSide is where the theorems put a row, and whether the simulation contradicts any of them.
func provedSide(row Row, below float64) (side confidence.Side, disputed bool) {
	for _, bound := range row.Bounds {
		disputed = disputed || bound.Fails()
		switch {
		case !bound.Guaranteed() || !bound.Value.Present() || side == confidence.Above:
		case float64(bound.Value)*(1-rounding) <= below:
			side = confidence.Below
		case bound.Kind == Exact:
			side = confidence.Above
		}
	}
	return side, disputed
}

// wrongSide is the chance with which a few replications may put a value on the wrong side of a limit that it
// touches. From 32 on, the margin at which a run stops is the wider one.
const wrongSide = 1e-3

func simulatedSide(row Row, run *Run, below float64) confidence.Side {
	if !row.Value.Present() || !row.hasInterval() && !row.Metric.IsMaximum() {
		return confidence.Open
	}
	stretch := max(confidence.RepeatedLooks, widening(wrongSide, run))
	certain := run != nil && run.Deterministic
	switch low, high := row.plausible(stretch); {
	case low > below:
		return confidence.Above
	case row.Metric.IsMaximum() && certain, !row.Metric.IsMaximum() && high <= below:
		return confidence.Below
	}
	return confidence.Open
}

// remedy says what would resolve a target that is open.
func remedy(row Row, run *Run, below float64) string {
	switch {
	case row.Metric == metrics.MaxDelay && slices.ContainsFunc(row.Bounds, Bound.Guaranteed):
		return "the proven bounds are above the limit; 'fluidsim worst' searches for allowed traffic that misses it, and for a closer bound"
	case row.Metric.IsMaximum():
		return "only a proven bound can show that a maximum is never passed, and none does here; set the target on a tail or a quantile instead"
	case run == nil:
		return "no bound settles it; a simulation may"
	case !row.Value.Present():
		return "nothing was measured; run for longer"
	case !row.hasInterval():
		return "the value has no interval; run more replications"
	}
	growth := confidence.Growth(float64(row.Value), float64(row.Low), float64(row.High), row.StepError, below)
	switch {
	case math.IsInf(growth, 1) && run.Step > 0:
		return "the limit is within the error of the step; use the exact engine"
	case math.IsInf(growth, 1):
		return "the value is at the limit; move the limit"
	case row.Note != "" && growth > outOfReach:
		return "no affordable run would decide it (" + row.Note + ")"
	}
	growth = max(growth, 2)
	unit := math.Pow10(int(math.Log10(growth)))
	return fmt.Sprintf("about %.0f times the work would decide it; raise the budget or the replications", math.Ceil(growth/unit)*unit)
}

// outOfReach is a multiple of a run that is not worth proposing.
const outOfReach = 1e6

// Guaranteed reports whether a theorem says that the true value is at most the bound.
func (b Bound) Guaranteed() bool { return b.Kind == Proven || b.Kind == Exact }

// Fails reports whether the simulation contradicts a theorem, or a conjecture of the scenario's own.
func (b Bound) Fails() bool {
	return (b.Guaranteed() || b.Own && b.Kind == Conjectured) && (b.Verdict == Exceeded || b.Verdict == Missed)
}
