package exact

import "github.com/fluidsim/fluidsim/sim/internal/engine"

// On a lightly loaded link most frames meet no other fluid. Where only sums are
// measured, such a frame passes in one stroke.

// passLone passes the next frame through an empty queue, if it leaves before a time
// and before the next feed's event. It reports whether it did.
func (n *node) passLone(until float64) bool {
	f, until := &n.feeds[n.agenda.first()], min(until, n.agenda.runnerUp())
	var start, end, rate, waited float64
	var in *input
	if f.source != nil {
		batch := f.head.Batch
		start, end, rate = f.head.Time, f.head.Time+batch/n.capacity, n.capacity
		if f.head.Rate != 0 || batch == 0 || batch > n.limit || end+n.instant >= min(until, f.next.Time) {
			return false
		}
		in, waited = &n.inputs[f.input], batch*batch/2/n.capacity
		if f.take(); n.measured {
			n.sample.Area += waited
			in.offered, in.waited = in.offered+batch, in.waited+waited
		}
	} else {
		if f.taken+1 >= len(f.pieces) {
			return false
		}
		first, last := &f.pieces[f.taken], &f.pieces[f.taken+1]
		start, end, rate = first.time, last.time, first.rate
		if last.input != first.input || last.rate != 0 || rate > n.capacity || end >= until {
			return false
		}
		if in, f.taken = &n.inputs[first.input], f.taken+2; n.measured {
			in.offered += rate * (end - start)
		}
	}
	n.now = end
	n.agenda.postpone(f.nextTime())
	for i := range in.outlets {
		in.outlets[i].sendFrame(start+n.transit, end+n.transit, rate)
	}
	n.work[engine.LoneFrame]++
	return true
}
