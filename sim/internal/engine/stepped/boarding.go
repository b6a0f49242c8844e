package stepped

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// boarding sums the flows of a bundle where they enter the network, and puts their stretches on a trail.
type boarding struct {
	riders []rider
	trail  *trail
	// unit is the volume that the first queue serves in a step, and narrowest the least that any of the bundle's does.
	unit, narrowest float64
	// passed is the tracer's fluid before the present block.
	passed float64
}

// rider is a flow in a bundle, with its next event and its present rate in each lane.
type rider struct {
	flow  int
	heads [kernel.Lanes]traffic.Event
	rates [kernel.Lanes]float64
}

func (b *boarding) reset(e *bank) {
	for i := range b.riders {
		r := &b.riders[i]
		for lane, flows := range e.flows[:e.lanes] {
			r.heads[lane], r.rates[lane] = flows[r.flow].Next(), 0
		}
	}
}

// fill gives the steps from at on. It cuts every stretch at the end of the block, so each block begins at the rate 0.
func (b *boarding) fill(e *bank, out []kernel.Step, at int) {
	changes, length, perTime, events := e.scratch.precise[:len(out)+1], float64(len(out)), 1/e.step, 0
	perQuantum := fineQuanta / b.narrowest
	b.passed = float64(at + e.warmupSteps)
	for i := range b.riders {
		r, own := &b.riders[i], &b.trail.riders[i]
		for lane := range e.lanes {
			head, from := &r.heads[lane], 0.0
			for ; ; events++ {
				to := min(head.Time*perTime-float64(at), length)
				if rate := r.rates[lane]; rate > 0 && to > from {
					quanta := math.RoundToEven(rate * perQuantum)
					changes.enter(lane, from, quanta)
					changes.enter(lane, to, -quanta)
					b.mixRate(own, stretch{from, to, rate, lane})
				}
				if to == length {
					break
				}
				if from, r.rates[lane] = max(to, from), head.Rate*e.step; head.Batch > 0 {
					changes[int(from)][lane].extra += head.Batch * perQuantum
					b.mixLump(own, lane, from, head.Batch)
				}
				*head = e.flows[lane][r.flow].Next()
			}
		}
	}
	changes.integrate(out, 1/(perQuantum*b.unit))
	e.work[engine.StepEvent] += float64(events)
	e.work[engine.BundleStep] += length
}

// mixRate takes a stretch that counts from the block's start. If it is faster than a queue, it can fill
// most of a parcel in a small part of the step. Its ends must then be mixed with all of those parcels.
func (b *boarding) mixRate(own *stretches, s stretch) {
	whole := s
	if s.rate > b.narrowest {
		whole.from = min(math.Ceil(s.from), s.to)
		whole.to = max(math.Floor(s.to), whole.from)
	}
	if whole.from > s.from {
		b.mixLump(own, s.lane, s.from, s.rate*(whole.from-s.from))
	}
	if whole.to > whole.from {
		own.push(stretch{b.passed + whole.from, b.passed + whole.to, s.rate, s.lane})
	}
	if s.to > whole.to {
		b.mixLump(own, s.lane, whole.to, s.rate*(s.to-whole.to))
	}
}

// mixLump spreads a volume over the step in which a position lies.
func (b *boarding) mixLump(own *stretches, lane int, position, volume float64) {
	from := b.passed + math.Floor(position)
	own.push(stretch{from, from + 1, volume, lane})
}

// preciseChanges are those of each step of a block, and of its very end, which is never read. The 30 bits
// of a kernel.Change could not hold both the sum of a bundle's peaks and the least of its rates.
type preciseChanges [][kernel.Lanes]struct{ rate, extra float64 }

// fineQuanta make up the least capacity on a bundle's way. A float64 sums whole ones exactly, up to 100,000 such
// capacities, so that bursts cancel.
const fineQuanta = 1 << 36

func (c preciseChanges) enter(lane int, position, change float64) {
	k := int(position)
	cell := &c[k][lane]
	cell.rate += change
	cell.extra += (float64(k+1) - position) * change
}

// integrate turns the changes into steps, and clears them. The quantum is a share of the queue's capacity.
func (c preciseChanges) integrate(out []kernel.Step, quantum float64) {
	var rates [kernel.Lanes]float64
	for k := range out {
		step := &out[k]
		for i := range kernel.Lanes {
			cell := &c[k][i]
			step.Volume[i] = float32(math.Abs(rates[i]+cell.extra) * quantum) // rounding can leave a trace below 0
			rates[i] += cell.rate
			step.Rate[i] = float32(rates[i] * quantum)
		}
	}
	clear(c)
}
