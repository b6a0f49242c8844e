package slotted

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// node is one FIFO queue. The flows that arrive in one slot mix in proportion, and
// within a flow the oldest fluid goes first. Since nothing later can overtake it,
// the slots in which fluid will leave are known as it arrives.
type node struct {
	slot           float64
	service, limit float64
	transit, end   int
	inputs         []input
	backlog        float64
	sample         *probe.Queue
	corner         func(time, backlog float64)
}

// crumb is the share of a slot's service below which a backlog is rounding error.
const crumb = 1e-9

func (n *node) reset(start float64) {
	n.backlog = 0
	for i := range n.inputs {
		n.inputs[i].reset(start)
	}
}

func (n *node) run(slot int) {
	offered := 0.0
	for i := range n.inputs {
		in := &n.inputs[i]
		if in.Source != nil {
			in.collect(slot, float64(slot+1)*n.slot)
		}
		offered += volumeOf(in.arrivals(slot))
	}
	before, admitted := n.backlog, offered
	n.backlog += offered - n.service
	if n.backlog > n.limit+crumb*n.service {
		n.backlog, admitted = n.limit, n.limit+n.service-before
	}
	if n.backlog < crumb*n.service {
		n.backlog = 0
	}
	for i := range n.inputs {
		in := &n.inputs[i]
		if arrivals := in.arrivals(slot); len(arrivals) > 0 {
			n.admit(in, arrivals, before, offered, admitted)
			in.parcels.Drop(len(arrivals))
		}
	}
	if slot >= 0 {
		n.measure(slot, offered)
	}
}

func volumeOf(parcels []parcel) float64 {
	volume := 0.0
	for _, p := range parcels {
		volume += p.volume
	}
	return volume
}

func (n *node) measure(slot int, offered float64) {
	n.sample.Area += n.backlog * n.slot
	if n.sample.Backlog.On {
		n.sample.Backlog.Add(n.backlog, n.backlog, n.slot)
	}
	if n.sample.Found.On {
		n.sample.Found.Add(n.backlog, n.backlog, offered)
	}
	if n.corner != nil {
		n.corner(float64(slot+1)*n.slot, n.backlog)
	}
}

// admit spreads one flow's arrivals over the places in the queue that the slot's
// admitted fluid takes. Places are counted in slots of service.
func (n *node) admit(in *input, arrivals []parcel, before, offered, admitted float64) {
	own, place := volumeOf(arrivals), before/n.service
	for _, p := range arrivals {
		if p.mark != 0 {
			n.passMark(in, p, place)
			continue
		}
		volume, length := p.volume*(admitted/offered), p.volume/own*admitted/n.service
		if p.slot >= 0 {
			in.Sample.Offered += p.volume
			in.Sample.Lost += p.volume - volume
		}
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

// pass records the part of a parcel that waits a number of slots, and sends it on.
func (n *node) pass(in *input, p parcel, slots int, volume float64) {
	if wait := float64(slots) * n.slot; p.slot >= 0 {
		in.Sample.Waited += volume * wait
		// A crumb left by rounding would set false maxima.
		if volume > crumb*n.service {
			for _, gauge := range [...]*probe.Gauge{&n.sample.Wait, &in.Sample.Wait} {
				if gauge.On {
					gauge.Add(wait, wait, volume)
				}
			}
			if whole := float64(p.waited+slots) * n.slot; in.Whole != nil && in.Onward == nil {
				in.Whole.Deliver(whole, whole, volume)
			}
		}
	}
	n.send(in, parcel{slot: p.slot + slots, waited: p.waited + slots, volume: volume})
}

func (n *node) send(in *input, p parcel) {
	if p.slot += n.transit; in.Onward != nil && p.slot < n.end {
		in.send(p)
	}
}

// passMark handles the first or last bit of a burst, at a place in the queue.
func (n *node) passMark(in *input, p parcel, place float64) {
	leaves := p.slot + int(place+crumb)
	if p.mark == traffic.FirstBit {
		in.burstOpen, in.burstSlot, in.burstVolume = true, leaves, 0
	} else {
		leaves = p.slot + int(max(0, place-crumb))
		if in.burstOpen && p.slot >= 0 && in.burstVolume > 0 {
			in.Sample.Bursts.Add(in.burstVolume - in.Rho*float64(leaves-in.burstSlot)*n.slot)
		}
		in.burstOpen = false
	}
	n.send(in, parcel{slot: leaves, mark: p.mark})
}
