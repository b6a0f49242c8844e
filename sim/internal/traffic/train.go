package traffic

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sources"
)

// Train is a flow of identical bursts. Bursts end in the order in which they
// start, so one cursor for each edge of a burst replaces a heap of sources.
type Train struct {
	// Peak is the rate that a burst adds between edges 0 and 1. A batch has
	// Batch instead, at edge 0.
	Peak, Batch float64

	plateauRate float64 // added between edges 1 and 2
	edges       []edge
	starts      []float64
	timetable   timetable
	begin       float64 // the time of the opening event, or NaN once it is sent
}

// timetable says when the bursts of a train start.
type timetable interface {
	// place fills t.starts and sets each edge on its first start at or after r.Start.
	place(t *Train, r Replication, rng *random.Stream)
	// extend moves an edge that has run off the end of t.starts on to the next start.
	extend(t *Train, e *edge)
}

// edge is a cursor on the starts, for the point that lies lag into each burst.
type edge struct {
	lag    float64
	offset float64 // from a start in Train.starts to the time of this edge
	at     int
	cycle  float64
	passed int64 // bursts that have reached this edge, from an origin common to all edges
}

// newTrain makes a train in which each start stands for weight copies.
func newTrain(e sources.Envelope, plateau, weight float64, timetable timetable) *Train {
	t := &Train{timetable: timetable, edges: []edge{{}}}
	if math.IsInf(e.Peak, 1) {
		t.Batch = weight * e.Sigma
	} else {
		t.Peak = weight * e.Peak
	}
	if t.Peak > 0 || plateau > 0 {
		t.edges = append(t.edges, edge{lag: e.BurstTime()})
	}
	if plateau > 0 {
		t.plateauRate = weight * e.Rho
		t.edges = append(t.edges, edge{lag: e.BurstTime() + plateau})
	}
	return t
}

func (t *Train) reset(r Replication, rng *random.Stream) {
	t.timetable.place(t, r, rng)
	t.begin = r.Start
}

// Upcoming gives the next times of an edge, as starts[i] + offset; never none.
// After the flow's first event, use either this or Flow.Next.
func (t *Train) Upcoming(edge int) (starts []float64, offset float64) {
	e := &t.edges[edge]
	return t.starts[e.at:], e.offset
}

// Pass moves an edge beyond the first n times that Upcoming gave.
func (t *Train) Pass(edge, n int) {
	e := &t.edges[edge]
	e.at += n
	e.passed += int64(n)
	if e.at == len(t.starts) {
		t.timetable.extend(t, e)
	}
}

func (t *Train) next() Event {
	if begin := t.begin; !math.IsNaN(begin) {
		t.begin = math.NaN()
		return Event{Time: begin, Rate: t.rate()}
	}
	if e := &t.edges[0]; len(t.edges) == 1 { // plain batches
		time := t.starts[e.at] + e.offset
		t.Pass(0, 1)
		return Event{Time: time, Batch: t.Batch, Mark: FirstBit | LastBit}
	}
	first, time := 0, math.Inf(1)
	for i := range t.edges {
		if e := &t.edges[i]; t.starts[e.at]+e.offset < time {
			first, time = i, t.starts[e.at]+e.offset
		}
	}
	t.Pass(first, 1)
	event := Event{Time: time, Rate: t.rate()}
	switch {
	case first == 0 && t.Batch > 0:
		event.Batch, event.Mark = t.Batch, FirstBit|LastBit
	case first < 2 && t.Peak > 0:
		event.Mark = FirstBit << first
	}
	return event
}

// rate comes from counts, so that it cannot drift and is exactly 0 in silence.
func (t *Train) rate() float64 {
	rate := 0.0
	if len(t.edges) > 1 {
		rate = float64(t.edges[0].passed-t.edges[1].passed) * t.Peak
	}
	if len(t.edges) > 2 {
		rate += float64(t.edges[1].passed-t.edges[2].passed) * t.plateauRate
	}
	return rate
}
