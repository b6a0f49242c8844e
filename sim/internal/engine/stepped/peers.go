package stepped

import (
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
)

// peers is what the queues of one node share, if it has several priorities. They take
// their turns from the highest down, and each is served at what those before it leave.
type peers struct {
	// served is what the node has served in this block, of the queues that have had their turn.
	served []kernel.Step
	// If levels of the node's backlog are watched, joint sums those queues with the
	// fluid that they admitted, and lost the rest.
	joint *kernel.Block
	lost  []kernel.Row
}

func newPeers(steps int, form *probe.Queue) *peers {
	p := &peers{served: make([]kernel.Step, steps)}
	if form.Backlog.On || form.Found.On {
		p.joint = &kernel.Block{
			Arrivals: make([]kernel.Step, steps), Others: make([]kernel.Step, steps),
			Backlog: make([]kernel.Row, steps+1), Dropped: make([]kernel.Row, steps),
		}
		p.lost = make([]kernel.Row, steps)
	}
	return p
}

// join adds a queue's block to the joint one, which the highest queue begins afresh.
func (p *peers) join(b *kernel.Block, highest bool) {
	j := p.joint
	if j.Arrivals = j.Arrivals[:len(b.Arrivals)]; highest {
		clear(j.Arrivals)
		clear(j.Backlog)
		clear(p.lost)
	}
	for i := range kernel.Lanes {
		j.Backlog[0][i] += b.Backlog[0][i]
	}
	for k := range b.Arrivals {
		own, sum, dropped, lost, backlog, joint := &b.Arrivals[k], &j.Arrivals[k], &b.Dropped[k], &p.lost[k], &b.Backlog[k+1], &j.Backlog[k+1]
		for i := range kernel.Lanes {
			sum.Volume[i] += own.Volume[i] * (1 - dropped[i])
			sum.Rate[i] += own.Rate[i] * (1 - dropped[i])
			lost[i] += own.Volume[i] * dropped[i]
			joint[i] += backlog[i]
		}
	}
	j.Rate = j.Arrivals[0].Rate
}

// addLostAbove adds the fluid that was lost while the joint backlog was above a level.
func (p *peers) addLostAbove(level float32, offered *kernel.Row) {
	for k := range p.joint.Arrivals {
		for i, backlog := range &p.joint.Backlog[k+1] {
			if backlog > level {
				offered[i] += p.lost[k][i]
			}
		}
	}
}
