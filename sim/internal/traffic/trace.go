package traffic

import (
	"math"
	"sort"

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
	return source{p, func(_, n int) generator {
		return mergeCopies(n, func(int) generator { return &trace{loop{times: s.Times, sizes: s.Sizes, period: p.Period}} })
	}}
}

func (t *trace) reset(r Replication, rng *random.Stream) { t.seek(rng.Uniform()*t.period, r.Start) }
