package stepped

import (
	"math"
	"math/bits"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/engine/fifo"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
)

// link carries one flow from a node to the next.
//
// Fluid leaves in the proportions in which it arrived, after the backlog that it
// found. Those proportions change in few steps, so the kernel only finds them, and
// each becomes a change of rate at the time when that fluid reaches the next node.
type link struct {
	transit float64 // in steps
	end     float64 // the last position that matters
	share   kernel.Row
	lanes   [kernel.Lanes]linkLane
}

type linkLane struct {
	underWay fifo.Queue[shift]
	rate     int32
	last     float64
}

// shift is a change of rate, at a position in steps.
type shift struct {
	position float64
	change   int32
}

func (l *link) reset() {
	l.share = kernel.Row{}
	for i := range l.lanes {
		lane := &l.lanes[i]
		lane.underWay.Clear()
		lane.rate, lane.last = 0, math.Inf(-1)
	}
}

// carry takes up what the flow brought to the block that the node has just served.
func (l *link) carry(e *bank, flow []kernel.Step, at int) {
	s := e.scratch
	s.rows[0] = l.share
	e.kernels.Share(&s.block, flow, s.rows, s.lags, s.changed, s.uneven)
	l.share = s.rows[len(flow)]
	clear(s.changed[len(flow):][:3])
	shares, lags, backlogs, passed := s.rows[1:][:len(flow)], s.lags[:len(flow)], s.block.Backlog[:len(flow)], 0
	for first := 0; first < len(flow); first += 4 {
		changed, uneven := fourSteps(s.changed[first:]), fourSteps(s.uneven[first:])
		for passed += bits.OnesCount64(changed); changed != 0; changed &= changed - 1 {
			bit := uint(bits.TrailingZeros64(changed))
			k, i := first+int(bit/kernel.Lanes), bit%kernel.Lanes
			position := float64(at+k) + float64(backlogs[k][i]) + l.transit
			if uneven&changed&-changed == 0 {
				l.send(&l.lanes[i], position+float64(lags[k][i]), shares[k][i])
			} else {
				l.passUneven(&s.block, k, i, position, flow[k].Volume[i], s.rows[k][i], shares[k][i])
			}
		}
	}
	e.work[engine.LinkChange] += float64(passed)
	e.work[engine.ShareStep] += float64(len(flow))
}

// fourSteps joins their lanes' bits in a word, which makes for fewer branches that cannot be foreseen.
func fourSteps(lanes []uint16) uint64 {
	return uint64(lanes[3])<<48 | uint64(lanes[2])<<32 | uint64(lanes[1])<<16 | uint64(lanes[0])
}

// passUneven sends on the volume that a flow offered in step k of lane i, from a position on,
// where one change from the rate before to the rate after cannot give it.
func (l *link) passUneven(b *kernel.Block, k int, i uint, position float64, offered, before, after float32) {
	const slack = 1e-5
	i %= kernel.Lanes // spares bounds checks
	first, second, from, to := &b.Arrivals[k], &b.Others[k], b.Backlog[k][i], b.Backlog[k+1][i]
	lane, kept := &l.lanes[i], 1-b.Dropped[k][i]
	volume, all := float32(offered*kept), float32((first.Volume[i]+second.Volume[i])*kept)
	length := kernel.Leaving(all, from, to)
	rate := first.Rate[i] + second.Rate[i]
	// A lump leaves in one piece, between the halves of the step's steady fluid.
	lead, trail := rate/2+(length-all), rate/2
	lump := volume - float32(before*lead) - float32(after*trail)
	if middle := all - rate; to == 0 || middle <= slack || lump < -slack*volume || lump > middle*(1+slack) {
		lead, trail, lump = 0, 0, volume
	}
	if middle := length - lead - trail; middle > 0 {
		l.send(lane, position+float64(lead), min(max(lump/middle, 0), 1))
	}
	l.send(lane, position+float64(length-trail), after)
}

func (l *link) send(lane *linkLane, position float64, share float32) {
	if position < lane.last { // rounding must not reorder the fluid
		position = lane.last
	}
	if position < l.end {
		rate := int32(share * fullRate)
		lane.underWay.Push(shift{position, rate - lane.rate})
		lane.rate, lane.last = rate, position
	}
}

func (l *link) fill(changes []kernel.Change, at int) {
	for i := range l.lanes {
		underWay, n := l.lanes[i].underWay.Items(), 0
		for ; n < len(underWay); n++ {
			position := underWay[n].position - float64(at)
			if position >= float64(len(changes)) {
				break
			}
			enter(changes, i, position, underWay[n].change)
		}
		l.lanes[i].underWay.Drop(n)
	}
}
