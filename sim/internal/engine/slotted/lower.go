package slotted

import (
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// hold keeps one flow's arrivals, which begin the cohort of their slot if they are its first.
func (n *node) hold(in *input, arrivals []parcel, slot int, offered, admitted float64) {
	if cohorts := n.cohorts.Items(); len(cohorts) == 0 || cohorts[len(cohorts)-1].slot != slot {
		n.cohorts.Push(cohort{slot: slot, volume: admitted})
	}
	cohorts, own, place := n.cohorts.Items(), volumeOf(arrivals), 0.0
	cohorts[len(cohorts)-1].entries += len(arrivals)
	for _, p := range arrivals {
		e := entry{in: in, parcel: p, from: place}
		if p.mark == 0 {
			place += p.volume / own * admitted
			e.volume = n.offer(in, p, admitted/offered)
		}
		e.to = place
		n.entries.Push(e)
	}
}

// release lets a volume depart in a slot, or all that is held if the queue is now empty.
func (n *node) release(slot int, volume float64) {
	tolerance := crumb * n.service
	for len(n.cohorts.Items()) > 0 {
		c := &n.cohorts.Items()[0]
		reach := c.served + volume
		finishes := n.backlog == 0 || reach >= c.volume-tolerance
		if finishes {
			volume, reach = max(0, reach-c.volume), c.volume
		} else if volume <= tolerance {
			return
		}
		entries := n.entries.Items()[:c.entries]
		for i := range entries {
			if e := &entries[i]; !e.passed {
				e.passed = finishes || e.to <= reach+tolerance
				n.depart(e, slot-c.slot, c.served, reach)
			}
		}
		if c.served = reach; !finishes {
			return
		}
		n.entries.Drop(c.entries)
		n.cohorts.Drop(1)
	}
}

// depart passes on the part of an entry that lies between two volumes of its cohort.
// The first bit of a burst leaves only with the fluid behind it.
func (n *node) depart(e *entry, waited int, from, to float64) {
	in := e.in
	if e.passed {
		to = e.to
	}
	switch part := to - max(from, e.from); {
	case e.mark != 0 && e.passed:
		if in.burstBegins = e.mark == traffic.FirstBit; !in.burstBegins {
			n.passMark(in, e.parcel, waited)
		}
	case e.mark == 0 && part > 0:
		if in.burstBegins {
			in.burstBegins = false
			n.passMark(in, parcel{slot: e.slot, mark: traffic.FirstBit}, waited)
		}
		volume := e.volume * part / (e.to - e.from)
		in.burstVolume += volume
		n.pass(in, e.parcel, waited, volume)
	}
}

// holdsMeasured reports whether fluid that came in the measured time is still waiting.
func (n *node) holdsMeasured() bool {
	for _, c := range n.cohorts.Items() {
		if c.slot >= n.end {
			break
		}
		if c.slot >= 0 && c.volume > 0 {
			return true
		}
	}
	return false
}
