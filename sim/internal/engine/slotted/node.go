package slotted

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/engine/fifo"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// node is one FIFO queue. The flows that arrive in one slot mix in proportion, and
// within a flow the oldest fluid goes first. In a node's highest queue nothing later can
// overtake it, so the slots in which fluid will leave are known as it arrives.
type node struct {
	slot           float64
	service, limit float64
	// Slots from 0 up to end are measured, and none from stop on is run.
	transit, end, stop int
	inputs             []input
	backlog            float64
	sample             *probe.Queue
	waits              *probe.Gauge // the node's
	corner             func(time, backlog float64)

	// above is the next higher queue of the node, if any. joint is for this queue and all above.
	above *node
	joint joint
	held
}

// joint sums up the last slot for several queues of a node.
type joint struct {
	// spare is the service that they left.
	spare, offered, backlog float64
}

// held is the fluid of a queue below the highest. When it will leave depends on what
// the higher queues receive later, so it is kept until then.
type held struct {
	cohorts fifo.Queue[cohort]
	entries fifo.Queue[entry]
}

// cohort is what was admitted in one slot.
type cohort struct {
	slot, entries  int
	volume, served float64
}

// entry is a parcel, spread evenly over the volumes from and to of its cohort.
type entry struct {
	in *input
	parcel
	from, to float64
	passed   bool
}

// crumb is the share of a slot's service below which a backlog is rounding error.
const crumb = 1e-9

func (n *node) reset(start float64) {
	n.backlog = 0
	n.cohorts.Clear()
	n.entries.Clear()
	for i := range n.inputs {
		n.inputs[i].reset(start)
	}
}

func (n *node) measures(slot int) bool { return 0 <= slot && slot < n.end }

func volumeOf(parcels []parcel) float64 {
	volume := 0.0
	for _, p := range parcels {
		volume += p.volume
	}
	return volume
}

// admit spreads one flow's arrivals over the places in the queue that the slot's
// admitted fluid takes. Places are counted in slots of service.
func (n *node) admit(in *input, arrivals []parcel, before, offered, admitted float64) {
	own, place := volumeOf(arrivals), before/n.service
	for _, p := range arrivals {
		switch p.mark {
		case traffic.FirstBit:
			n.passMark(in, p, int(place+crumb))
			continue
		case traffic.LastBit:
			n.passMark(in, p, int(max(0, place-crumb)))
			continue
		}
		volume, length := n.offer(in, p, admitted/offered), p.volume/own*admitted/n.service
		in.burstVolume += volume
		from, to := place, place+length
		for wait := math.Floor(from + crumb); wait+1 < to-crumb; wait++ {
			n.pass(in, p, int(wait), volume*(wait+1-from)/length)
			from = wait + 1
		}
		if from == place {
			n.pass(in, p, int(from+crumb), volume)
		} else {
			n.pass(in, p, int(from), volume*(to-from)/length)
		}
		place = to
	}
}

// offer counts a parcel of which a share is admitted, and returns that volume.
func (n *node) offer(in *input, p parcel, admitted float64) float64 {
	volume := p.volume * admitted
	if n.measures(p.slot) {
		in.Sample.Offered += p.volume
		in.Sample.Lost += p.volume - volume
	}
	return volume
}

// pass records the part of a parcel that waits a number of slots, and sends it on.
func (n *node) pass(in *input, p parcel, slots int, volume float64) {
	if wait := float64(slots) * n.slot; n.measures(p.slot) {
		in.Sample.Waited += volume * wait
		// A crumb left by rounding would set false maxima.
		if volume > crumb*n.service {
			for _, gauge := range [...]*probe.Gauge{n.waits, &in.Sample.Wait} {
				if gauge.On {
					gauge.Add(wait, wait, volume)
				}
			}
			if whole := float64(p.waited+slots) * n.slot; in.Whole != nil {
				in.Whole.Deliver(whole, whole, volume)
			}
		}
	}
	n.send(in, parcel{slot: p.slot + slots, waited: p.waited + slots, volume: volume})
}

func (n *node) send(in *input, p parcel) {
	if p.slot += n.transit; p.slot < n.stop {
		for _, next := range in.Onward {
			next.receive(p)
		}
	}
}

// passMark handles the first or last bit of a burst, which waits a number of slots.
func (n *node) passMark(in *input, p parcel, slots int) {
	leaves := p.slot + slots
	if p.mark == traffic.FirstBit {
		in.burstOpen, in.burstSlot, in.burstVolume = true, leaves, 0
	} else {
		if in.burstOpen && n.measures(p.slot) && in.burstVolume > 0 {
			in.Sample.Bursts.Add(in.burstVolume - in.Rho*float64(leaves-in.burstSlot)*n.slot)
		}
		in.burstOpen = false
	}
	n.send(in, parcel{slot: leaves, mark: p.mark})
}
