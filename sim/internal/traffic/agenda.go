package traffic

// agenda is a binary heap of the next event of each of several streams, with the
// earliest first. container/heap would cost three calls through an interface a level.
// How it breaks ties decides which copy gets which random number, so saved runs rest on that.
type agenda []entry

// entry is the time of the next event of the stream with an index.
type entry struct {
	time  float64
	index int
}

// order makes a heap of entries in any order.
func (a agenda) order() {
	for i := len(a)/2 - 1; i >= 0; i-- {
		a.sink(i, a[i])
	}
}

// postpone gives the first entry a new time.
func (a agenda) postpone(time float64) { a.sink(0, entry{time, a[0].index}) }

func (a agenda) sink(i int, e entry) {
	for child := 2*i + 1; child < len(a); i, child = child, 2*child+1 {
		if child+1 < len(a) {
			child += oneIf(a[child+1].time < a[child].time)
		}
		if a[child].time >= e.time {
			break
		}
		a[i] = a[child]
	}
	a[i] = e
}

// oneIf compiles to no branch, for a condition that could not be foreseen.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
