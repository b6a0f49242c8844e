package witness

import (
	"context"
	"fmt"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/topology"
)

const (
	// effort is the work of a search, a tenth of a second or so. It settles most paths.
	effort = 1.2e7
	// A witness below these shares of the bound on the time in queues earns a thorough bound,
	// and then a search that is longer by the factor persistence.
	nearlyClosed, wideOpen, persistence = 0.99, 0.9, 8
	// rounding is the relative difference below which two delays are the same.
	rounding = 1e-9
)

// Bracket encloses the largest delay of a path from end to end, in the network as it is simulated.
type Bracket struct {
	Witness Witness
	Bound   bounds.Bound
	// fixed is the part of both that is not spent in queues.
	fixed float64
}

// queueing is the bound on the time in queues.
func (b Bracket) queueing() float64 {
	if b.Bound.Value <= b.fixed*(1+1e-14) {
		return 0
	}
	return b.Bound.Value - b.fixed
}

// Enclose finds both ends for one path of a network in continuous time. The result follows from
// the arguments alone. Without a bound there is no witness, and the error wraps bounds.ErrUnbounded.
func Enclose(ctx context.Context, net *model.Network, path *model.Path) (Bracket, error) {
	return enclose(ctx, net, path, effort)
}

func enclose(ctx context.Context, net *model.Network, path *model.Path, work int) (b Bracket, err error) {
	last := path.Hops[len(path.Hops)-1].Queue
	for _, h := range path.Hops[:len(path.Hops)-1] {
		b.fixed += h.Queue.Latency + h.Queue.Propagation
	}
	b.fixed += last.Latency
	bound := func(thorough bool) (err error) {
		b.Bound, err = bounds.LongestDelay(asSimulated(net.Spec), path.Name, thorough)
		b.Bound.Value += last.Latency
		return err
	}
	below := func(share float64) bool { return b.Witness.Delay-b.fixed < share*b.queueing()-rounding*b.fixed }
	if err := bound(false); err != nil {
		return b, err
	}
	if b.Witness, err = find(ctx, net, path, b.queueing(), work); err != nil {
		return b, err
	}
	if below(nearlyClosed) {
		if err := bound(true); err != nil {
			return b, err
		}
	}
	if below(wideOpen) {
		second, err := find(ctx, net, path, b.queueing(), persistence*work)
		if err != nil {
			return b, err
		}
		if second.Delay > b.Witness.Delay {
			b.Witness = second
		}
	}
	if excess := b.Witness.Delay - b.Bound.Value; excess > rounding*max(b.Bound.Value, b.Witness.Arrivals[0]) {
		return b, fmt.Errorf("flow %q: allowed traffic is delayed by %g, above the bound %g; this is a fault in fluidsim", path.Name, b.Witness.Delay, b.Bound.Value)
	}
	b.Bound.Value = max(b.Bound.Value, b.Witness.Delay)
	return b, nil
}

// asSimulated tells the bounds that the latencies are fixed, that no line is faster than its node, and that no frame blocks.
func asSimulated(net *topology.Network) *topology.Network {
	plain := &topology.Network{Flows: net.Flows}
	for _, node := range net.Nodes {
		plain.Nodes = append(plain.Nodes, topology.Node{Name: node.Name, Capacity: node.Capacity, Buffer: node.Buffer, Propagation: node.Latency + node.Propagation})
	}
	return plain
}
