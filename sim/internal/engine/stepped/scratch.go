package stepped

import (
	"slices"
	"sync"

	"github.com/fluidsim/fluidsim/sim/internal/kernel"
)

// scratch is the memory that all nodes use in turn, so that it stays in cache.
type scratch struct {
	block   kernel.Block
	changes []kernel.Change
	inputs  [][]kernel.Step
	// total sums all inputs but the last, and silence stands in for those of a lone flow.
	total, silence []kernel.Step
	// dropped is what a buffer writes, and noDrops stands in for it elsewhere.
	dropped, noDrops []kernel.Row
	rows             []kernel.Row
	changed          []uint16
	sums             [2]kernel.Row
	repeated         []kernel.Step

	// These serve links.
	turns []kernel.Turn
	marks []uint16
	lists *kernel.Lists
	way   kernel.Way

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

	// These serve bundles. steady is a tracer where it sets out.
	precise   preciseChanges
	steady    []kernel.Step
	soFar     []kernel.Row
	sightings []sighting
	climbers  []sighting
	parties   []party
	ranks     []uint16
}

// needs is the scratch that an engine takes.
type needs struct {
	inputs, repeatedSteps int
	// follows is set for parcels and meters, and traces for bundles.
	follows, traces bool
}

// idle holds the scratch of finished runs. A search tries many engines, each for less time than fresh memory costs.
var idle sync.Pool

// borrow gives scratch for blocks of so many steps, to be put back in idle.
func borrow(steps int, n needs) *scratch {
	s, _ := idle.Get().(*scratch)
	if s == nil || len(s.changes) != steps {
		s = newScratch(steps)
	}
	for len(s.inputs) < n.inputs {
		s.inputs = append(s.inputs, make([]kernel.Step, steps))
	}
	if n.follows && s.heads == nil {
		s.addFollowing(steps)
	}
	if n.traces && s.steady == nil {
		s.addTracing(steps)
	}
	s.repeated = slices.Grow(s.repeated[:0], n.repeatedSteps)[:n.repeatedSteps]
	return s
}

func newScratch(steps int) *scratch {
	rows := func(n int) []kernel.Row { return make([]kernel.Row, n) }
	return &scratch{
		block:   kernel.Block{Backlog: rows(steps + 1), Found: rows(steps)},
		changes: make([]kernel.Change, steps), total: make([]kernel.Step, steps), silence: make([]kernel.Step, steps),
		dropped: rows(steps), noDrops: rows(steps), rows: rows(steps), changed: make([]uint16, steps),
		turns: make([]kernel.Turn, kernel.MostSteps+steps), marks: make([]uint16, 2*steps+kernel.MarksAtOnce), lists: new(kernel.Lists),
	}
}

func (s *scratch) addFollowing(steps int) {
	s.heads, s.waits, s.leaving = make([]kernel.Head, steps), make([]kernel.Row, steps+1), make([]kernel.Step, steps)
	s.spans, s.noSpans, s.noAges = make([]kernel.Span, steps), make([]kernel.Span, steps), make([]kernel.Row, steps+1)
	s.ramps, s.picks = make([]kernel.Ramp, steps), make([]uint16, steps)
	for k := range steps {
		s.everyStep = append(s.everyStep, uint16(k))
	}
}

func (s *scratch) addTracing(steps int) {
	ones := kernel.Row(slices.Repeat([]float32{1}, kernel.Lanes))
	s.precise, s.steady = make(preciseChanges, steps+1), slices.Repeat([]kernel.Step{{Volume: ones, Rate: ones}}, steps)
	// A moment may lie at the very end of a table, and reads the row after that too.
	s.soFar, s.ranks = make([]kernel.Row, (steps+2)*kernel.TailLevels), make([]uint16, steps+1)
}
