package stepped

import (
	"math"
	"math/bits"

	"github.com/fluidsim/fluidsim/sim/internal/branchless"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/engine/fifo"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
)

// link carries one flow from a node to the next.
//
// Fluid leaves in the proportions in which it arrived, after the backlog that it
// found. Those proportions change in few steps, so the kernels only find these turns, and
// each becomes a change of rate at the time when that fluid reaches the next node.
type link struct {
	kernels *kernel.Set
	transit float64 // in steps
	end     float64 // the last position that matters
	share   kernel.Row
	lanes   [kernel.Lanes]linkLane
	// fetched keeps the compiler from dropping the loads of fetch.
	fetched float64
}

// linkLane holds the changes that are under way: their positions, in steps, and the share
// of the node's capacity that the flow has before, between and after them.
type linkLane struct {
	positions fifo.Queue[float64]
	shares    fifo.Queue[float32]
	last      float64
}

func (l *link) reset() {
	l.share = kernel.Row{}
	for i := range l.lanes {
		lane := &l.lanes[i]
		lane.positions.Clear()
		lane.shares.Clear()
		lane.shares.Push(0)
		lane.last = math.Inf(-1)
	}
}

// carry takes up what the flow brought to the block that the node has just served.
func (l *link) carry(e *bank, flow []kernel.Step, at int) {
	s, turns, before := e.scratch, 2*len(flow), l.share
	e.kernels.Share(&s.block, flow, &l.share, s.turns, s.marks)
	clear(s.marks[turns:][:kernel.MarksAtOnce])
	e.kernels.List(s.marks[:turns], s.lists)
	for _, first := range s.lists.Firsts.Picked() {
		k, shares := int(first-kernel.MostSteps), &before
		if k > 0 {
			shares = &s.turns[k-1].Share
		}
		for lanes := s.marks[2*k]; lanes != 0; lanes &= lanes - 1 {
			split(s, flow, shares, k, bits.TrailingZeros16(lanes))
		}
	}
	s.way = kernel.Way{Turns: s.turns, Backlog: s.block.Backlog, At: float64(at), Transit: l.transit}
	sent := 0
	for i := range l.lanes {
		lane, picks := &l.lanes[i], s.lists.Lanes[i].Picked()
		if sent += len(picks); len(picks) > 0 && lane.last < l.end {
			positions, shares := lane.positions.Extend(len(picks)), lane.shares.Extend(len(picks))
			lane.last = e.kernels.Send(&s.way, i, picks, max(lane.last, float64(at)), positions, shares)
		}
	}
	e.work[engine.LinkChange] += float64(sent)
	e.work[engine.ShareStep] += float64(len(flow))
}

// split sets both turns of step k in lane i, where one from the shares before cannot give the flow's volume.
func split(s *scratch, flow []kernel.Step, shares *kernel.Row, k, i int) {
	const slack = 1e-5
	i &= kernel.Lanes - 1 // spares bounds checks
	b, first, second := &s.block, &s.turns[kernel.MostSteps+k], &s.turns[k]
	before, after := shares[i], second.Share[i]
	x, y, from, to, kept := &b.Arrivals[k], &b.Others[k], b.Backlog[k][i], b.Backlog[k+1][i], 1-b.Dropped[k][i]
	volume, all := float32(flow[k].Volume[i]*kept), float32((x.Volume[i]+y.Volume[i])*kept)
	length, rate := kernel.Leaving(all, from, to), x.Rate[i]+y.Rate[i]
	// A lump leaves in one piece, between the halves of the step's steady fluid. Where that does not
	// fit, the volume is spread over the whole length. No branch could foresee which it is.
	lead, trail, room := rate/2+(length-all), rate/2, all-rate
	lump := volume - float32(before*lead) - float32(after*trail)
	spread := branchless.Count(to <= 0) | branchless.Count(room <= slack) | branchless.Count(lump < -slack*volume) | branchless.Count(lump > room*(1+slack))
	lead, trail, lump = [2]float32{lead, 0}[spread], [2]float32{trail, 0}[spread], [2]float32{lump, volume}[spread]
	first.Lag[i], first.Share[i], second.Lag[i] = length-trail, after, length-trail
	if middle := length - lead - trail; middle > 0 {
		first.Lag[i], first.Share[i] = lead, min(max(lump/middle, 0), 1)
	}
}

// fetch reads the next change of every lane, as that of a source does.
func (l *link) fetch() {
	for i := range l.lanes {
		if positions := l.lanes[i].positions.Items(); len(positions) > 0 {
			l.fetched = positions[0] + float64(l.lanes[i].shares.Items()[0])
		}
	}
}

func (l *link) fill(changes []kernel.Change, at int) {
	l.fetch()
	for i := range l.lanes {
		lane := &l.lanes[i]
		if positions := lane.positions.Items(); len(positions) > 0 && positions[0]-float64(at) < float64(len(changes)) {
			n := l.kernels.Relay(changes, i, positions, lane.shares.Items(), float64(-at))
			lane.positions.Drop(n)
			lane.shares.Drop(n)
		}
	}
}
