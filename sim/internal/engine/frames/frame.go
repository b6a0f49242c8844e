package frames

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
)

// frame is fluid that reaches a hop from start to end, at the rate amount. If end is −Inf it is
// a batch of that volume. With a fifth field the compiler would not keep a frame in registers.
type frame struct {
	start, end, amount float64
	hop                int32
}

func (f *frame) isBatch() bool { return f.end < f.start }

// outlet leads to a hop, by the inbox of its queue.
type outlet struct {
	inbox *[]frame
	hop   int32
}

func (o outlet) send(start, end, amount float64) {
	*o.inbox = append(*o.inbox, frame{start, end, amount, o.hop})
}

// hops is all that is kept for each hop of the model: so little that a large network stays in the processor's cache.
type hops struct {
	sums []probe.Hop
	// The outlets of the hop h lie from firstOutlet[h] up to firstOutlet[h+1].
	firstOutlet []int32
	outlets     []outlet
}

// sendOn passes fluid that leaves a hop to the next ones.
func (h *hops) sendOn(hop int32, start, end, rate float64) {
	for _, o := range h.outletsOf(hop) {
		o.send(start, end, rate)
	}
}

// joinOn is sendOn, but lengthens the last frame if it can. Cuts would otherwise pile up along a path.
func (h *hops) joinOn(hop int32, start, end, rate float64) {
	for _, o := range h.outletsOf(hop) {
		if n := len(*o.inbox); n > 0 {
			if last := &(*o.inbox)[n-1]; last.hop == o.hop && last.end == start && math.Abs(last.amount-rate) <= engine.SameRate*rate {
				last.end = end
				continue
			}
		}
		o.send(start, end, rate)
	}
}

func (h *hops) outletsOf(hop int32) []outlet {
	return h.outlets[h.firstOutlet[hop]:h.firstOutlet[hop+1]]
}
