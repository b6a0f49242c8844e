package sim

import (
	"context"
	"fmt"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
	"github.com/fluidsim/fluidsim/sim/internal/tune"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// Path is a node's backlog in the first replication, without step error, as the
// corners of a piecewise-linear curve. It runs from when measuring begins to the
// horizon, or as far as maxPoints corners reach.
func Path(ctx context.Context, net *topology.Network, node string, options Options, maxPoints int) (times, backlogs []float64, err error) {
	problem, err := newProblem(net, metrics.Request{}, options)
	if err != nil {
		return nil, nil, err
	}
	queue := problem.Net.Queue(node)
	if queue == nil {
		return nil, nil, &OptionError{"node", fmt.Sprintf("there is none named %q", node)}
	}
	span, err := problem.ChooseSpan()
	if err != nil {
		return nil, nil, asOptionError(err)
	}
	enough, stop := context.WithCancel(ctx)
	defer stop()
	engine := tune.NewExactEngine(problem.Setup(span, probe.NewForm(problem.Net)))
	engine.Watch(queue.Index, func(time, backlog float64) {
		n := len(times)
		switch {
		case n >= maxPoints:
			stop()
		case n > 1 && backlog == backlogs[n-1] && backlog == backlogs[n-2]:
			times[n-1] = max(time, times[n-1])
		case n == 0:
			times, backlogs = append(times, time), append(backlogs, backlog)
		case backlog != backlogs[n-1] || time-times[n-1] > 1e-15*time:
			times, backlogs = append(times, max(time, times[n-1])), append(backlogs, backlog)
		}
	})
	if _, err := engine.Run(enough, 0, 1); err != nil && len(times) < maxPoints {
		return nil, nil, err
	}
	return times, backlogs, nil
}

// PacketSchedule is one period of the schedule that a packets flow keeps, together
// with the flows that burst with it: how many packets are admitted at each time.
// Random token clocks are drawn as for seed 0.
func PacketSchedule(net *topology.Network, flow string) (times, packets []float64, period float64, err error) {
	compiled, err := compile(net)
	if err != nil {
		return nil, nil, 0, err
	}
	for i, f := range compiled.Flows {
		if source, ok := f.Source.(sources.Packets); ok && f.Name == flow {
			times, packets, period = traffic.PacketSchedule(compiled, i, traffic.Replication{})
			for p := range packets {
				packets[p] = float64(int(packets[p]/source.Packet + 0.5))
			}
			return times, packets, period, nil
		}
	}
	return nil, nil, 0, &OptionError{"flow", fmt.Sprintf("there is no packets flow named %q", flow)}
}
