package stepped

import (
	"encoding/binary"
	"slices"

	"github.com/fluidsim/fluidsim/internal/group"
	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
)

// bundle is flows that take the same paths, and whose rates seldom change within a step. They load
// the queues as one flow, which takes the place of the first. A tracer finds each one's part.
type bundle struct {
	// hops and paths hold those of each flow, in a like order.
	hops  [][]*model.Hop
	paths [][]*model.Path
}

// bundles holds the bundle of each flow, or nil if it travels alone.
type bundles []*bundle

// planBundles gathers flows wherever that is forecast to save time. Only parcels can carry a tracer.
func planBundles(setup engine.Setup, step float64) bundles {
	net := setup.Net
	all := make(bundles, len(net.Flows))
	if !setup.Parcels {
		return all
	}
	hops := group.By(net.Hops, func(hop *model.Hop) *model.Flow { return hop.Flow })
	paths := group.By(net.Paths, func(path *model.Path) *model.Flow { return path.Flow })
	// saving is the nanoseconds of a step that a flow saves by riding.
	saving := func(flow *model.Flow) float64 {
		n := float64(len(hops[flow.Index]))
		perEvent := engine.Work{engine.StepEvent: 1, engine.Stretch: n}
		return costAlone(n) - kernel.Lanes*setup.Profiles[flow.Index].EventRate*step*perEvent.Cost()
	}
	thin := slices.DeleteFunc(slices.Clone(net.Flows), func(flow *model.Flow) bool { return saving(flow) <= 0 })
	for _, flows := range group.By(thin, func(flow *model.Flow) string { return course(paths[flow.Index]) }) {
		b := new(bundle)
		saved := -2*costAlone(float64(len(hops[flows[0].Index]))) - engine.Nanoseconds[engine.BundleStep] // for the bundle and its tracer
		for _, flow := range flows {
			b.hops, b.paths, saved = append(b.hops, hops[flow.Index]), append(b.paths, paths[flow.Index]), saved+saving(flow)
		}
		if saved <= 0 {
			continue
		}
		for _, flow := range flows {
			all[flow.Index] = b
		}
	}
	return all
}

// Bundled says of each flow whether it travels in a bundle, whose cost grows with the number of distinct levels that its flows watch.
func Bundled(setup engine.Setup, step float64) (flows []bool) {
	for _, b := range planBundles(setup, step) {
		flows = append(flows, b != nil)
	}
	return flows
}

// costAlone is the nanoseconds of a step, for a flow with so many hops.
func costAlone(hops float64) float64 {
	return (&engine.Work{engine.InputStep: hops, engine.WeighStep: hops, engine.TableStep: hops - 1, engine.LookupStep: hops - 1}).Cost()
}

// course is the same for two flows if their paths pass the same queues.
func course(paths []*model.Path) string {
	var key []byte
	for _, path := range paths {
		key = binary.AppendUvarint(key, uint64(len(path.Hops)))
		for _, hop := range path.Hops {
			key = binary.AppendUvarint(key, uint64(hop.Queue.Index))
		}
	}
	return string(key)
}

// streams is the number that are taken through every step on a flow's account: its own, or
// for the first flow of a bundle that and the tracer, or for the others none.
func (all bundles) streams(flow *model.Flow) int {
	switch b := all[flow.Index]; {
	case b == nil:
		return 1
	case b.hops[0][0].Flow == flow:
		return 2
	}
	return 0
}

// inputs lists the hops of a queue that have an input of their own.
func (all bundles) inputs(q *model.Queue) (hops []*model.Hop) {
	for _, hop := range q.Hops {
		if all.streams(hop.Flow) > 0 {
			hops = append(hops, hop)
		}
	}
	return hops
}

// hopsAt lists the hop of each flow at the queue of one of the first flow's hops.
func (b *bundle) hopsAt(hop *model.Hop) (indices []int) {
	for _, hops := range b.hops {
		indices = append(indices, hops[hop.Index-b.hops[0][0].Index].Index)
	}
	return indices
}

// pathsLike does the same for a path.
func (b *bundle) pathsLike(path *model.Path) (indices []int) {
	for _, paths := range b.paths {
		indices = append(indices, paths[path.Index-b.paths[0][0].Index].Index)
	}
	return indices
}
