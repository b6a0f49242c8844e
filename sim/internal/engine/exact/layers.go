package exact

import (
	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/engine/fifo"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// lowerQueue is served at whatever the higher queues of its node leave. When fluid
// will depart depends on what they receive later, so it is kept, in layers, until then.
type lowerQueue struct {
	node
	spec   *model.Queue
	above  *leftover
	higher higher

	layers fifo.Queue[layer]
	shares fifo.Queue[share]
	// growing is the admitted rate of the last layer, while more of the same may join it.
	growing float64
	// unserved counts the layers that came in the measured time.
	unserved int
	// sending holds the inputs that may have a positive rate on their way onward.
	sending []*input
	// nodeWait gauges the waits of all the node's queues.
	nodeWait *probe.Gauge
}

// layer is fluid in a lower queue that came at one rate, or in one batch, with its
// flows in fixed proportions. A layer of no volume carries the mark of a burst.
type layer struct {
	// The bit at a volume x into the layer came at arrives + pace·x.
	arrives, pace  float64
	volume, served float64
	shares         int // its entries in the queue's list of shares
	mark           traffic.Mark
	measured       bool
}

// share is one flow's part of a layer. The bit at x had waited age + ageing·x in earlier queues.
type share struct {
	in                *input
	part, age, ageing float64
}

func (q *lowerQueue) push(l layer) {
	if l.measured = q.measured; l.measured {
		q.unserved++
	}
	q.layers.Push(l)
}

func (q *lowerQueue) pushMark(in *input, mark traffic.Mark) {
	q.push(layer{shares: 1, mark: mark})
	q.shares.Push(share{in: in})
}

// pushFluid admits the active inputs, at a joint rate, for a length of time.
func (q *lowerQueue) pushFluid(length, rate float64) {
	layers := q.layers.Items()
	switch {
	case rate <= 0:
	case rate == q.growing && len(layers) > 0:
		layers[len(layers)-1].volume += rate * length
	default:
		q.push(layer{arrives: q.now, pace: 1 / rate, volume: rate * length, shares: len(q.active)})
		for _, in := range q.active {
			q.shares.Push(share{in, in.current.rate / q.inflow, in.ageAt(q.now), in.current.ageing / rate})
		}
	}
	q.growing = rate
}

// serve lets fluid depart at a rate until a time, at which the queue may be empty.
// Unless it was queued, it passes straight through.
func (q *lowerQueue) serve(until, rate float64, queued, empties bool) {
	now := q.now
	for len(q.layers.Items()) > 0 {
		l := &q.layers.Items()[0]
		shares := q.shares.Items()[:l.shares]
		switch {
		case l.mark != 0:
			q.passMark(shares[0].in, l, now)
		case rate > 0:
			volume := l.volume - l.served
			// What rounding leaves of a layer must not wait for a whole busy period of the higher queues.
			finishes := empties || now+volume/rate <= until+q.instant
			if !finishes {
				volume = max(0, until-now) * rate
			}
			if l.pace == 0 || l.volume*l.pace > q.sliver {
				q.depart(l, shares, now, volume, rate, queued)
			}
			if l.served, now = l.served+volume, min(until, now+volume/rate); !finishes {
				return
			}
		case !empties:
			q.pauseAll(now)
			return
		}
		if l.measured {
			q.unserved--
		}
		q.shares.Drop(l.shares)
		q.layers.Drop(1)
	}
	if rate == 0 || now < until-q.instant {
		q.pauseAll(now)
	}
}

// depart records the next volume of a layer, which begins to leave now, and sends it on.
func (q *lowerQueue) depart(l *layer, shares []share, now, volume, rate float64, queued bool) {
	length, wait, endWait, lag := volume/rate, 0.0, 0.0, 0.0
	if length == 0 {
		return
	}
	if queued {
		wait, lag = now-l.arrives-l.pace*l.served, 1-l.pace*rate
		wait, endWait = max(0, wait), max(0, wait+lag*length)
	}
	gauged := l.measured && length > q.sliver // a sliver left by rounding would set false maxima
	if gauged && q.nodeWait.On {
		q.nodeWait.Add(wait, endWait, volume)
	}
	q.switchTo(shares, now)
	for _, s := range shares {
		in, own := s.in, s.part*volume
		age, endAge := max(0, s.age+s.ageing*l.served), max(0, s.age+s.ageing*(l.served+volume))
		if l.measured {
			in.waited += own * (wait + endWait) / 2
		}
		if gauged {
			q.record(in, own, wait, endWait, age, endAge)
		}
		p, mark := piece{time: now + q.transit, rate: s.part * rate, age: age + wait, ageing: s.ageing*rate + lag}, traffic.Mark(0)
		if in.burst.begins {
			in.burst.begins, in.burst.open, in.burst.firstLeaves, in.burst.volume, mark = false, true, now, 0, traffic.FirstBit
		}
		in.burst.volume += own
		if len(in.outlets) > 0 && (in.Aged || p.rate != in.sent.rate || mark != 0) {
			q.send(in, p, mark)
		}
	}
	q.work[engine.Reading] += float64(len(shares))
}

// switchTo stops the flows that were departing and have no share in the layer that now does.
func (q *lowerQueue) switchTo(shares []share, now float64) {
	for _, s := range shares {
		s.in.departs = true
	}
	q.pauseAll(now)
	for _, s := range shares {
		if s.in.departs = false; len(s.in.outlets) > 0 {
			q.sending = append(q.sending, s.in)
		}
	}
}

func (q *lowerQueue) pauseAll(now float64) {
	for _, in := range q.sending {
		if !in.departs && in.sent.rate != 0 {
			q.send(in, piece{time: now + q.transit}, 0)
		}
	}
	q.sending = q.sending[:0]
}

// passMark handles the first or last bit of a burst, once all ahead of it has left.
// The first bit leaves only when the queue is next served.
func (q *lowerQueue) passMark(in *input, l *layer, now float64) {
	b := &in.burst
	if b.begins = l.mark == traffic.FirstBit; b.begins || !b.open {
		return
	}
	if b.open = false; l.measured {
		in.Sample.Bursts.Add(b.volume - in.Rho*(now-b.firstLeaves))
	}
	q.sendMark(in, traffic.LastBit, now+q.transit)
}
