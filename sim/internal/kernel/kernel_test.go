package kernel

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

// workspace is the memory of one run of every kernel, with a guard after each slice.
type workspace struct {
	changes          []Change
	flow, other, out []Step
	block            Block
	rows             []Row
	changed, marks   []uint16
	turns            []Turn
	share            Row
	listed           [Lanes + 1][]uint16
	positions        []float64
	shares           []float32
	last             float64
	rate             Quanta
	sums             [4]Row
	spare            []Change
	starts           []float64
	entered          [3]int
	table, waits     []Row
	tails            []Row
	passage          Passage
	spans            []Span
	ramps            []Ramp
	picks            []uint16
	waited           Waits
	masses           [TailLevels]Row
	steps            int
	limit, level     float32
}

func newWorkspace(seed uint64, steps int) *workspace {
	rng := rand.New(rand.NewPCG(seed, 0))
	rows := func(n int) []Row { return slices.Repeat([]Row{{0: 7, 15: 7}}, n+1) }
	w := &workspace{
		changes: make([]Change, steps+1), flow: make([]Step, steps+1), other: make([]Step, steps+1), out: make([]Step, steps+1),
		block: Block{Backlog: rows(steps + 1), Found: rows(steps), Dropped: rows(steps), PerJump: 1.3},
		rows:  rows(steps + 1), changed: make([]uint16, steps+1), steps: steps,
		limit: float32(rng.IntN(4)) * 1.7, level: float32(rng.IntN(3)) * 0.9,
	}
	w.block.Arrivals, w.block.Others = make([]Step, steps+1)[:steps], w.other
	w.table, w.waits, w.spans, w.ramps = rows(steps+1), rows(steps+1), make([]Span, steps+1), make([]Ramp, steps+1)
	w.tails = rows((steps + 1) * TailLevels)
	w.passage = Passage{Heads: make([]Head, steps), Table: w.table, Ends: w.table[1:]}
	w.spare, w.turns, w.marks = make([]Change, steps+1), make([]Turn, MostSteps+steps), make([]uint16, 2*steps+MarksAtOnce)
	w.positions, w.shares = make([]float64, 2*steps+1), slices.Repeat([]float32{0.25}, 2*steps+2)
	for k := range steps {
		for lane := range Lanes {
			w.turns[MostSteps+k].Lag[lane], w.turns[MostSteps+k].Share[lane] = 3*rng.Float32(), rng.Float32()
		}
	}
	for n, start := rng.IntN(80), 0.0; n > 0; n-- {
		start += rng.ExpFloat64()
		w.starts = append(w.starts, start)
	}
	for k := range steps {
		for lane, h := int32(0), &w.passage.Heads[k]; lane < Lanes; lane++ {
			h.Parcel[lane], h.Idle[lane] = max(0, int32(k)-rng.Int32N(4))*Lanes+lane, float32(rng.IntN(2))
			h.Rest[lane], h.Pace[lane] = rng.Float32()*(1-h.Idle[lane]), rng.Float32()*(1-h.Idle[lane])
		}
		if rng.IntN(3) > 0 {
			w.picks = append(w.picks, uint16(k))
		}
	}
	for lane := range Lanes {
		rate, otherRate := int32(0), float32(0)
		for k := range w.changes {
			switch rng.IntN(8) {
			case 0:
				change := rng.Int32N(3)*600 - rate
				rate += change
				w.changes[k][lane] = Cell{float32(change) * rng.Float32(), change}
			case 1:
				w.changes[k][lane].Extra = float32(rng.IntN(2)) * 3000 * rng.Float32()
				otherRate = float32(rng.IntN(3)) / 4
			}
			w.other[k].Volume[lane], w.other[k].Rate[lane] = otherRate, otherRate
		}
	}
	return w
}

