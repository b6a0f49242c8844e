package exact

import "math"

// agenda finds the feed whose event comes first. It is a knockout tournament: a new time replays
// the matches on one way to the final, and so, unlike a heap, takes no branch that could not be foreseen.
type agenda struct {
	// entries holds the winner at 1, and below each entry i the two at 2i and 2i + 1. The feeds come last.
	entries []entry
}

// entry has its time as a whole number of the same order, which the compiler picks without a branch.
type entry struct {
	time int64
	feed int64
}

// flip turns the bits of a float64 into a number that sorts as it does, and back.
func flip(bits int64) int64 { return bits ^ int64(uint64(bits>>63)>>1) }

func ordered(time float64) int64 { return flip(int64(math.Float64bits(time))) }

func timeOf(ordered int64) float64 { return math.Float64frombits(uint64(flip(ordered))) }

func newAgenda(feeds int) agenda {
	size := 2
	for size < 2*feeds {
		size *= 2
	}
	a := agenda{make([]entry, size)}
	for i := range a.entries {
		a.entries[i].time = ordered(math.Inf(1))
	}
	return a
}

// begin plays all matches.
func (a agenda) begin(feeds []feed) {
	half := len(a.entries) / 2
	for i := range feeds {
		a.entries[half+i] = entry{ordered(feeds[i].nextTime()), int64(i)}
	}
	for i := half - 1; i > 0; i-- {
		a.entries[i] = earlier(a.entries[2*i], a.entries[2*i+1])
	}
}

func earlier(a, b entry) entry {
	pick := int64(0)
	if b.time < a.time {
		pick = -1
	}
	return entry{min(a.time, b.time), a.feed ^ (a.feed^b.feed)&pick}
}

func (a agenda) first() int64  { return a.entries[1].feed }
func (a agenda) time() float64 { return timeOf(a.entries[1].time) }

// postpone gives the first feed a new time.
func (a agenda) postpone(time float64) {
	winner := entry{ordered(time), a.first()}
	for at := len(a.entries)/2 + int(winner.feed); ; at >>= 1 {
		if a.entries[at] = winner; at == 1 {
			return
		}
		winner = earlier(winner, a.entries[at^1])
	}
}
