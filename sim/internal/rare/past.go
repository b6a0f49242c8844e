package rare

import (
	"cmp"
	"slices"

	"github.com/fluidsim/fluidsim/sim/internal/random"
)

// A law adds random traffic to a past.
type law interface {
	draw(p *past, r *random.Stream)
}

// event is a change of the offered rate, or a batch, at some time ago.
type event struct {
	ago, step, batch float64
	class            int32
	// burst says that the event is the near end of a burst.
	burst bool
}

// account is the traffic of a class, or of all, from now back to some time ago.
type account struct{ ago, rate, volume, bursts float64 }

func (a *account) volumeAt(ago float64) float64 { return a.volume + a.rate*(ago-a.ago) }

func (a *account) enter(e *event) {
	a.volume, a.ago, a.rate = a.volumeAt(e.ago)+e.batch, e.ago, a.rate+e.step
	if e.burst {
		a.bursts++
	}
}

// past is the traffic that a node was offered, backwards from now to a horizon.
type past struct {
	horizon float64
	// all and classes begin with what is sent now. readTo carries them back in time.
	all     account
	classes []account
	events  []event
	read    int
	// inBatch says that now is a place in a batch.
	inBatch bool
	// class is the one that is being drawn.
	class int

	sorted []event
	starts []int32
}

// draw replaces the past with a new one, in order, from a law for each class.
func (p *past) draw(laws []law, steady, horizon float64, r *random.Stream) {
	p.horizon, p.all, p.events, p.read, p.inBatch = horizon, account{rate: steady}, p.events[:0], 0, false
	p.classes = slices.Grow(p.classes[:0], len(laws))[:len(laws)]
	clear(p.classes)
	for i, law := range laws {
		p.class = i
		law.draw(p, r)
	}
	p.sort()
}

func (p *past) add(e event) {
	e.class = int32(p.class)
	p.events = append(p.events, e)
}

func (p *past) batch(ago, volume float64) { p.add(event{ago: ago, batch: volume, burst: true}) }

// ownBatch adds what a bit finds ahead of it in its own batch.
func (p *past) ownBatch(volume float64) {
	p.inBatch = true
	p.add(event{batch: volume})
}

// inBursts has so many copies send at a rate now.
func (p *past) inBursts(copies int, rate float64) { p.sendNow(float64(copies)*rate, float64(copies)) }

func (p *past) sendNow(rate, bursts float64) {
	own := &p.classes[p.class]
	p.all.rate, own.rate, own.bursts = p.all.rate+rate, own.rate+rate, own.bursts+bursts
}

// send adds fluid between two times ago, of which only the part up to the horizon counts.
func (p *past) send(from, to, rate float64, burst bool) {
	switch {
	case to <= 0 || from >= p.horizon:
		return
	case from > 0:
		p.add(event{ago: from, step: rate, burst: burst})
	case burst:
		p.sendNow(rate, 1)
	default:
		p.sendNow(rate, 0)
	}
	if to < p.horizon {
		p.add(event{ago: to, step: -rate})
	}
}

func byTime(a, b event) int { return cmp.Compare(a.ago, b.ago) }

// sort orders the events. They are spread about evenly, so buckets do nearly all the work.
func (p *past) sort() {
	if slices.IsSortedFunc(p.events, byTime) {
		return
	}
	n := len(p.events)
	p.sorted = slices.Grow(p.sorted[:0], cap(p.events))[:n]
	p.starts = slices.Grow(p.starts[:0], 2*cap(p.events)+2)[:2*n+2]
	sorted, starts, scale := p.sorted, p.starts, float64(2*n)/p.horizon
	clear(starts)
	for i := range p.events {
		starts[int(p.events[i].ago*scale)+1]++
	}
	var total, fullest int32
	for i, count := range starts {
		total, fullest = total+count, max(fullest, count)
		starts[i] = total
	}
	for _, e := range p.events {
		bucket := int(e.ago * scale)
		sorted[starts[bucket]] = e
		starts[bucket]++
	}
	const crowded = 200
	if fullest > crowded {
		slices.SortFunc(sorted, byTime)
	} else {
		insertionSort(sorted)
	}
	copy(p.events, sorted)
}

func insertionSort(events []event) {
	for i := 1; i < len(events); i++ {
		e, j := events[i], i
		for ; j > 0 && events[j-1].ago > e.ago; j-- {
			events[j] = events[j-1]
		}
		events[j] = e
	}
}

// passes finds the shortest window t over which the past leaves a backlog above the level:
// where A(t) − ct passes the level, unless it has first fallen to the level less the buffer.
func (p *past) passes(q *queue) (t float64, found bool) {
	rate, excess, last := p.all.rate, 0.0, 0.0
	for i := range p.events {
		e := &p.events[i]
		reached := excess + q.drift(rate)*(e.ago-last)
		if reached > q.level {
			break
		}
		if reached < q.level-q.buffer {
			return 0, false
		}
		if excess = reached + e.batch; excess > q.level {
			return e.ago, true
		}
		rate, last = rate+e.step, e.ago
	}
	t = last + (q.level-excess)/q.drift(rate)
	return t, q.drift(rate) > 0 && t < p.horizon
}

// readTo carries the accounts back over a window, no shorter than the last one.
func (p *past) readTo(window float64) {
	for ; p.read < len(p.events) && p.events[p.read].ago <= window; p.read++ {
		e := &p.events[p.read]
		p.all.enter(e)
		p.classes[e.class].enter(e)
	}
}
