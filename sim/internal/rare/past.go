package rare

import (
	"cmp"
	"slices"
)

// event is a change of the offered rate, or a batch, at some time ago.
type event struct {
	ago, step, batch float64
}

// past is the traffic that a node was offered, backwards from now.
type past struct {
	// rate is the offered rate now.
	rate   float64
	events []event

	sorted []event
	starts []int32
}

func (p *past) reset(rate float64) { p.rate, p.events = rate, p.events[:0] }

// send adds fluid between two times ago, of which only the part up to the horizon counts.
func (p *past) send(from, to, rate, horizon float64) {
	if to <= 0 || from >= horizon {
		return
	}
	if from <= 0 {
		p.rate += rate
	} else {
		p.events = append(p.events, event{ago: from, step: rate})
	}
	if to < horizon {
		p.events = append(p.events, event{ago: to, step: -rate})
	}
}

func byTime(a, b event) int { return cmp.Compare(a.ago, b.ago) }

// sort orders the events. They are spread about evenly, so buckets do nearly all the work.
func (p *past) sort(horizon float64) {
	if slices.IsSortedFunc(p.events, byTime) {
		return
	}
	n := len(p.events)
	p.sorted = slices.Grow(p.sorted[:0], cap(p.events))[:n]
	p.starts = slices.Grow(p.starts[:0], 2*cap(p.events)+2)[:2*n+2]
	sorted, starts, scale := p.sorted, p.starts, float64(2*n)/horizon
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

// overflows reports whether the sorted past leaves a backlog above the level:
// whether A(t) − ct passes the level before it falls to the level less the buffer.
func (p *past) overflows(q *queue, horizon float64) bool {
	rate, excess, last := p.rate, 0.0, 0.0
	for _, e := range p.events {
		if excess += q.drift(rate) * (e.ago - last); excess < q.level-q.buffer {
			return false
		}
		if excess += e.batch; excess > q.level {
			return true
		}
		rate, last = rate+e.step, e.ago
	}
	return excess+q.drift(rate)*(horizon-last) > q.level
}

// volumes writes A(t) of the sorted past for each of the ascending windows.
func (p *past) volumes(windows, volumes []float64) {
	rate, volume, last, events := p.rate, 0.0, 0.0, p.events
	for i, t := range windows {
		for ; len(events) > 0 && events[0].ago <= t; events = events[1:] {
			e := events[0]
			volume += rate*(e.ago-last) + e.batch
			rate, last = rate+e.step, e.ago
		}
		volumes[i] = volume + rate*(t-last)
	}
}
