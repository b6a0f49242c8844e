package kernel

// MostSteps is the longest block.
const MostSteps = 512

// Turn is a change in a flow's Share of what leaves a queue, a Lag after the fluid of a step begins to leave.
// A step has two. Among a block's, the second of step k has the place k, and the seldom needed first MostSteps + k.
type Turn struct{ Lag, Share Row }

// MarksAtOnce is how many marks List may read beyond those that it is given. They must be 0.
const MarksAtOnce = 32

// List picks some of a block's Turns, in the order of time.
type List struct {
	picks [2*MostSteps + picksAtOnce]uint16
	count int
}

// picksAtOnce is how many places Send may follow beyond those that it is given.
const picksAtOnce = 8

// Picked gives their places, after which it puts some that are safe to follow.
func (l *List) Picked() []uint16 {
	*(*[picksAtOnce]uint16)(l.picks[l.count:]) = [picksAtOnce]uint16{}
	return l.picks[:l.count]
}

func (l *List) add(place int) {
	l.picks[l.count] = uint16(place)
	l.count++
}

// Lists has the Turns that each of the Lanes makes, and the Firsts that any lane makes.
type Lists struct {
	Lanes  [Lanes]List
	Firsts List
	// The vector kernel keeps two lists here, each with a register to spare, and aligns them.
	_ [4*MostSteps + 3*MarksAtOnce]uint16
}

// Way takes the Turns of a block that begins At a step, behind its Backlog and through a Transit, to the next node.
type Way struct {
	Turns       []Turn
	Backlog     []Row
	At, Transit float64
}
