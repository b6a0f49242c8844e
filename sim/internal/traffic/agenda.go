package traffic

import "math"

// Agenda is a binary heap of the next event of each of several streams, with the
// earliest first. container/heap would cost three calls through an interface a level.
type Agenda []Entry

// Entry is the time of the next event of the stream Index.
type Entry struct {
	Time  float64
	Index int
}

// Order makes a heap of entries in any order.
func (a Agenda) Order() {
	for i := len(a)/2 - 1; i >= 0; i-- {
		a.sink(i, a[i])
	}
}

// Postpone gives the first entry a new time.
func (a Agenda) Postpone(time float64) { a.sink(0, Entry{time, a[0].Index}) }

// RunnerUp is the earliest time but the first entry's.
func (a Agenda) RunnerUp() float64 {
	switch len(a) {
	case 1:
		return math.Inf(1)
	case 2:
		return a[1].Time
	}
	return a[1+oneIf(a[2].Time < a[1].Time)].Time
}

func (a Agenda) sink(i int, entry Entry) {
	for child := 2*i + 1; child < len(a); i, child = child, 2*child+1 {
		if child+1 < len(a) {
			child += oneIf(a[child+1].Time < a[child].Time)
		}
		if a[child].Time >= entry.Time {
			break
		}
		a[i] = a[child]
	}
	a[i] = entry
}

// oneIf compiles to no branch, for a condition that could not be foreseen.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
