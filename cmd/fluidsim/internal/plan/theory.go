package plan

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/topology"
)

const (
	theoryGrid      = 33
	theoryTolerance = 1e-6
)

// theory is what the bounds say of each target at one value of the parameter.
type theory struct {
	targets []scenarios.Target
	// bounds has a list for each target; worst-case calculus is among them by that name.
	bounds [][]bounds.Bound
}

// theoryAt returns nil where the scenario is overloaded or invalid.
func (p *planner) theoryAt(x float64) (*theory, error) {
	if t, known := p.theory[x]; known {
		return t, nil
	}
	var t *theory
	if point, invalid := p.at(x); invalid == nil {
		var err error
		if t, err = newTheory(point); err != nil {
			return nil, err
		}
	}
	p.theory[x] = t
	return t, nil
}

func newTheory(point scenarios.Point) (*theory, error) {
	rows, err := rowsFor(point.Network, keysOf(point.Targets))
	if err != nil {
		return nil, err
	}
	t, worst := &theory{targets: point.Targets}, worstCase(point)
	for i, target := range point.Targets {
		// Calculus keeps its own names only where it bounds the metric itself.
		list := slices.DeleteFunc(boundsOf(rows, target.Key), func(b bounds.Bound) bool {
			return isWorstCase(b) && !target.Key.Metric.IsMaximum() && target.Key.Metric != metrics.DelayQuantile
		})
		t.bounds = append(t.bounds, append(list, bounds.Bound{Name: WorstCase, Kind: bounds.Proven, Value: worst[i]}))
	}
	return t, nil
}

func boundsOf(rows []bounds.Row, key metrics.Key) []bounds.Bound {
	if i := slices.IndexFunc(rows, func(row bounds.Row) bool { return row.Key == key }); i >= 0 {
		return slices.Clone(rows[i].Bounds)
	}
	return nil
}

func keysOf(targets []scenarios.Target) (keys []metrics.Key) {
	for _, target := range targets {
		keys = append(keys, target.Key)
	}
	return keys
}

// rowsFor computes the bounds on these rows, and on as few others as it can.
func rowsFor(net *topology.Network, keys []metrics.Key) ([]bounds.Row, error) {
	var request metrics.Request
	request.Add(keys...)
	return bounds.Compute(net, request)
}

// guarantee is the tightest bound on a target that a theorem gives. It may be +Inf.
func (t *theory) guarantee(target int) bounds.Bound {
	best := bounds.Bound{Kind: bounds.Proven, Value: math.Inf(1)}
	for _, b := range t.bounds[target] {
		if (b.Kind == bounds.Proven || b.Kind == bounds.Exact) && b.Value < best.Value {
			best = b
		}
	}
	return best
}

// proof is the reading of a target's guarantee.
func (t *theory) proof(target int) reading {
	return exactly(t.guarantee(target).Value).relativeTo(t.targets[target].Below)
}

// settles reports that a proven bound leaves a target so much room that it need not be
// simulated. An exact value never does, so that the simulation remains a check on it.
func (t *theory) settles(target int) bool {
	const room = 0.9
	return slices.ContainsFunc(t.bounds[target], func(b bounds.Bound) bool {
		return b.Kind == bounds.Proven && b.Value <= room*t.targets[target].Below
	})
}

// verdict is a named bound's reading.
type verdict struct {
	reading
	// kind is the weakest among the targets, and empty if the bound covers none.
	kind bounds.Kind
	// borrowed tells that some target was judged by another bound. lender is that bound, if
	// the targets that this one covers are met and the other is not.
	borrowed bool
	lender   string
}

