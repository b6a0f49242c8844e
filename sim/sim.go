// Package sim simulates networks of FIFO fluid queues.
//
// Run is all that most programs need. Prepare gives a Job, whose work can be
// saved, continued, and split into shards. The numbers depend on the network, the
// request and the options alone: not on the workers, the kernel, or any interruption.
package sim

import (
	"context"
	"errors"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/topology"
)

// Run simulates a network. If ctx ends during the replications, it returns what
// they have found so far, marked incomplete.
func Run(ctx context.Context, net *topology.Network, request metrics.Request, options Options) (*Result, error) {
	job, err := Prepare(ctx, net, request, options)
	if err != nil {
		return nil, err
	}
	state := job.Start(Shard{})
	if err := job.Run(ctx, state, nil); err != nil && !errors.Is(err, ctx.Err()) {
		return nil, err
	}
	return job.Result(state), nil
}
