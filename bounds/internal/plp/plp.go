// Package plp bounds the delay along a route by a linear program of polynomial size, after
// Bouillard, "Trade-off between accuracy and tractability of network calculus in FIFO networks".
//
// The program is for a tree. A network that forks is unfolded into one: a queue has a copy for
// each way from it to the end of the route. Where the tree is cut short, traffic enters with
// the curves of total flow analysis.
package plp

import (
	"slices"

	"github.com/fluidsim/fluidsim/bounds/internal/calculus"
	"github.com/fluidsim/fluidsim/internal/model"
)

// A program with second runs is dense, so it is held to these sizes, which take under a second.
const mostDenseVariables, mostDenseDates = 3000, 64

// Delay bounds the time from entering the first queue of a route to leaving its last node,
// propagation aside. Every queue of the route must be lossless and have a finite delay.
// The program covers as much of the network as its variables allow; ok is false if the
// route alone needs more. If thorough, a second program with more dates is solved too.
func Delay(a *calculus.Analysis, route []*model.Hop, variables int, thorough bool) (delay float64, ok bool) {
	t := widest(a, route, variables)
	if t == nil {
		return 0, false
	}
	delay = t.solve()
	if !thorough {
		return delay, true
	}
	if dense := t.densest(); dense != nil {
		delay = min(delay, dense.solve())
	}
	return delay, true
}

// widest is the tree of the longest reach that fits, or nil.
func widest(a *calculus.Analysis, route []*model.Hop, variables int) (best *tree) {
	for _, plainLinks := range []bool{false, true} {
		for reach := 0; best == nil || best.cut; reach++ {
			t := newTree(a, route, shape{reach: reach, plainLinks: plainLinks}, variables)
			if t == nil {
				break
			}
			best = t
		}
		if best != nil {
			break
		}
	}
	return best
}

// densest is the same tree with as many second runs as fit, or nil.
func (t *tree) densest() (best *tree) {
	s := t.shape
	for s.secondRuns = 1; s.secondRuns < len(t.route); s.secondRuns++ {
		dense := newTree(t.Analysis, t.route, s, mostDenseVariables)
		if dense == nil || slices.ContainsFunc(dense.nodes, func(n *node) bool { return len(n.dates) > mostDenseDates }) {
			break
		}
		best = dense
	}
	return best
}
