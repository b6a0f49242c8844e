// Package traffic draws the sample paths of flows. Every engine reads the same
// paths, which depend on the seed, the flow's name and the replication alone.
//
// Measuring begins at time 0, so the warm-up runs through negative times.
package traffic

import (
	"fmt"
	"math"
	"sync"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sources"
)

// Flow is the summed traffic of all copies of a flow.
type Flow struct {
	// Train is set where the flow is plain bursts, which can be read faster than events.
	Train *Train
	// Shaping is complete once Next has returned an event beyond the replication's End.
	Shaping Shaping

	events  generator
	rng     random.Stream
	purpose uint64
	// clock is shared by the flows that keep in step.
	clock func() int
}

// Flows prepares, for one goroutine, every flow of a network that Profiles has accepted.
func Flows(net *model.Network) []*Flow {
	all, _ := sourcesOf(net)
	flows, clockOf := make([]*Flow, len(net.Flows)), sync.OnceValue(func() []int { return clocks(all) })
	for i, spec := range net.Flows {
		f, copies := &Flow{purpose: Purpose("flow " + spec.Name), clock: func() int { return clockOf()[i] }}, all[i].copies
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

// Reset starts a replication.
func (f *Flow) Reset(r Replication) {
	if r.Slip > 0 {
		f.rng.Seed(r.Seed, Purpose(fmt.Sprint("clock ", f.clock())), r.Index)
		r.Origin += f.rng.Uniform() * r.Slip
	}
	f.rng.Seed(r.Seed, f.purpose, r.Index)
	f.Shaping = Shaping{}
	f.events.reset(r, &f.rng)
}

// Next is the next event; its Time is +Inf if there is none. The rate is 0 until the first.
func (f *Flow) Next() Event { return f.events.next() }

// sourcesOf is the one place that lists the kinds of source. Each has a file of its own.
func sourcesOf(net *model.Network) ([]source, error) {
	groups, all := packetGroups(net), make([]source, len(net.Flows))
	drained := sync.OnceValue(func() float64 { return drainTime(net) })
	for i, flow := range net.Flows {
		p := Profile{Copies: float64(flow.Count), Rate: flow.Source.MeanRate(), Peak: math.Inf(1), Random: true}
		switch s := flow.Source.(type) {
		case sources.Constant:
			all[i] = constantSource(s, p)
		case sources.OnOff:
			all[i] = onOffSource(s, p, flow.Shape != nil)
		case sources.ExpOff:
			all[i] = expOffSource(s, p)
		case sources.Markov:
			all[i] = markovSource(s, p)
		case sources.Packets:
			all[i] = packetsSource(s, p, groups[i])
		case sources.Modulated:
			all[i] = modulatedSource(s, p)
		case sources.Trace:
			all[i] = traceSource(s, p)
		case sources.Schedule:
			all[i] = scheduleSource(s, p, drained())
		default:
			return nil, fmt.Errorf("flow %q: the simulator has no source of the type %T", flow.Name, s)
		}
	}
	return all, nil
}

// Profiles describes every flow of a network. It fails for a kind of source that it does not know.
func Profiles(net *model.Network) ([]Profile, error) {
	all, err := sourcesOf(net)
	profiles := make([]Profile, len(all))
	for i, s := range all {
		profiles[i] = s.Profile
	}
	return profiles, err
}
