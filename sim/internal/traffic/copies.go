package traffic

import "github.com/fluidsim/fluidsim/sim/internal/random"

// merged sums copies that must each be followed on their own.
type merged struct {
	copies  []mergedCopy
	agenda  agenda
	rate    float64
	sending int
}

type mergedCopy struct {
	events generator
	head   Event
	rate   float64
}

func mergeCopies(n int, newCopy func(i int) generator) generator {
	if n == 1 {
		return newCopy(0)
	}
	m := &merged{copies: make([]mergedCopy, n), agenda: make(agenda, n)}
	for i := range m.copies {
		m.copies[i].events = newCopy(i)
	}
	return m
}

func (m *merged) reset(r Replication, rng *random.Stream) {
	m.rate, m.sending = 0, 0
	for i := range m.copies {
		c := &m.copies[i]
		c.events.reset(r, rng)
		c.head, c.rate = c.events.next(), 0
		m.agenda[i] = entry{c.head.Time, i}
	}
	m.agenda.order()
}

func (m *merged) next() Event {
	c := &m.copies[m.agenda[0].index]
	event := c.head
	if c.rate > 0 {
		m.sending--
	}
	if event.Rate > 0 {
		m.sending++
	}
	m.rate = max(0, m.rate+event.Rate-c.rate)
	if m.sending == 0 {
		m.rate = 0 // sheds the rounding errors of the running sum
	}
	c.rate, c.head = event.Rate, c.events.next()
	m.agenda.postpone(c.head.Time)
	return Event{Time: event.Time, Rate: m.rate, Batch: event.Batch}
}
