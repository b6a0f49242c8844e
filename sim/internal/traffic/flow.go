// Package traffic draws the sample paths of flows. Every engine reads the same
// paths, which depend on the seed, the flow's name and the replication alone.
//
// Measuring begins at time 0, so the warm-up runs through negative times.
package traffic

import (
	"hash/fnv"
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// Event says that at Time a batch arrives, and the flow's rate becomes Rate.
type Event struct {
	Time, Rate, Batch float64
	Mark              Mark
}

// Mark flags the bits that bound a burst. It has meaning in a flow of one copy.
type Mark uint8

// A batch carries both marks.
const (
	FirstBit Mark = 1 << iota
	LastBit
)

var never = Event{Time: math.Inf(1)}

// Replication names one sample path of a network.
type Replication struct {
	Seed, Index uint64
	// Start is when traffic begins, in its stationary state, and End when measuring ends.
	Start, End float64
	// Origin is how long before time 0 the flows with fixed phases were lined up.
	Origin float64
}

// generator yields the events of one or more copies in order, without end.
type generator interface {
	reset(r Replication, rng *random.Stream)
	next() Event
}

// Flow is the summed traffic of all copies of a flow.
type Flow struct {
	// Train is set where the flow is plain bursts, which can be read faster than events.
	Train *Train
	// Shaping is complete once Next has returned an event beyond the replication's End.
	Shaping Shaping

	events  generator
	rng     random.Stream
	purpose uint64
}

// Flows prepares every flow of a valid network, for one goroutine.
func Flows(net *topology.Network) []*Flow {
	groups := packetGroups(net)
	flows := make([]*Flow, len(net.Flows))
	for i, spec := range net.Flows {
		f := &Flow{purpose: Purpose("flow " + spec.Name)}
		copies := func(first, n int) generator { return newGenerator(spec, groups[i], first, n) }
		if spec.Shape == nil {
			f.events = copies(0, spec.Count)
		} else {
			f.events = mergeCopies(spec.Count, func(i int) generator {
				return &shaper{source: copies(i, 1), bucket: *spec.Shape, totals: &f.Shaping}
			})
		}
		if train, ok := f.events.(*Train); ok && train.plateauRate == 0 {
			f.Train = train
		}
		flows[i] = f
	}
	return flows
}

// Purpose turns a name into the purpose of a random stream.
func Purpose(name string) uint64 {
	h := fnv.New64a()
	_, _ = h.Write([]byte(name)) // a hash takes any input
	return h.Sum64()
}

// Reset starts a replication.
func (f *Flow) Reset(r Replication) {
	f.rng.Seed(r.Seed, f.purpose, r.Index)
	f.Shaping = Shaping{}
	f.events.reset(r, &f.rng)
}

// Next is the next event; its Time is +Inf if there is none. The rate is 0 until the first.
func (f *Flow) Next() Event { return f.events.next() }

// newGenerator makes the n copies of a flow's source from copy first on.
func newGenerator(flow topology.Flow, member packetMember, first, n int) generator {
	switch s := flow.Source.(type) {
	case sources.OnOff:
		return newPeriodic(s, flow.Count, first, n)
	case sources.ExpOff:
		return newExpOff(s, n)
	case sources.Markov:
		return newMarkov(s, n)
	case sources.Packets:
		return &packets{group: member.group, first: member.first + first, copies: n}
	case sources.Modulated:
		return newModulated(s, n)
	case sources.Trace:
		return newTrace(s, n)
	}
	return &constant{rate: float64(n) * flow.Source.MeanRate()}
}

type constant struct {
	rate    float64
	pending Event
}

func (c *constant) reset(r Replication, _ *random.Stream) {
	c.pending = Event{Time: r.Start, Rate: c.rate}
}

func (c *constant) next() Event {
	e := c.pending
	c.pending = never
	return e
}
