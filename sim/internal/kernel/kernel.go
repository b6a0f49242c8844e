// Package kernel holds the inner loops of the stepped engine. Each works on a block
// of steps in Lanes replications at once, and comes in plain Go, which defines it,
// and in AVX2, AVX-512 and NEON, which give the same bits.
//
// The unit of time is the step, and the unit of volume what the node serves in one.
package kernel

//go:generate go run -C gen .

// Lanes is the number of replications that run side by side.
const Lanes = 16

// Row holds one number for each lane.
type Row [Lanes]float32

// Quanta holds rates as whole numbers, whose running sums cannot drift.
type Quanta [Lanes]int32

// FullRate is the highest rate of a flow, in quanta.
const FullRate = 1 << 30

// Change is what happens to a flow within one step, in each lane.
type Change [Lanes]Cell

// Cell says, in quanta, that a rate changes by Rate, and that Extra more is sent than at the old rate.
// The two lie side by side so that one store enters an event.
type Cell struct {
	Extra float32
	Rate  int32
}

// Edge is one edge of a train of bursts. A burst that starts at a time has it at the
// position time·PerTime + Shift, in steps from the block's start.
type Edge struct {
	PerTime, Shift float64
	// The edge changes the rate by Change, and brings a Batch, both in quanta.
	Change int32
	Batch  float32
}

// Step is the Volume that arrives in one step, and the Rate at its end.
type Step struct {
	Volume, Rate Row
}

// Block is a queue's passage through a block of steps. The slices have one Row a step.
type Block struct {
	// The arrivals are the sum of these two, which are given. The kernels take the
	// number of steps from the first.
	Arrivals, Others []Step
	// Backlog has one more: the first is given, and the others are at the ends of steps.
	Backlog []Row
	// Found is twice the mean backlog that a step's arrivals find, times the share admitted.
	Found []Row
	// Dropped is the share of a step's arrivals that is lost. Queue leaves it as it is.
	Dropped []Row
	// Rate is given as the rate of arrivals when the block begins.
	Rate Row
	// Area is twice the integral of the backlog.
	Area Row
	// PerJump is given as 1 over the most by which one event raises the rate.
	PerJump float32
}

// Head is the fluid that is leaving a queue at the end of a step. It belongs to a
// parcel: all that the queue admitted in one step, evenly mixed.
type Head struct {
	// Parcel is the place in a Passage's Table where that parcel begins, as row·Lanes + lane.
	Parcel Quanta
	// Rest is the share of the parcel that is still queued, and Pace the share that leaves in a unit of time.
	Rest, Pace Row
	// Idle is 1 where the queue is empty, and otherwise 0.
	Idle Row
}

// Passage looks up, for each step of a block, a quantity of the fluid that is leaving a queue.
type Passage struct {
	// Heads has one for each step.
	Heads []Head
	// Table holds the quantity between parcels, from the oldest that is queued. Ends is its
	// part for the ends of this block's steps.
	Table, Ends []Row
	// Left is given as the volume that has left when the block begins, and becomes that at its end.
	Left Row
	// Area is the sum of the volumes that are queued at the ends of steps.
	Area Row
}

// Span is the waits of the first and of the last fluid of a step.
type Span struct{ From, To Row }

// Ramp is a Mass of fluid whose waits are spread evenly, with a Density, up to High.
type Ramp struct{ High, Density, Mass Row }

// Waits sums up some Ramps: their Mass, twice the integral of the wait over it, and the Longest wait.
type Waits struct{ Mass, Waited, Longest Row }

// TailLevels is the number of levels that Tail measures at once.
const TailLevels = 4

// Set is one implementation of all the kernels. Their plain functions describe them.
type Set struct {
	Name      string
	Enter     func(changes []Change, lane int, starts []float64, edge *Edge) int
	Integrate func(changes []Change, out []Step, rate *Quanta, quantum float32)
	Add       func(sum, a, b []Step)
	Queue     func(b *Block)
	Warm      func(b *Block)
	Buffer    func(b *Block, limit float32)
	Weigh     func(steps []Step, weights []Row, weighed, volume *Row)
	Overflow  func(backlog []Row, level float32, steps *Row)
	Above     func(b *Block, level float32, admitted []Row, offered *Row)

	Share func(b *Block, flow []Step, share *Row, turns []Turn, marks []uint16)
	List  func(marks []uint16, lists *Lists)
	Send  func(w *Way, lane int, picks []uint16, last float64, positions []float64, shares []float32) float64
	Relay func(changes []Change, lane int, positions []float64, shares []float32, shift float64) int

	Residual func(b *Block, limit float32)
	Served   func(b *Block, out []Step)

	Rebase     func(table, past []Row, base *Row)
	Accumulate func(table []Row, flow []Step, dropped []Row)
	Depart     func(p *Passage, flow, out []Step, scale float32)
	Age        func(p *Passage, waits, out []Row)

	Find   func(b *Block, out []Span, limit float32)
	Spread func(flow []Step, dropped []Row, spans []Span, ages []Row, out []Ramp, sums *Waits)
	Tail   func(ramps []Ramp, picks []uint16, levels *[TailLevels + 1]float32, masses *[TailLevels]Row, passed []uint16)

	WeighSoFar func(steps []Step, weights, table []Row)
	TailSoFar  func(ramps []Ramp, picks []uint16, levels *[TailLevels + 1]float32, table []Row, passed []uint16)
}