// judge reads the targets by one bound. Those that it does not cover go by their guarantee.
func (t *theory) judge(name string) verdict {
	if t == nil {
		return verdict{reading: failing}
	}
	strongestFirst := []bounds.Kind{bounds.Exact, bounds.Proven, bounds.Conjectured, bounds.Approximation}
	v, covers := verdict{kind: bounds.Exact}, len(t.targets) == 0
	meetsOwn := true
	for i, target := range t.targets {
		bound := t.guarantee(i)
		if own := slices.IndexFunc(t.bounds[i], func(b bounds.Bound) bool { return b.Name == name }); own >= 0 {
			bound, covers = t.bounds[i][own], true
			meetsOwn = meetsOwn && exactly(bound.Value).relativeTo(target.Below).meets()
		} else if v.borrowed = true; !t.proof(i).meets() {
			v.lender = bound.Name
		}
		v.reading = v.and(exactly(bound.Value).relativeTo(target.Below))
		if slices.Index(strongestFirst, bound.Kind) > slices.Index(strongestFirst, v.kind) {
			v.kind = bound.Kind
		}
	}
	if !covers {
		return verdict{reading: failing}
	}
	if !meetsOwn {
		v.lender = ""
	}
	return v
}

// methods lists the worst case, and the bounds that apply somewhere on the axis.
// One that applies at a single value, as to a lone source, is no way to plan.
func (p *planner) methods(ctx context.Context) ([]string, error) {
	names, seen := []string{WorstCase}, map[string]int{}
	valid := 0
	for _, x := range p.axis.grid(theoryGrid) {
		t, err := p.theoryAt(x)
		if err != nil || ctx.Err() != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
		if t == nil {
			continue
		}
		valid++
		here := map[string]bool{}
		for _, b := range slices.Concat(t.bounds...) {
			if !slices.Contains(names, b.Name) {
				names = append(names, b.Name)
			}
			if !here[b.Name] {
				here[b.Name] = true
				seen[b.Name]++
			}
		}
	}
	return slices.DeleteFunc(names, func(name string) bool { return name != WorstCase && seen[name] < min(valid, 2) }), nil
}

func (p *planner) byTheory(ctx context.Context) ([]Answer, error) {
	names, err := p.methods(ctx)
	if err != nil {
		return nil, err
	}
	var answers []Answer
	for _, name := range names {
		s := &search{axis: p.axis, maximize: p.Maximize, points: theoryGrid, tolerance: theoryTolerance / exactShare}
		s.gauge = func(x, _ float64) (reading, error) {
			t, err := p.theoryAt(x)
			return t.judge(name).reading, cmp.Or(err, ctx.Err())
		}
		bad, good, found := s.run()
		if s.err != nil {
			return nil, s.err
		}
		answers = append(answers, p.boundAnswer(name, s, bad, good, found))
	}
	return answers, nil
}

func (p *planner) boundAnswer(name string, s *search, bad, good probe, found bool) Answer {
	v := p.theory[good.x].judge(name)
	if !found || len(p.theory[good.x].targets) == 0 {
		// The kind is then the one that the bound has where it applies.
		for _, scanned := range s.scanned {
			if t := p.theory[scanned.x]; t != nil && len(t.targets) > 0 && t.judge(name).kind != "" {
				v = t.judge(name)
			}
		}
	}
	if name == WorstCase {
		v.kind = bounds.Proven
	}
	answer := p.answer(name, string(v.kind), s, bad, good, found)
	if t := p.theory[bad.x]; found && t != nil && t.judge(name).kind == "" {
		answer.addNote("It does not apply beyond this value.")
	}
	answer.borrowed = v.borrowed
	if lender := p.theory[bad.x].judge(name).lender; found && lender != "" {
		answer.addNote(fmt.Sprintf("This value comes from %s, for a target that %s does not cover.", lender, name))
	} else if v.borrowed {
		answer.addNote("The targets that it does not cover go by their tightest proven bound.")
	}
	for _, x := range s.tried {
		t, rejected := p.theory[x], !found || x != good.x && x > good.x == p.Maximize
		answer.partial = answer.partial || rejected && t != nil && t.judge(name).kind != bounds.Exact
	}
	if name == WorstCase && p.typical.Network != nil {
		answer.addNote(worstCaseNote(p.typical.Network))
	}
	return answer
}
