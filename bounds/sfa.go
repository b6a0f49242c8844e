package bounds

import (
	"cmp"
	"errors"
	"math"

	"github.com/fluidsim/fluidsim/bounds/internal/calculus"
	"github.com/fluidsim/fluidsim/internal/model"
)

// separatedFlow is separated flow analysis for FIFO, of a flow alone or together with
// all that follow its path.
type separatedFlow struct {
	pathsOnly
	total totalFlow
}

func sfa(n *network) worstCaseAnalysis { return separatedFlow{total: n.totalFlow()} }

func (a separatedFlow) delay(q query) (float64, error) {
	if !q.endToEnd() {
		return 0, errOtherMetric
	}
	route := a.total.net.Path(q.Flow).Hops
	delay := a.along(route)
	if !math.IsInf(delay, 1) {
		return delay + q.path.propagation(), nil
	}
	for _, h := range route {
		if err := a.total.overloaded(h.Queue); err != nil {
			return 0, err
		}
	}
	return 0, cmp.Or(a.total.lossless(q), errUnboundedBursts)
}

var errUnboundedBursts = errors.New("needs a worst case at every node upstream of the path, and one has none")

func (a separatedFlow) along(route []*model.Hop) float64 {
	alone := a.total.Separated(route[len(route)-1:], len(route))
	return min(alone, a.total.Separated(calculus.Companions(route), len(route)))
}
