package bounds

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/bounds/internal/plp"
	"github.com/fluidsim/fluidsim/internal/model"
)

const (
	// mostVariables is the size of a program that takes about a second.
	mostVariables = 8000
	// networkWork is shared by the routes of a network, so that all take a few seconds at
	// most. The work of a program is its variables to the power 1.5.
	networkWork = 5e6
)

// programmed is the bound of a linear program for each route, or the smaller of tfa and sfa
// where that is less.
type programmed struct {
	pathsOnly
	total     totalFlow
	variables int
	thorough  bool
	// solved holds the result for each route, which all flows on it share.
	solved map[string]solution
}

type solution struct {
	delay float64
	ok    bool
}

func linearProgram(n *network) worstCaseAnalysis {
	routes := map[string]bool{}
	for _, p := range n.Paths {
		routes[routeName(p)] = true
	}
	return newProgrammed(n, int(min(mostVariables, math.Pow(networkWork/float64(len(routes)), 1/1.5))), false)
}

func newProgrammed(n *network, variables int, thorough bool) programmed {
	return programmed{total: n.totalFlow(), variables: variables, thorough: thorough, solved: map[string]solution{}}
}

func routeName(p *model.Path) string {
	var name []byte
	for _, h := range p.Hops {
		name = binary.AppendUvarint(name, uint64(h.Queue.Index))
	}
	return string(name)
}

func (a programmed) delay(q query) (float64, error) {
	if !q.endToEnd() {
		return 0, errOtherMetric
	}
	total, err := a.total.delay(q)
	if err := cmp.Or(continuousTime(q.path[0].site), err, a.total.lossless(q)); err != nil {
		return 0, err
	}
	path := a.total.net.Path(q.Flow)
	name := routeName(path)
	s, known := a.solved[name]
	if !known {
		s.delay, s.ok = plp.Delay(a.total.Analysis, path.Hops, a.variables, a.thorough)
		a.solved[name] = s
	}
	if !s.ok {
		return 0, fmt.Errorf("needs a program of more than the %d variables that a path of this network may have", a.variables)
	}
	return min(total, min(s.delay, separatedFlow{total: a.total}.along(path.Hops))+q.path.propagation()), nil
}
