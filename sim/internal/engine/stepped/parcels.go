package stepped

import (
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
)

// A queue holds the last of the fluid that it admitted, so its backlog alone says which
// step's parcel is leaving, whatever the priority. That is found once for the queue.
// What a flow sends on, or how long a route's fluid has waited, is then one look-up.

// findHeads fills scratch.passage with the queue's heads, and scratch.waits with their waits.
func (e *bank) findHeads(n *node) {
	s, p := e.scratch, n.parcels
	b := &s.block
	s.passage.Heads = s.heads[:len(b.Arrivals)]
	e.tabulate(&p.all, b.Arrivals)
	table := s.passage.Table
	s.waits[0] = p.wait
	for k := range b.Arrivals {
		newest := len(table) - 1 - len(b.Arrivals) + k
		h, waits, admitted, backlog, higher := &s.heads[k], &s.waits[k+1], &table[newest+1], &b.Backlog[k+1], &b.Others[k].Rate
		for i, at := range &p.head {
			rest, pace, idle := float32(0), float32(0), float32(1)
			if backlog[i] > 0 {
				left := admitted[i] - backlog[i]
				for at < newest && table[at+1][i] <= left {
					at++
				}
				end := table[at+1][i]
				if parcel := end - table[at][i]; parcel > 0 {
					rest, pace, idle = min((end-left)/parcel, 1), (1-higher[i])/parcel, 0
				}
			} else {
				at = newest
			}
			p.head[i], waits[i] = at, float32(newest-at)+rest
			h.Parcel[i], h.Rest[i], h.Pace[i], h.Idle[i] = int32(at*kernel.Lanes+i), rest, pace, idle
		}
	}
	p.wait, p.gone = s.waits[len(b.Arrivals)], slices.Min(p.head[:])
	for i := range p.head {
		p.head[i] -= p.gone
	}
	e.work[engine.HeadStep] += float64(len(b.Arrivals))
}

// room makes the passage's table one of so many past parcels, and those of this block.
func (s *scratch) room(past int) []kernel.Row {
	p, rows := &s.passage, past+1+len(s.passage.Heads)
	p.Table = slices.Grow(p.Table[:0], rows)[:rows]
	p.Ends = p.Table[past+1:]
	return p.Table
}

// tabulate makes the passage that of a track, to which a block's steps are added.
func (e *bank) tabulate(t *track, steps []kernel.Step) {
	s, past := e.scratch, len(t.past)-1
	table := s.room(past)
	copy(table, t.past)
	e.kernels.Accumulate(table[past:], steps, s.block.Dropped)
	e.work[engine.TableStep] += float64(len(table))
}

// depart gives the steps in which the fluid of the tabulated track leaves.
func (e *bank) depart(t *track, steps, out []kernel.Step, scale float32) {
	e.scratch.passage.Left = t.left
	e.kernels.Depart(&e.scratch.passage, steps, out, scale)
	e.work[engine.LookupStep] += float64(len(steps))
}

// keep saves what later blocks need of the tabulated track.
func (e *bank) keep(n *node, t *track) {
	p := &e.scratch.passage
	queued, end := p.Table[n.parcels.gone:], &p.Table[len(p.Table)-1]
	t.past = slices.Grow(t.past[:0], len(queued))[:len(queued)]
	e.kernels.Rebase(t.past, queued, end)
	for i, left := range &p.Left {
		t.left[i] = left - end[i]
		t.origin[i] += float64(left) - float64(t.left[i]) // so that it agrees with the departures, whatever was rounded
	}
	e.queued += len(t.past)
}

// age sends on how long the fluid that leaves a queue has waited along a route.
func (e *bank) age(n *node, r *route) {
	s := e.scratch
	steps := len(s.passage.Heads)
	out := r.out.push(steps)
	if r.in == nil {
		copy(out, s.waits[1:])
		return
	}
	table := s.room(len(r.past))
	copy(table[copy(table, r.past):], r.in.oldest(steps+1))
	e.kernels.Age(&s.passage, s.waits[1:], out)
	r.past = append(r.past[:0], table[n.parcels.gone:len(table)-1]...)
	e.queued += len(r.past)
	e.work[engine.TableStep] += float64(len(table))
	e.work[engine.LookupStep] += float64(steps)
}
