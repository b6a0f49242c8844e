package rare

import (
	"errors"
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// newQueue joins the flows of each source into a class, and gives the position of each source's class.
func newQueue(node topology.Node, flows []topology.Flow) (q queue, position map[sources.Source]int, _ error) {
	q, position = queue{capacity: node.Capacity, buffer: node.Limit()}, map[sources.Source]int{}
	for _, flow := range flows {
		if flow.Count == 0 {
			continue
		}
		c, err := classOf(flow)
		if err != nil {
			return q, nil, fmt.Errorf("flow %q %w", flow.Name, err)
		}
		q.meanRate += flow.Rate()
		if c.model == nil {
			q.steady += flow.Rate()
			continue
		}
		if i, seen := position[flow.Source]; seen {
			q.classes[i].count += c.count
			continue
		}
		position[flow.Source] = len(q.classes)
		q.classes = append(q.classes, c)
	}
	return q, position, nil
}

// The rough nanoseconds of a logMGF, by how it is computed.
const formulaEffort, arcsEffort, quadratureEffort = 60, 300, 25_000

// classOf gives a class without a model for a flow that sends at a steady rate.
func classOf(flow topology.Flow) (class, error) {
	if flow.Shape != nil {
		return class{}, errors.New("is shaped, and importance sampling does not cover shapers")
	}
	c := class{count: flow.Count, period: math.Inf(1), effort: formulaEffort}
	switch s := flow.Source.(type) {
	case sources.Constant:
	case sources.OnOff:
		if s.Phase != sources.Random {
			return c, errors.New("has fixed phases, and importance sampling needs random ones")
		}
		c.source, c.bucket = newPeriodic(s), sources.Envelope{Sigma: s.Sigma, Rho: s.Rho, Peak: s.Peak}
		c.period, c.effort = s.Period(), arcsEffort
	case sources.Markov:
		c.source, c.bucket = newMarkov(s), sources.Envelope(s)
	case sources.ExpOff:
		if c.source, c.bucket = newExpOff(s), sources.Envelope(s); !math.IsInf(s.Peak, 1) {
			c.effort = quadratureEffort
		}
	default:
		return c, errors.New("is not onoff, exp-off, markov or constant, the sources that importance sampling covers")
	}
	if c.bucket.Sigma > 0 && c.bucket.Rho > 0 && c.bucket.Peak > c.bucket.Rho {
		c.model = c.source
	}
	return c, nil
}
