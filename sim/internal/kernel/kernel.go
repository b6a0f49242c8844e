// Package kernel holds the inner loops of the stepped engine. Each works on a block
// of steps in Lanes replications at once, and comes in plain Go, which defines it,
// and in AVX2 and AVX-512, which give the same bits.
//
// The unit of time is the step, and the unit of volume what the node serves in one.
package kernel

// Lanes is the number of replications that run side by side.
const Lanes = 16

// Row holds one number for each lane.
type Row [Lanes]float32

// Quanta holds rates as whole numbers, whose running sums cannot drift.
type Quanta [Lanes]int32

// Change is what happens to a flow within one step, in quanta: its rate changes by
// Rate, and it sends Extra more than it would have at its old rate.
type Change struct {
	Rate  Quanta
	Extra Row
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

// Set is one implementation of all the kernels. The functions of plain.go describe them.
type Set struct {
	Name      string
	Integrate func(changes []Change, out []Step, rate *Quanta, quantum float32)
	Add       func(sum, a, b []Step)
	Queue     func(b *Block)
	Buffer    func(b *Block, limit float32)
	Weigh     func(steps []Step, weights []Row, weighed, volume *Row)
	Overflow  func(backlog []Row, level float32, steps *Row)
	Above     func(b *Block, level float32, admitted []Row, offered *Row)
	Share     func(b *Block, flow []Step, shares []Row, changed []uint16)
}
