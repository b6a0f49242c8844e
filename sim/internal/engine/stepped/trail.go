package stepped

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/engine/fifo"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
)

// stretch is fluid of one flow that is mixed, at a constant rate, with the tracer's fluid between two
// of its running totals. Queues are FIFO, so it stays mixed with just that fluid along the whole path.
type stretch struct {
	from, to, rate float64
	lane           int
}

// stretches are those of one flow, in all lanes.
type stretches struct {
	list   []stretch
	newest [kernel.Lanes]int32
}

// seam is far more than rounding leaves between the parts of a stretch, and far less than a step.
const seam = 1.0 / 256

// push joins a stretch to the one before if it can. Else each queue's blocks would cut a long one into more parts.
func (l *stretches) push(s stretch) {
	if i := int(l.newest[s.lane]); i < len(l.list) {
		if last := &l.list[i]; last.lane == s.lane && last.rate == s.rate && math.Abs(s.from-last.to) < seam {
			last.to = s.to
			return
		}
	}
	l.newest[s.lane], l.list = int32(len(l.list)), append(l.list, s)
}

// trail holds the stretches of each flow of a bundle that have yet to pass some point.
type trail struct {
	riders []stretches
	// passed is the tracer's fluid that has.
	passed [kernel.Lanes]float64
	// lag is the steps of a latency that lasts for blocks, or 0. Stretches sit it out in far, where no block looks through them.
	lag int
	far fifo.Queue[farStretch]
}

// farStretch cannot arrive before the step due. It takes about as much memory as a kernel.Row.
type farStretch struct {
	stretch
	rider, due int
}

func newTrail(riders int) trail { return trail{riders: make([]stretches, riders)} }

func (t *trail) reset() {
	t.passed = [kernel.Lanes]float64{}
	t.far.Clear()
	for i := range t.riders {
		t.riders[i].list = t.riders[i].list[:0]
	}
}

// add takes a stretch that reached the queue before in the block from the step at on.
func (t *trail) add(rider int, s stretch, at int) {
	if t.lag > 0 {
		t.far.Push(farStretch{s, rider, at + t.lag})
	} else {
		t.riders[rider].push(s)
	}
}

// approach gives the riders their far stretches that may arrive before the step end. It tells how many are left.
func (t *trail) approach(end int) (left int) {
	far, n := t.far.Items(), 0
	for ; n < len(far) && far[n].due < end; n++ {
		t.riders[far[n].rider].push(far[n].stretch)
	}
	t.far.Drop(n)
	return len(far) - n
}

// sighting is a stretch, or the part of it, that passes in the present block.
type sighting struct {
	from, to    moment
	rate        float64
	rider, lane int32
}

// moment lies a share of the way from one row of a table to the next.
type moment struct {
	row   int
	share float64
}

// of reads a lane of a table of running sums, which may use only every so many rows.
func (m moment) of(table []kernel.Row, stride int, lane int32) float64 {
	lane &= kernel.Lanes - 1 // spares bounds checks
	before, after := float64(table[m.row*stride][lane]), float64(table[(m.row+1)*stride][lane])
	return before + m.share*(after-before)
}

// part is the flow's part of a running sum over the tracer's fluid.
func (s *sighting) part(table []kernel.Row) float64 {
	return s.rate * (s.to.of(table, 1, s.lane) - s.from.of(table, 1, s.lane))
}

// sight takes off a trail what passes with some steps of the tracer, and lists it flow by flow in
// scratch.sightings. It gives the running sum of those steps.
func (e *bank) sight(t *trail, steps []kernel.Step) []kernel.Row {
	s := e.scratch
	table := e.admittedSoFar(steps, s.noDrops)
	total := &table[len(steps)]
	s.sightings = s.sightings[:0]
	for i := range t.riders {
		r := &t.riders[i]
		waiting := r.list
		r.list = r.list[:0]
		for _, next := range waiting {
			passed := t.passed[next.lane]
			end := passed + float64(total[next.lane])
			if next.from < end {
				from, to := reaching(table, next.lane, next.from-passed), reaching(table, next.lane, next.to-passed)
				s.sightings, next.from = append(s.sightings, sighting{from, to, next.rate, int32(i), int32(next.lane)}), end
			}
			if next.to > end {
				r.push(next)
			}
		}
		e.queued += len(r.list) / stretchesInRow
	}
	// The table's rounding would add up over the blocks, until the stretches met the wrong fluid.
	for k := range steps {
		for lane, volume := range &steps[k].Volume {
			t.passed[lane] += float64(volume)
		}
	}
	e.work[engine.Stretch] += float64(len(s.sightings))
	return table
}

// stretchesInRow take as much memory as a kernel.Row.
const stretchesInRow = 2

// admittedSoFar fills scratch.soFar with the running sum of what is not dropped of some steps.
func (e *bank) admittedSoFar(steps []kernel.Step, dropped []kernel.Row) []kernel.Row {
	table := e.scratch.soFar[:len(steps)+1]
	table[0] = kernel.Row{}
	e.kernels.Accumulate(table, steps, dropped)
	e.work[engine.TableStep] += float64(len(steps))
	return table
}

// reaching finds when the tracer's running sum reaches a volume. It brings about 1 in a step, so the search begins there.
func reaching(table []kernel.Row, lane int, volume float64) moment {
	lane &= kernel.Lanes - 1
	last := len(table) - 1
	at := func(row int) float64 { return float64(table[row][lane]) }
	if volume <= 0 {
		return moment{}
	} else if volume >= at(last) {
		return moment{last - 1, 1}
	}
	low := min(int(volume), last-1)
	high := low + 1
	for reach := 1; at(low) > volume; reach *= 2 {
		low, high = max(low-reach, 0), low
	}
	for reach := 1; at(high) <= volume; reach *= 2 {
		low, high = high, min(high+reach, last)
	}
	for high-low > 1 {
		if middle := (low + high) / 2; at(middle) <= volume {
			low = middle
		} else {
			high = middle
		}
	}
	return moment{low, (volume - at(low)) / (at(high) - at(low))}
}
