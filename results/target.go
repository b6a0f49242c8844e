package results

// Outcome is what became of a target.
type Outcome string

// The outcomes.
const (
	// TargetMet is a target above the simulated interval or a guaranteed bound.
	TargetMet Outcome = "met"
	// TargetMissed is a target below the simulated interval or an exact value.
	TargetMissed Outcome = "missed"
	// Unresolved is a target that neither simulation nor a bound settles.
	Unresolved Outcome = "unresolved"
)

func outcome(row Row, below float64) Outcome {
	for _, bound := range row.Bounds {
		if !bound.Guaranteed() || bound.Fails() || !bound.Value.Present() {
			continue
		}
		if float64(bound.Value)*(1-rounding) <= below {
			return TargetMet
		}
		if bound.Kind == Exact {
			return TargetMissed
		}
	}
	if row.Value.Present() && (row.hasInterval() || row.Metric.IsMaximum()) {
		switch low, high := row.plausible(1); {
		case low > below:
			return TargetMissed
		case high <= below || row.Metric.IsMaximum():
			return TargetMet
		}
	}
	return Unresolved
}

// Guaranteed reports whether a theorem says that the true value is at most the bound.
func (b Bound) Guaranteed() bool { return b.Kind == Proven || b.Kind == Exact }

// Fails reports whether the simulation contradicts a theorem, or a conjecture of the scenario's own.
func (b Bound) Fails() bool {
	return (b.Guaranteed() || b.Own && b.Kind == Conjectured) && (b.Verdict == Exceeded || b.Verdict == Missed)
}
