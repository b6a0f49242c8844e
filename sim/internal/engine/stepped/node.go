package stepped

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
)

// node is one queue in all lanes.
type node struct {
	index int
	// unit is the volume served in a step, in which the kernels count.
	unit           float64
	limit, perJump float32
	form           *probe.Queue
	inputs         []input
	// wait measures the waits of all its fluid. If sharesLevels, one pass serves its flows too.
	wait         *meter
	sharesLevels bool
	// metered says that a meter reads the waits that arrivals find here.
	metered bool

	// peers is set if the node has several priorities. Then the queue may yield to a
	// higher one, and precede a lower one.
	peers            *peers
	yields, precedes bool
	// parcels is set if the fluid that leaves must be looked up.
	parcels *parcels
	routes  []*route

	backlog, rate kernel.Row
}

// input is one flow at one node, or one bundle.
type input struct {
	hop int
	stream
	// Without a line, a flow comes as changes from a feed, and a bundle from its boarding.
	feed     feed
	boarding *boarding
	repeat   *repeat
	quantum  float32 // the share of the node's capacity in which the feed counts rates
	rate     kernel.Quanta
	// It goes on by links, or else by exits.
	links []*link

	// wait measures its waits here. If a path ends here, whole measures those along the route.
	wait, whole *meter
	path        int
	route       *route
	// tracer is set for a bundle, which is not measured itself.
	tracer *tracer
}

// stream is fluid on its way through a queue in parcels.
type stream struct {
	line  *line[kernel.Step]
	steps []kernel.Step // of the present block
	exits []exit
	// queued is all of it, and counted the part that came in the measured time.
	queued, counted track
}

func (s *stream) reset() {
	s.queued.reset()
	if s.counted.reset(); s.line != nil {
		s.line.reset()
	}
}

// feed supplies a flow's changes of rate.
type feed interface {
	reset()
	// fill enters the changes of the steps from at on.
	fill(changes []kernel.Change, at int)
}

// exit leads to a next node, whose unit of volume is 1/scale of this one's.
type exit struct {
	*line[kernel.Step]
	scale float32
}

// parcels remembers what a queue admitted in each step, until that has left in every lane.
type parcels struct {
	all, counted track
	// head is the parcel that each lane is serving, from the oldest, and wait how long it has waited.
	head [kernel.Lanes]int
	wait kernel.Row
	// gone is the number of parcels that the present block has finished with.
	gone int
}

// held is the number of steps back to the oldest parcel that is queued in any lane.
func (p *parcels) held() int { return len(p.all.past) - 1 }

// track is the running sum of a volume that was admitted, between the parcels of a
// queue, and the volume that has left.
type track struct {
	past []kernel.Row
	left kernel.Row
	// Both count from the last block's end, so that float32 keeps them precise. origin is what was admitted until then.
	origin [kernel.Lanes]float64
}

func (t *track) reset() { *t = track{past: append(t.past[:0], kernel.Row{})} }

// route is the queues that some flows have passed, up to this one. A queue is FIFO,
// so how long fluid has waited depends on its route and the time, and not on its flow.
type route struct {
	// in is nil at the first queue, and out if nothing reads it. They hold the
	// ages between steps, and past holds those between the queue's parcels.
	in, out *line[kernel.Row]
	past    []kernel.Row
}

func (n *node) reset(e *bank) {
	n.backlog, n.rate = kernel.Row{}, kernel.Row{}
	if p := n.parcels; p != nil {
		p.all.reset()
		p.counted.reset()
		p.head, p.wait = [kernel.Lanes]int{}, kernel.Row{}
	}
	for _, r := range n.routes {
		if r.past = r.past[:0]; r.out != nil {
			r.out.reset()
		}
	}
	for i := range n.inputs {
		in := &n.inputs[i]
		if in.reset(); in.feed != nil {
			in.rate = kernel.Quanta{}
			in.feed.reset()
		}
		if in.boarding != nil {
			in.boarding.reset(e)
		}
		if in.tracer != nil {
			in.tracer.reset()
		}
	}
}

func (n *node) buffered() bool { return !math.IsInf(float64(n.limit), 1) }

// meter fills a gauge of waits.
type meter struct {
	gauge  func(*probe.Sample) *probe.Gauge
	levels []float32
}
