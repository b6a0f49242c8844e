package engine

// Task is a unit of work that an engine counts. Choices rest on counts and never on
// timing, so that they are the same on every machine.
type Task int

// The tasks of the exact engine, of that for frames, of the slotted and the stepped engine. A step is one of all lanes together.
const (
	Event Task = iota
	Piece
	Reading

	Frame
	Overlap

	HopSlot
	SlotEvent

	QueueStep
	InputStep
	WeighStep
	LevelStep
	ShareStep
	SourceBlock
	BurstEdge
	StepEvent
	LinkChange
	HeadStep
	TableStep
	LookupStep
	SpreadStep
	TailStep
	JoinStep
	BundleStep
	Stretch
	Rung

	tasks
)

// Work holds a number for each task.
type Work [tasks]float64

// Nanoseconds is the time of each task, with AVX-512. BenchmarkTaskTimes measures them again.
var Nanoseconds = Work{
	Event: 28, Piece: 18, Reading: 9,
	Frame: 18, Overlap: 12,
	HopSlot: 35, SlotEvent: 12,
	QueueStep: 4, InputStep: 2.2, WeighStep: 0.8, LevelStep: 5, ShareStep: 4.5, SourceBlock: 80, BurstEdge: 3, StepEvent: 20, LinkChange: 12,
	HeadStep: 100, TableStep: 3, LookupStep: 14, SpreadStep: 6, TailStep: 5, JoinStep: 40,
	BundleStep: 20, Stretch: 45, Rung: 20,
}

// Cost forecasts the nanoseconds that so many of each task take.
func (w *Work) Cost() (cost float64) {
	for task, count := range w {
		cost += float64(count * Nanoseconds[task]) // the conversion rules out a fused multiply-add
	}
	return cost
}

// Overhead is the nanoseconds that any engine takes to start a replication and to tally it.
func Overhead(flows int, copies float64, tallies int) float64 {
	return 200 + 60*float64(flows) + 4*copies + 20*float64(tallies)
}
