package traffic

import (
	"math"
	"slices"
	"sort"

	"github.com/fluidsim/fluidsim/sim/internal/branchless"
	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sources"
)

func onOffSource(s sources.OnOff, p Profile, shaped bool) source {
	envelope, _ := s.Envelope()
	p.bursts(envelope, s.Plateau)
	p.Period, p.Regulated, p.Random = s.Period(), true, s.Phase == sources.Random
	p.Fixed, p.Together, p.Interleaved = !p.Random, !p.Random, s.Phase == sources.Interleaved
	if s.Phase == sources.Aligned && !shaped {
		p.EventRate /= p.Copies
	}
	return source{p, func(first, n int) generator { return newPeriodic(s, int(p.Copies), first, n) }}
}

// periodic is the timetable of copies that each start a burst once a period.
type periodic struct {
	period float64
	random bool
	shift  float64
}

// newPeriodic makes copies first to first+n of a flow of count copies.
func newPeriodic(s sources.OnOff, count, first, n int) *Train {
	envelope, _ := s.Envelope()
	p := &periodic{period: s.Period(), random: s.Phase == sources.Random}
	weight := 1
	if s.Phase == sources.Aligned {
		weight, n = n, 1
	}
	t := newTrain(envelope, s.Plateau, float64(weight), p)
	t.starts = make([]float64, n)
	if s.Phase == sources.Interleaved {
		for i := range t.starts {
			t.starts[i] = p.period * float64(first+i) / float64(count)
		}
	}
	return t
}

func (p *periodic) place(t *Train, r Replication, rng *random.Stream) {
	if p.random {
		sortedUniforms(t.starts, p.period, rng)
	} else {
		p.shift = math.Mod(r.Origin, p.period)
	}
	for i := range t.edges {
		e := &t.edges[i]
		cycle, last := math.Floor((r.Start+p.shift-e.lag)/p.period)-2, len(t.starts)-1
		ended := 0
		for ahead := 1.0; ahead <= 3; ahead++ {
			ended += branchless.Count(t.starts[last]+p.offset(e, cycle+ahead) < r.Start)
		}
		e.cycle = cycle + float64(ended)
		p.extend(t, e)
		e.at = sort.Search(last, func(i int) bool { return t.starts[i]+e.offset >= r.Start })
		e.passed = int64(e.cycle)*int64(len(t.starts)) + int64(e.at)
	}
}

func (p *periodic) extend(_ *Train, e *edge) {
	e.at, e.cycle = 0, e.cycle+1
	e.offset = p.offset(e, e.cycle)
}

func (p *periodic) offset(e *edge, cycle float64) float64 { return cycle*p.period - p.shift + e.lag }

// sortedUniforms fills x with independent uniform draws from (0, length), in
// order. Normalised exponential spacings have that law and need no sort.
func sortedUniforms(x []float64, length float64, rng *random.Stream) {
	sum := 0.0
	if len(x) == 1 {
		sum = rng.Exponential()
		x[0] = sum
	} else {
		var spares [random.MostAtOnce]uint32
		for part := range slices.Chunk(x, random.MostAtOnce) {
			rng.Exponentials(part, spares[:])
			for i, gap := range part {
				sum += gap
				part[i] = sum
			}
		}
	}
	scale := length / (sum + rng.Exponential())
	for i := range x {
		x[i] *= scale
	}
}
