package traffic

import (
	"hash/fnv"
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/random"
)

// Event says that at Time a batch arrives, and the flow's rate becomes Rate.
type Event struct {
	Time, Rate, Batch float64
	Mark              Mark
}

// Mark flags the bits that bound a burst. It has meaning in a flow of one copy.
type Mark uint8

// A batch carries both marks.
const (
	FirstBit Mark = 1 << iota
	LastBit
)

var never = Event{Time: math.Inf(1)}

// Replication names one sample path of a network.
type Replication struct {
	Seed, Index uint64
	// Start is when traffic begins, in its stationary state, and End when measuring ends.
	Start, End float64
	// Origin is how long before time 0 the flows with fixed phases were lined up.
	Origin float64
	// Slip, if positive, moves the origin by up to this much, apart for flows that do not keep in step.
	Slip float64
}

// generator yields the events of one or more copies in order, without end.
type generator interface {
	reset(r Replication, rng *random.Stream)
	next() Event
}

// Purpose turns a name into the purpose of a random stream.
func Purpose(name string) uint64 {
	h := fnv.New64a()
	_, _ = h.Write([]byte(name)) // a hash takes any input
	return h.Sum64()
}
