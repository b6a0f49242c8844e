package tune

import (
	"errors"
	"fmt"
	"sync"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/rare"
	"github.com/fluidsim/fluidsim/topology"
)

// Level is a backlog at a queue, and the rows of overflow and freeze-out there.
type Level struct {
	Rows []int
	// Sampler is made on first use, which takes a while. It fails, with the reason, where no method applies.
	Sampler func() (*rare.Sampler, error)

	reachable bool
}

func levelsOf(s *probe.Subject) []Level {
	var levels []Level
	position := map[metrics.Key]int{}
	for i, key := range s.Keys {
		if key.Metric != metrics.Overflow && key.Metric != metrics.FreezeOut {
			continue
		}
		key.Metric = ""
		if _, seen := position[key]; !seen {
			q := s.Net.Queue(key.Node)
			position[key], levels = len(levels), append(levels, Level{
				Sampler:   sync.OnceValues(func() (*rare.Sampler, error) { return newSampler(s.Net, q, key.Level) }),
				reachable: key.Level < s.Window.Ceilings[q.Index],
			})
		}
		levels[position[key]].Rows = append(levels[position[key]].Rows, i)
	}
	return levels
}

func newSampler(net *model.Network, q *model.Queue, level float64) (*rare.Sampler, error) {
	if net.Spec.Slot > 0 {
		return nil, errors.New("time is slotted")
	}
	if len(q.Peers) > 1 {
		return nil, errors.New("the node serves several priorities")
	}
	var flows []topology.Flow
	for _, hop := range q.Hops {
		if flows = append(flows, hop.Flow.Flow); hop.Parent != nil {
			return nil, fmt.Errorf("flow %q comes from another node", hop.Flow.Name)
		}
	}
	return rare.New(q.Node, flows, level)
}
