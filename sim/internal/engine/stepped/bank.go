package stepped

import (
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// bank is the replications that run side by side, with all that their nodes share.
type bank struct {
	setup   engine.Setup
	kernels *kernel.Set
	step    float64
	// The steps run from −warmupSteps to measuredSteps, blockSteps at a time.
	warmupSteps, measuredSteps, blockSteps int
	// rounding is a backlog, in steps, that may be no more than the rounding of parcels.
	rounding float64

	flows   [kernel.Lanes][]*traffic.Flow
	samples [kernel.Lanes]*probe.Sample
	lanes   int // in use
	queued  int // the rows that queues keep after this block
	scratch scratch
	work    engine.Work
}

// scratch is the memory that all nodes use in turn, so that it stays in cache.
type scratch struct {
	block   kernel.Block
	changes []kernel.Change
	inputs  [][]kernel.Step
	// total sums all inputs but the last, and silence stands in for those of a lone flow.
	total, silence []kernel.Step
	// dropped is what a buffer writes, and noDrops stands in for it elsewhere.
	dropped, noDrops []kernel.Row
	rows, lags       []kernel.Row
	changed, uneven  []uint16
	sums             [2]kernel.Row

	// These follow the fluid that leaves a queue.
	passage kernel.Passage
	heads   []kernel.Head
	waits   []kernel.Row
	leaving []kernel.Step

	// These serve the meters.
	spans, noSpans   []kernel.Span
	noAges           []kernel.Row
	ramps            []kernel.Ramp
	picks, everyStep []uint16
	waited           kernel.Waits
	masses           [kernel.TailLevels]kernel.Row
}

func newScratch(steps, inputs int) scratch {
	rows := func(n int) []kernel.Row { return make([]kernel.Row, n) }
	s := scratch{
		block:   kernel.Block{Backlog: rows(steps + 1), Found: rows(steps)},
		changes: make([]kernel.Change, steps), total: make([]kernel.Step, steps), silence: make([]kernel.Step, steps),
		dropped: rows(steps), noDrops: rows(steps), rows: rows(steps + 1), lags: rows(steps),
		changed: make([]uint16, steps+3), uneven: make([]uint16, steps+3),
	}
	for range inputs {
		s.inputs = append(s.inputs, make([]kernel.Step, steps))
	}
	return s
}

// addFollowing makes the room for parcels and meters, which a short run without them would notice.
func (s *scratch) addFollowing(steps int) {
	s.heads, s.waits, s.leaving = make([]kernel.Head, steps), make([]kernel.Row, steps+1), make([]kernel.Step, steps)
	s.spans, s.noSpans, s.noAges = make([]kernel.Span, steps), make([]kernel.Span, steps), make([]kernel.Row, steps+1)
	s.ramps, s.picks = make([]kernel.Ramp, steps), make([]uint16, steps)
	for k := range steps {
		s.everyStep = append(s.everyStep, uint16(k))
	}
}
