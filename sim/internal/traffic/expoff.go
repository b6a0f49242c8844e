package traffic

import (
	"math/bits"
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sources"
)

func expOffSource(s sources.ExpOff, p Profile) source {
	p.bursts(sources.Envelope(s), 0)
	return source{p, func(_, n int) generator { return newExpOff(s, n) }}
}

// expOff is the timetable of copies with exponential silences. Silences have no
// memory, so one Poisson stream can offer starts to copies picked at random; a
// copy still in its burst lets the offer go.
type expOff struct {
	burst, silence float64
	silentFrom     []float64 // per copy
	now, end       float64
	rng            *random.Stream
}

const (
	// leastSilence is the share of time below which too many offers would be wasted.
	leastSilence = 0.1
	// spareCopies is the most copies that the spare bits of a draw pick evenly enough.
	spareCopies = 1 << (random.SpareBits - 12)
	// leastOffers at once pay for starting their loops. More gain a little, but every flow keeps room
	// for twice as many in every lane. So there is one more for each copy, which takes room anyway.
	leastOffers = 128
)

func newExpOff(s sources.ExpOff, n int) generator {
	envelope := sources.Envelope(s)
	burst, silence := envelope.BurstTime(), s.Sigma/s.Rho
	if n > 1 && silence < leastSilence*(burst+silence) {
		return mergeCopies(n, func(int) generator { return newExpOff(s, 1) })
	}
	return newTrain(envelope, 0, 1, &expOff{burst: burst, silence: silence, silentFrom: make([]float64, n)})
}

func (x *expOff) place(t *Train, r Replication, rng *random.Stream) {
	x.now, x.end, x.rng, t.starts = r.Start, r.End, rng, t.starts[:0]
	for i := range x.silentFrom {
		x.silentFrom[i] = r.Start
		if age := rng.Uniform() * (x.burst + x.silence); age < x.burst {
			t.starts = append(t.starts, r.Start-age)
			x.silentFrom[i] = r.Start - age + x.burst
		}
	}
	slices.Sort(t.starts)
	for i := range t.edges {
		t.edges[i] = edge{lag: t.edges[i].lag, offset: t.edges[i].lag}
	}
	t.edges[0].at, t.edges[0].passed = len(t.starts), int64(len(t.starts))
	x.extend(t, nil)
}

func (x *expOff) extend(t *Train, _ *edge) {
	if finished := min(t.edges[0].at, t.edges[len(t.edges)-1].at); 2*finished >= len(t.starts) {
		t.starts = t.starts[:copy(t.starts, t.starts[finished:])]
		for i := range t.edges {
			t.edges[i].at -= finished
		}
	}
	if len(x.silentFrom) == 1 {
		x.now = x.silentFrom[0] + x.silence*x.rng.Exponential()
		x.silentFrom[0] = x.now + x.burst
		t.starts = append(t.starts, x.now)
		return
	}
	most := float64(min(leastOffers+len(x.silentFrom), random.MostAtOnce))
	for known := len(t.starts); len(t.starts) == known; {
		// Offers are made in whole vectors, and not far beyond the replication's end.
		n := int(min(max(x.end-x.now, 0)/x.silence*float64(len(x.silentFrom))+2*random.WordsAtOnce, most)) &^ (random.WordsAtOnce - 1)
		t.starts = slices.Grow(t.starts, n)
		t.starts = t.starts[:known+x.offer(t.starts[known:known+n])]
	}
}

// offer makes about as many offers as starts has room for, and keeps and counts those that are taken.
func (x *expOff) offer(starts []float64) int {
	var picks [random.MostAtOnce]uint32
	copies := uint64(len(x.silentFrom))
	if copies <= spareCopies {
		return x.take(starts[:x.rng.SomeExponentials(starts, picks[:])], picks[:], copies)
	}
	for i := range starts {
		starts[i] = x.rng.Exponential()
		pick, _ := bits.Mul64(x.rng.Uint64(), copies)
		picks[i] = uint32(pick)
	}
	return x.take(starts, picks[:], 1<<random.SpareBits)
}

// take replaces the waits between offers by the starts that follow from them, and
// counts those. An offer goes to the copy pick·scale, less its last random.SpareBits bits.
func (x *expOff) take(waits []float64, picks []uint32, scale uint64) (taken int) {
	now, gap, burst, silentFrom := x.now, x.silence/float64(len(x.silentFrom)), x.burst, x.silentFrom
	picks = picks[:len(waits)]
	for i, wait := range waits {
		now += gap * wait
		silent := &silentFrom[uint64(picks[i])*scale>>random.SpareBits]
		if *silent <= now {
			*silent, waits[taken] = now+burst, now
			taken++
		}
	}
	x.now = now
	return taken
}
