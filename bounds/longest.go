package bounds

import (
	"errors"
	"fmt"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/topology"
)

// LongestDelay is the least of the bounds tfa, sfa and plp on one flow's delay from end to
// end. It spends on that flow what Compute must share among all, so in a large network it
// can be lower. If thorough, plp gets a larger program, which may take a second more.
// If there is no such bound, the error wraps ErrUnbounded and gives the reason.
func LongestDelay(net *topology.Network, flow string, thorough bool) (Bound, error) {
	resolved, err := ResolveExtremal(net)
	if err != nil {
		return Bound{}, err
	}
	n := describe(resolved)
	if n.Path(flow) == nil {
		return Bound{}, fmt.Errorf("there is no flow named %q that has any copies", flow)
	}
	q := n.query(metrics.Key{Metric: metrics.MaxDelay, Flow: flow})
	best := Bound{Name: "tfa", Kind: Proven}
	if best.Value, err = tfa(n).delay(q); err != nil {
		return Bound{}, fmt.Errorf("%w: it %w", ErrUnbounded, err)
	}
	consider := func(name string, analysis worstCaseAnalysis) {
		if delay, err := analysis.delay(q); err == nil && delay < best.Value {
			best.Name, best.Value = name, delay
		}
	}
	consider("sfa", sfa(n))
	consider("plp", newProgrammed(n, mostVariables, thorough))
	return best, nil
}

// ErrUnbounded says that a flow's delay has no worst case that the calculus can find.
var ErrUnbounded = errors.New("no bound")