// stages lists a call of each kernel, in an order in which each has its input.
func (w *workspace) stages(s *Set) []stage {
	b, flow, lane, lists := &w.block, w.flow[:w.steps], w.steps%Lanes, new(Lists)
	return []stage{
		{"enter", func() {
			w.entered[0] = s.Enter(w.spare[:w.steps], lane, w.starts, &Edge{PerTime: 1.7, Shift: -0.3, Change: -77777777})
			w.entered[1] = s.Enter(w.spare[:w.steps], lane, w.starts, &Edge{PerTime: 1.1, Batch: 3.3})
		}},
		{"integrate", func() { s.Integrate(w.changes[:w.steps], flow, &w.rate, 1.0/1024) }},
		{"add", func() { s.Add(b.Arrivals, flow, w.other) }},
		{"buffer", func() { s.Buffer(b, w.limit) }},
		{"above", func() { s.Above(b, w.level, w.rows, &w.sums[0]) }},
		{"share", func() { s.Share(b, flow, &w.share, w.turns, w.marks) }},
		{"list", func() {
			s.List(w.marks[:2*w.steps], lists)
			for i := range Lanes {
				w.listed[i] = lists.Lanes[i].Picked()
			}
			w.listed[Lanes] = lists.Firsts.Picked()
		}},
		{"send", func() {
			if picks := w.listed[lane]; len(picks) > 0 {
				w.last = s.Send(&Way{w.turns, b.Backlog, -512, 0.3}, lane, picks, -508, w.positions, w.shares[1:])
			}
		}},
		{"relay", func() {
			w.entered[2] = s.Relay(w.spare[:w.steps], lane, w.positions[:len(w.listed[lane])], w.shares, 512)
		}},
		{"accumulate", func() { s.Accumulate(w.table, flow, b.Dropped) }},
		{"depart", func() { s.Depart(&w.passage, flow, w.out, 1.7) }},
		{"age", func() { s.Age(&w.passage, b.Backlog, w.waits) }},
		{"find", func() { s.Find(b, w.spans, w.limit) }},
		{"spread", func() { s.Spread(flow, b.Dropped, w.spans, b.Backlog, w.ramps, &w.waited) }},
		{"tail", func() { s.Tail(w.ramps, w.picks, &[...]float32{-huge, 0, 0.9, 1.7, 2}, &w.masses, w.changed) }},
		{"tailSoFar", func() { s.TailSoFar(w.ramps, w.picks, &[...]float32{0, 0.3, 0.9, 1.7, 2.5}, w.tails, w.changed) }},
		{"weighSoFar", func() { s.WeighSoFar(flow, b.Found, w.waits) }},
		{"rebase", func() { s.Rebase(w.rows, w.table[:w.steps], &w.sums[0]) }},
		{"residual", func() { s.Residual(b, w.limit) }},
		{"served", func() { s.Served(b, w.out) }},
		{"warm", func() { s.Warm(b) }},
		{"queue", func() { s.Queue(b) }},
		{"weigh", func() { s.Weigh(flow, b.Found, &w.sums[1], &w.sums[2]) }},
		{"overflow", func() { s.Overflow(b.Backlog[:w.steps], w.level, &w.sums[3]) }},
	}
}

type stage struct {
	name string
	run  func()
}

func TestVectorKernelsMatchPlainGo(t *testing.T) {
	for _, name := range Available() {
		for seed := range uint64(67) {
			steps := int(seed)
			want, got := newWorkspace(seed, steps), newWorkspace(seed, steps)
			reference := want.stages(&plain)
			for i, stage := range got.stages(Named(name)) {
				reference[i].run()
				if stage.run(); !reflect.DeepEqual(got, want) {
					t.Fatalf("%s %s differs from plain Go on %d steps, seed %d", name, stage.name, steps, seed)
				}
			}
			if got.block.Arrivals[:steps+1][steps] != (Step{}) || got.rows[steps+1] != (Row{0: 7, 15: 7}) {
				t.Fatalf("%s wrote beyond %d steps", name, steps)
			}
		}
	}
}

func TestListHoldsEveryTurnOfTheLongestBlock(t *testing.T) {
	marks := append(slices.Repeat([]uint16{1<<Lanes - 1}, 2*MostSteps), make([]uint16, MarksAtOnce)...)
	var all, firsts []uint16
	for k := range uint16(MostSteps) {
		all, firsts = append(all, MostSteps+k, k), append(firsts, MostSteps+k)
	}
	for _, name := range Available() {
		var got struct {
			Lists
			guard [MarksAtOnce]uint16
		}
		Named(name).List(marks[:2*MostSteps], &got.Lists)
		if !slices.Equal(got.Firsts.Picked(), firsts) || got.guard != [MarksAtOnce]uint16{} {
			t.Errorf("%s lists the firsts %v, and leaves %v beyond its room", name, got.Firsts.Picked(), got.guard)
		}
		for lane := range got.Lanes {
			if picks := got.Lanes[lane].Picked(); !slices.Equal(picks, all) {
				t.Errorf("%s lists %v in lane %d", name, picks, lane)
			}
		}
	}
}

// A burst at rate 3 fills the last quarter of a step: the queue ends at (3 − 1)/4,
// although the step's volume is below its capacity.
func TestQueueSeesABurstBeginInsideAStep(t *testing.T) {
	for _, name := range Available() {
		b := Block{Arrivals: []Step{{Row{0.75}, Row{3}}}, Backlog: make([]Row, 2), Found: make([]Row, 1), Others: make([]Step, 1)}
		if Named(name).Queue(&b); b.Backlog[1] != (Row{0.5}) {
			t.Errorf("%s: the backlogs are %v", name, b.Backlog[1])
		}
	}
}

func BenchmarkKernel(b *testing.B) {
	const steps = 64
	for _, name := range Available() {
		for _, stage := range newWorkspace(1, steps).stages(Named(name)) {
			stage.run()
			b.Run(stage.name+"/"+name, func(b *testing.B) {
				for b.Loop() {
					stage.run()
				}
				b.ReportMetric(float64(b.Elapsed())/float64(b.N*steps*Lanes), "ns/lane-step")
			})
		}
	}
}
