package kernel

// The conversions to float32 keep the compiler from fusing a product with a sum,
// which the vector kernels do not.

const (
	// huge times any backlog but 0 is far above any rate.
	huge = 1e20
	tiny = 1e-30
	// pairSpread·m·(1 − m) is about half the gap between two random times in a step whose mean is m.
	pairSpread = 0.8
	// shareSlack is the relative mismatch of volumes that rounding alone can cause.
	shareSlack = 1e-5
)

// enter records an edge in one lane, for each of the rising starts that falls in the block, and counts those.
func enter(changes []Change, lane int, starts []float64, edge *Edge) int {
	e := *edge
	lane &= Lanes - 1 // spares the loop a bounds check
	for n, start := range starts {
		position := start*e.PerTime + e.Shift
		if position >= float64(len(changes)) {
			return n
		}
		k := int(position)
		cell := &changes[k][lane]
		cell.Rate += e.Change
		cell.Extra += float32((float64(k+1)-position)*float64(e.Change)) + e.Batch
	}
	return len(starts)
}

// integrate turns changes into steps, from and to the given rate, and clears the changes.
func integrate(changes []Change, out []Step, rate *Quanta, quantum float32) {
	for k := range changes {
		change, step := &changes[k], &out[k]
		for i := range Lanes {
			step.Volume[i] = max(float32(rate[i])+change[i].Extra, 0) * quantum
			rate[i] += change[i].Rate
			step.Rate[i] = float32(rate[i]) * quantum
		}
		*change = Change{}
	}
}

// add sums two flows; sum may be a.
func add(sum, a, b []Step) {
	both := Block{Arrivals: a, Others: b}
	for k := range sum {
		sum[k] = both.arrivals(k)
	}
}

// arrivals is the sum of both inputs in step k.
func (b *Block) arrivals(k int) (sum Step) {
	x, y := &b.Arrivals[k], &b.Others[k]
	for i := range Lanes {
		sum.Volume[i], sum.Rate[i] = x.Volume[i]+y.Volume[i], x.Rate[i]+y.Rate[i]
	}
	return sum
}

// portion is a/b, held to the range from 0 to 1, and 0 for 0/0.
func portion(a, b float32) float32 {
	if q := a / b; q > 0 {
		return min(q, 1)
	}
	return 0
}

// within looks inside a step, from its volume and the rates before and after. If
// the rate changed once, the queue has changed by late since then. If a batch or a
// whole burst came, at mid-step on average, it leaves lump in an empty queue.
//
// Lindley's recursion alone would miss the start of a busy period by up to a step,
// an error of first order. With these two the error is of second order.
//
// A rise of more than one jump was two changes, and the first came before their
// mean time. Allowing for that takes away most of what error is left.
func within(volume, before, after, perJump float32) (late, lump float32) {
	rise := after - before
	since := portion(volume-before, rise)
	twice := min(max(float32(rise*perJump)-1, 0), 1)
	earlier := float32(float32(twice*float32(pairSpread*(1-since))) * min(1-before, after-1))
	return float32(since * (after - 1 - earlier)), volume - float32((max(before, after)+1)*0.5)
}

// queue serves a block with an unlimited buffer.
func queue(b *Block) {
	before, area := b.Rate, Row{}
	for k := range b.Arrivals {
		in, from, to, found := b.arrivals(k), &b.Backlog[k], &b.Backlog[k+1], &b.Found[k]
		for i := range Lanes {
			late, lump := within(in.Volume[i], before[i], in.Rate[i], b.PerJump)
			unchecked := from[i] + (in.Volume[i] - 1)
			to[i] = max(unchecked, max(max(late, lump), 0))
			idle, ends := to[i]-unchecked, from[i]+to[i]
			area[i] += ends
			// What starts a busy period is served in only part of the step.
			found[i] = ends + min(idle, to[i])
		}
		before = in.Rate
	}
	b.Area = area
}

// warm is queue for a block that is not measured. It leaves Found and Area as they are.
func warm(b *Block) {
	before := b.Rate
	for k := range b.Arrivals {
		in, from, to := b.arrivals(k), &b.Backlog[k], &b.Backlog[k+1]
		for i := range Lanes {
			late, lump := within(in.Volume[i], before[i], in.Rate[i], b.PerJump)
			to[i] = max(from[i]+(in.Volume[i]-1), max(max(late, lump), 0))
		}
		before = in.Rate
	}
}

// buffer serves a block with a buffer of size limit.
func buffer(b *Block, limit float32) {
	before, area := b.Rate, Row{}
	for k := range b.Arrivals {
		in, from, to := b.arrivals(k), &b.Backlog[k], &b.Backlog[k+1]
		for i := range Lanes {
			volume, after := in.Volume[i], in.Rate[i]
			late, lump := within(volume, before[i], after, b.PerJump)
			// A queue that was full within the step has drained since the lump, or since the rate fell.
			lumpTop := limit + min(max(float32((after-1)*0.5), max(before[i], after)-volume), 0)
			top := min(limit+max(late, (after-before[i])*huge), lumpTop)
			unchecked := from[i] + (volume - 1)
			lost := max(max(unchecked-top, 0), max(late-limit, lump-lumpTop))
			to[i] = max(min(max(unchecked, max(late, lump)), top), 0)
			dropped, ends := portion(lost, volume), from[i]+to[i]
			idle := max(to[i]-unchecked+lost, 0)
			area[i] += ends
			b.Found[k][i], b.Dropped[k][i] = (ends+min(idle, to[i]))*(1-dropped), dropped
		}
		before = in.Rate
	}
	b.Area = area
}

// weigh sums a flow's volumes, with and without weights.
func weigh(steps []Step, weights []Row, weighed, volume *Row) {
	*weighed, *volume = Row{}, Row{}
	for k := range steps {
		step, weight := &steps[k], &weights[k]
		for i := range Lanes {
			weighed[i] += float32(step.Volume[i] * weight[i])
			volume[i] += step.Volume[i]
		}
	}
}

// overflow counts the steps that end with the backlog above a level. Interpolating
// within them would smooth the backlog, and so thin its tail.
func overflow(backlog []Row, level float32, steps *Row) {
	*steps = Row{}
	for k := range backlog {
		for i := range Lanes {
			steps[i] += min(max(float32((backlog[k][i]-level)*huge), 0), 1)
		}
	}
}

// line is the backlog that a step's first and last arrivals find, from the backlogs
// at its ends, its volume, and the rates before and after.
func line(from, to, volume, before, after float32) (start, end float32) {
	// Where the queue empties or fills, the straight line runs on beyond the wall.
	unchecked := from + (volume - 1)
	end = max(unchecked, min(to, float32(to*huge)+unchecked))
	// A lump starts lower and ends higher than the step, by what drains around it.
	drain := max(min(volume-max(before, after), float32((1-after)*0.5)), 0)
	return max(from-drain, 0), end + drain
}

// above sums the fluid that is offered while the backlog is above a level, and
// gives the share of each step's arrivals that is admitted then.
func above(b *Block, level float32, admitted []Row, offered *Row) {
	before := b.Rate
	*offered = Row{}
	for k := range b.Arrivals {
		in, from, to := b.arrivals(k), &b.Backlog[k], &b.Backlog[k+1]
		for i := range Lanes {
			start, end := line(from[i], to[i], in.Volume[i], before[i], in.Rate[i])
			high := max(start, end)
			part := portion(high-level, high-min(start, end))
			offered[i] += float32(in.Volume[i] * part)
			admitted[k][i] = max(part-b.Dropped[k][i], 0)
		}
		before = in.Rate
	}
}
