package window

import (
	"fmt"
	"math"
	"testing"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// By Pollaczek and Khinchine, a thin steady flow waits about 1/2 at each of these nodes.
// It cannot have settled at the last before it has crossed them all.
func TestTheWarmupLetsTrafficCrossALongChain(t *testing.T) {
	const nodes = 500
	net, through := &topology.Network{}, topology.Flow{Name: "through", Count: 1, Source: sources.Constant{Rho: 0.001}}
	for i := range nodes {
		name := fmt.Sprint("n", i)
		net.Nodes, through.Path = append(net.Nodes, topology.Node{Name: name, Capacity: 1}), append(through.Path, name)
		net.Flows = append(net.Flows, topology.Flow{Name: name, Count: 1, Path: []string{name}, Source: sources.ExpOff{Sigma: 1, Rho: 0.5, Peak: math.Inf(1)}})
	}
	net.Flows = append(net.Flows, through)
	compiled := model.Compile(net)
	profiles, err := traffic.Profiles(compiled)
	if w := Choose(compiled, profiles); err != nil || w.Warmup < nodes/2 {
		t.Errorf("the warm-up is %g, and the error %v", w.Warmup, err)
	}
}
