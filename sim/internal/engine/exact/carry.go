package exact

import (
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// nextNodeTime is when fluid that arrives now reaches the next node.
func (n *node) nextNodeTime() float64 { return n.now + n.backlog/n.capacity + n.transit }

// carry follows each flow through a stretch. Fluid leaves in the proportions in
// which it arrived, after the backlog that it found.
func (n *node) carry(length, end, admitted float64) {
	wait, endWait := n.backlog/n.capacity, end/n.capacity
	// A queue stretches or squeezes the time over which the fluid came.
	squeeze := 1.0
	if n.backlog > 0 || end > 0 || admitted < 1 {
		squeeze = n.capacity / n.inflow
	}
	for _, in := range n.active {
		rate, age, endAge := in.current.rate, 0.0, 0.0
		if in.Aged {
			age, endAge = in.ageAt(n.now), in.ageAt(n.now+length)
		}
		if n.measured && length > n.sliver { // a sliver left by rounding would set false maxima
			n.record(in, rate*admitted*length, wait, endWait, age, endAge)
		}
		if len(in.outlets) == 0 || !in.Aged && rate*squeeze == in.sent.rate {
			continue
		}
		ageing := (in.current.ageing + (endWait-wait)/length) * squeeze / admitted
		n.send(in, piece{time: n.nextNodeTime(), rate: rate * squeeze, age: age + wait, ageing: ageing}, 0)
	}
}

// carryBatch follows a flow's share of the batches that take the backlog to end.
func (n *node) carryBatch(in *input, volume, share, end float64) {
	wait := n.backlog / n.capacity
	if n.measured {
		n.record(in, volume, wait, end/n.capacity, 0, 0)
	}
	if len(in.outlets) > 0 {
		n.send(in, piece{time: n.nextNodeTime(), rate: share * n.capacity, age: wait, ageing: 1}, 0)
	}
}

func (n *node) record(in *input, volume, wait, endWait, age, endAge float64) {
	if in.gauged {
		in.Sample.Wait.Add(wait, endWait, volume)
		n.work[engine.Reading]++
	}
	if in.Whole != nil {
		in.Whole.Deliver(age+wait, endAge+endWait, volume)
		n.work[engine.Reading]++
	}
}

// pause tells the next node that the flow has nothing behind what is queued now.
func (n *node) pause(in *input) {
	if len(in.outlets) > 0 && in.sent.rate != 0 {
		n.send(in, piece{time: n.nextNodeTime()}, 0)
	}
}

// send passes a piece on to the next nodes.
func (n *node) send(in *input, p piece, mark traffic.Mark) {
	in.sent = p
	for i := range in.outlets {
		in.outlets[i].send(p, mark)
	}
	n.work[engine.Piece] += float64(len(in.outlets))
}

// takeMark handles the first or last bit of a burst as it arrives.
func (n *node) takeMark(in *input) {
	if in.mark&traffic.FirstBit != 0 {
		in.burst = burst{open: true, firstLeaves: n.nextNodeTime()}
		n.sendMark(in, traffic.FirstBit, n.nextNodeTime())
	}
	if in.mark&traffic.LastBit != 0 {
		if in.burst.endsAfterBatch = true; in.batch == 0 {
			n.endBurst(in)
		}
	}
}

func (n *node) endBurst(in *input) {
	if b := in.burst; b.open && n.measured && b.volume > 0 {
		in.Sample.Bursts.Add(b.volume - in.Rho*(n.nextNodeTime()-b.firstLeaves))
	}
	in.burst = burst{}
	n.sendMark(in, traffic.LastBit, n.nextNodeTime())
}

func (n *node) sendMark(in *input, mark traffic.Mark, time float64) {
	if len(in.outlets) > 0 {
		p := in.sent
		p.time, p.age = time, p.age+p.ageing*(time-p.time)
		n.send(in, p, mark)
	}
}
