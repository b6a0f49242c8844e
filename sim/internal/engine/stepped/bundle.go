package stepped

import (
	"encoding/binary"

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
	hops, paths := make([][]*model.Hop, len(all)), make([][]*model.Path, len(all))
	for _, hop := range net.Hops {
		hops[hop.Flow.Index] = append(hops[hop.Flow.Index], hop)
	}
	for _, path := range net.Paths {
		paths[path.Flow.Index] = append(paths[path.Flow.Index], path)
	}
	byCourse, saved := map[string]*bundle{}, map[*bundle]float64{}
	for flow, p := range setup.Profiles {
		n := float64(len(hops[flow]))
		alone, riding := costAlone(n), kernel.Lanes*p.EventRate*step*(&engine.Work{engine.StepEvent: 1, engine.Stretch: n}).Cost()
		if riding >= alone {
			continue
		}
		key := course(paths[flow])
		b := byCourse[key]
		if b == nil {
			b = new(bundle)
			byCourse[key], saved[b] = b, -2*alone-engine.Nanoseconds[engine.BundleStep] // for the bundle and its tracer
		}
		b.hops, b.paths = append(b.hops, hops[flow]), append(b.paths, paths[flow])
		all[flow], saved[b] = b, saved[b]+alone-riding
	}
	for flow, b := range all {
		if saved[b] <= 0 {
			all[flow] = nil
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
