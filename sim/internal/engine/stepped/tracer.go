package stepped

import (
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
)

// tracer is a weightless flow, at one queue, that sets out with a bundle at a rate of 1 and shares its
// fate. It is measured in running sums, from which each stretch reads its own part in two look-ups.
type tracer struct {
	stream
	// hops and paths have an index for each flow of the bundle. paths is set with whole.
	hops, paths []int
	wait, whole *ladder
	// credits has each flow's sums. They reach the samples at the end, which lie too scattered to visit in every block.
	credits [credits][][kernel.Lanes]float64
	// losesOnTheWay says that the mean waits at the queues need not add up to that of the fluid delivered.
	losesOnTheWay bool

	// arriving is before the queue. leaving is behind one that yields, and takes only the measured time's fluid.
	arriving, leaving trail
	// onward are those before the next queues.
	onward []*trail
}

// The sums of a flow. Those of waits are doubled, and in steps.
const (
	offered = iota
	lost
	waited
	delivered
	waitedInAll
	credits
)

func newTracer(hops []int) *tracer {
	t := &tracer{hops: hops, arriving: newTrail(len(hops))}
	for i := range t.credits {
		t.credits[i] = make([][kernel.Lanes]float64, len(hops))
	}
	return t
}

func (t *tracer) reset() {
	t.stream.reset()
	t.arriving.reset()
	t.leaving.reset()
	for _, sums := range t.credits {
		clear(sums)
	}
	for _, l := range [...]*ladder{t.wait, t.whole} {
		if l != nil {
			l.reset()
		}
	}
}

// report fills a lane's sample.
func (t *tracer) report(sample *probe.Sample, lane int, step float64) {
	c := &t.credits
	for rider, index := range t.hops {
		hop := &sample.Hops[index]
		hop.Offered, hop.Lost, hop.Waited = c[offered][rider][lane], c[lost][rider][lane], c[waited][rider][lane]*step/2
	}
	if t.wait != nil {
		t.wait.report(sample, lane, step)
	}
	if t.whole == nil {
		return
	}
	t.whole.report(sample, lane, step)
	for rider, index := range t.paths {
		path := &sample.Paths[index]
		path.Delivered, path.Waited = c[delivered][rider][lane], c[waitedInAll][rider][lane]*step/2
	}
}

// credit adds each sighting's part of a running sum to its flow's.
func (e *bank) credit(sums [][kernel.Lanes]float64, table []kernel.Row) {
	for i := range e.scratch.sightings {
		seen := &e.scratch.sightings[i]
		sums[seen.rider][seen.lane&(kernel.Lanes-1)] += seen.part(table)
	}
}

// trace measures the flows of an input's bundle in the block that a node has just served, and sends their stretches on.
func (e *bank) trace(n *node, in *input, at int) {
	s, t := e.scratch, in.tracer
	if t.steps = s.steady[:len(in.steps)]; t.line != nil {
		t.steps = t.line.oldest(len(in.steps))
	}
	e.queued += t.arriving.approach(at + len(t.steps))
	table := e.sight(&t.arriving, t.steps)
	if e.measures(at) {
		e.credit(t.credits[offered], table)
	}
	if n.buffered() {
		table = e.admittedSoFar(t.steps, s.block.Dropped)
	}
	for _, next := range t.onward {
		e.sendOn(&t.queued, table, next, at)
	}
	if !e.measures(at) {
		return
	}
	if n.yields {
		e.sendOn(&t.counted, table, &t.leaving, at)
	} else {
		e.traceArriving(in)
	}
	if n.buffered() {
		e.credit(t.credits[lost], e.weighSoFar(t.steps, s.block.Dropped))
	}
}

// sendOn puts the sightings on a trail that a track leads to. The table is the running sum of what the queue admits of the tracer.
func (e *bank) sendOn(through *track, table []kernel.Row, next *trail, at int) {
	for i := range e.scratch.sightings {
		seen := &e.scratch.sightings[i]
		before := through.origin[seen.lane]
		if from, to := before+seen.from.of(table, 1, seen.lane), before+seen.to.of(table, 1, seen.lane); to > from {
			next.add(int(seen.rider), stretch{from, to, seen.rate, int(seen.lane)}, at)
		}
	}
}

// traceArriving measures the waits of a bundle that waits just for the backlog that it finds.
func (e *bank) traceArriving(in *input) {
	s, t := e.scratch, in.tracer
	e.credit(t.credits[waited], e.weighSoFar(t.steps, s.block.Found))
	arriving := fluid{t.steps, s.block.Dropped, s.spans, s.noAges}
	if t.wait != nil {
		e.spread(arriving)
		e.climb(t.wait, len(t.steps))
	}
	if t.whole != nil {
		arriving.ages = in.route.in.oldest(len(t.steps) + 1)
		e.traceDelivery(t, arriving)
	}
}

// traceLeaving measures the waits of a bundle as it leaves a lower priority.
func (e *bank) traceLeaving(n *node, in *input, leaving fluid, at int) {
	t := in.tracer
	if !e.countOut(n, &t.counted, t.steps, at) {
		return
	}
	e.sight(&t.leaving, leaving.steps)
	e.spread(leaving)
	if e.credit(t.credits[waited], e.waitedSoFar(len(t.steps))); t.wait != nil {
		e.climb(t.wait, len(t.steps))
	}
	if t.whole != nil {
		leaving.ages = in.route.out.newest(len(t.steps) + 1)
		e.traceDelivery(t, leaving)
	}
}

// traceDelivery measures the fluid that reaches the end of a path.
func (e *bank) traceDelivery(t *tracer, f fluid) {
	e.spread(f)
	e.credit(t.credits[delivered], e.admittedSoFar(f.steps, f.dropped))
	if t.losesOnTheWay { // no row reads it otherwise
		e.credit(t.credits[waitedInAll], e.waitedSoFar(len(f.steps)))
	}
	e.climb(t.whole, len(f.steps))
}

func (e *bank) weighSoFar(steps []kernel.Step, weights []kernel.Row) []kernel.Row {
	e.kernels.WeighSoFar(steps, weights, e.scratch.soFar)
	e.work[engine.TableStep] += float64(len(steps))
	return e.scratch.soFar
}

// waitedSoFar gives the running sum of twice the waits in scratch.ramps.
func (e *bank) waitedSoFar(steps int) []kernel.Row {
	table := e.scratch.soFar
	table[0] = kernel.Row{}
	for k := range steps {
		r, before, after := &e.scratch.ramps[k], &table[k], &table[k+1]
		for i, high := range &r.High {
			if after[i] = before[i]; high > 0 {
				after[i] += float32(r.Mass[i] * (high + max(high-r.Mass[i]/r.Density[i], 0)))
			}
		}
	}
	e.work[engine.JoinStep] += float64(steps)
	return table
}
