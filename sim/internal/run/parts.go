package run

import (
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/tune"
)

// partsOf divides the rows among the parts of a plan.
func partsOf(p *tune.Problem, plan *tune.Plan) (parts []*part) {
	counted := func(r *probe.Row) bool { return plan.Rows[r.Index].Scale == 0 }
	switch {
	case plan.Coarse != nil:
		parts = append(parts, twoLevelPart(p, plan, counted))
	case plan.Engine == tune.Exact || p.Net.Spec.Slot > 0:
		parts = append(parts, countingPart(p, plan, 0, counted))
	default:
		steps := func(r *probe.Row) bool { return r.Steppable && (plan.StepsWaits || !r.ExactOnly) }
		parts = append(parts, countingPart(p, plan, plan.Step, func(r *probe.Row) bool { return counted(r) && steps(r) }))
		if rest := countingPart(p, plan, 0, func(r *probe.Row) bool { return counted(r) && !steps(r) }); len(rest.rows) > 0 {
			parts = append(parts, rest)
		}
	}
	for _, level := range p.Levels {
		if slices.ContainsFunc(level.Rows, func(i int) bool { return plan.Rows[i].Scale > 0 }) {
			parts = append(parts, samplingPart(p, plan, level))
		}
	}
	return parts
}
