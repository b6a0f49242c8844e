package traffic

import (
	"math"
	"sort"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sources"
)

// loop repeats a list of batches, whose times span less than a period, for ever.
type loop struct {
	times, sizes  []float64
	period, shift float64
	cycle         float64
	at            int
}

// seek lets the first batch of the list fall at time first, and moves on to start.
func (l *loop) seek(first, start float64) {
	l.shift = math.Mod(first, l.period)
	l.cycle = math.Floor((start-l.shift)/l.period) - 2
	for l.at = len(l.times); l.at == len(l.times); {
		l.cycle++
		l.at = sort.Search(len(l.times), func(i int) bool { return l.time(i) >= start })
	}
}

func (l *loop) time(i int) float64 { return l.times[i] - l.times[0] + (l.cycle*l.period + l.shift) }

func (l *loop) next() Event {
	event := Event{Time: l.time(l.at), Batch: l.sizes[l.at]}
	if l.at++; l.at == len(l.times) {
		l.at, l.cycle = 0, l.cycle+1
	}
	return event
}

// trace is one copy of a recording, at a random offset.
type trace struct{ loop }

func traceSource(s sources.Trace, p Profile) source {
	s.Rho = 0
	envelope, _ := s.Envelope()
	p.Period, p.Cycle, p.Sigma, p.Regulated = s.Period(), s.Period(), envelope.Sigma, true
	p.Grain = floats.Sum(s.Sizes) / float64(len(s.Sizes))
	p.EventRate = p.Copies * float64(len(s.Times)) / p.Period
	p.Runs = sync.OnceValue(func() Runs { return runsOf(s) })
	if s.Fluid {
		return fluidTraceSource(s, p, envelope.Peak)
	}
	return source{p, func(_, n int) generator {
		return mergeCopies(n, func(int) generator { return &trace{loop{times: s.Times, sizes: s.Sizes, period: p.Period}} })
	}}
}

func (t *trace) reset(r Replication, rng *random.Stream) { t.seek(rng.Uniform()*t.period, r.Start) }

// fluidTrace is one copy of a recording of rates. Its loop holds rates in place of batches.
type fluidTrace struct {
	loop
	start float64
}

func fluidTraceSource(s sources.Trace, p Profile, peak float64) source {
	times, rates := s.Times[:len(s.Times)-1], make([]float64, len(s.Times)-1)
	for i := range rates {
		rates[i] = s.Sizes[i] / (s.Times[i+1] - s.Times[i])
	}
	if floats.Max(rates)-floats.Min(rates) <= steadyWithin*peak {
		return constantSource(sources.Constant{Rho: p.Rate}, Profile{Copies: p.Copies, Rate: p.Rate})
	}
	p.Peak, p.Grain = peak, floats.Sum(s.Sizes)/float64(len(rates))
	p.EventRate = p.Copies * float64(len(rates)) / p.Period
	return source{p, func(_, n int) generator {
		return mergeCopies(n, func(int) generator { return &fluidTrace{loop: loop{times: times, sizes: rates, period: p.Period}} })
	}}
}

// steadyWithin is the rounding in rates that were worked out from volumes and times.
const steadyWithin = 1e-9

// reset steps back to the interval that is under way at the start.
func (t *fluidTrace) reset(r Replication, rng *random.Stream) {
	t.seek(rng.Uniform()*t.period, r.Start)
	if t.at == 0 {
		t.at, t.cycle = len(t.times), t.cycle-1
	}
	t.at, t.start = t.at-1, r.Start
}

func (t *fluidTrace) next() Event {
	event := t.loop.next()
	return Event{Time: max(event.Time, t.start), Rate: event.Batch}
}
