package slotted

// run takes in the arrivals of a slot, and serves what the higher queues leave.
func (n *node) run(slot int) {
	offered := 0.0
	for i := range n.inputs {
		in := &n.inputs[i]
		if in.Source != nil {
			in.collect(slot, float64(slot+1)*n.slot)
		}
		offered += volumeOf(in.arrivals(slot))
	}
	higher := joint{spare: n.service}
	if n.above != nil {
		higher = n.above.joint
	}
	before, admitted := n.backlog, offered
	n.backlog += offered - higher.spare
	spare := -n.backlog
	if n.backlog > n.limit+crumb*n.service {
		n.backlog, admitted = n.limit, max(0, n.limit+higher.spare-before)
	}
	if n.backlog < crumb*n.service {
		n.backlog = 0
	}
	if spare < crumb*n.service {
		spare = 0
	}
	n.joint = joint{spare, higher.offered + offered, higher.backlog + n.backlog}
	for i := range n.inputs {
		in := &n.inputs[i]
		if arrivals := in.arrivals(slot); len(arrivals) > 0 {
			if n.above == nil {
				n.admit(in, arrivals, before, offered, admitted)
			} else {
				n.hold(in, arrivals, slot, offered, admitted)
			}
			in.parcels.Drop(len(arrivals))
		}
	}
	if n.above != nil {
		n.release(slot, higher.spare)
	}
	if n.measures(slot) {
		n.measure(slot)
	}
}

func (n *node) measure(slot int) {
	backlog := n.joint.backlog
	n.sample.Area += n.backlog * n.slot
	if n.sample.Backlog.On {
		n.sample.Backlog.Add(backlog, backlog, n.slot)
	}
	if n.sample.Found.On {
		n.sample.Found.Add(backlog, backlog, n.joint.offered)
	}
	if n.corner != nil {
		n.corner(float64(slot+1)*n.slot, backlog)
	}
}
