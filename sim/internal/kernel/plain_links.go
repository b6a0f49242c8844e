package kernel

import "math/bits"

// Leaving is the time over which the fluid that a step admits leaves, given the backlogs at the step's ends.
func Leaving(admitted, from, to float32) float32 { return admitted + (to - (from + (admitted - 1))) }

// share finds the turns of a flow in a block. It is given the flow's share when the block begins, and leaves
// that at its end. marks has a word for each turn, in the order of time, with a bit for each lane that makes it.
//
// A step's second turn is to the share of what arrives at its end. Mostly some lag gives just the step's
// volume. Where none does, the first turn is marked too, and the caller must set it and the second's lag.
func share(b *Block, flow []Step, share *Row, turns []Turn, marks []uint16) {
	for k := range b.Arrivals {
		in, own, second := b.arrivals(k), &flow[k], &turns[k]
		marks[2*k], marks[2*k+1] = 0, 0
		for i := range Lanes {
			from, to, kept, before := b.Backlog[k][i], b.Backlog[k+1][i], 1-b.Dropped[k][i], share[i]
			// An empty queue passes rates below its capacity as they are.
			after := own.Rate[i] / max(in.Rate[i], max(1-float32(to*huge), tiny))
			admitted, all := float32(own.Volume[i]*kept), float32(in.Volume[i]*kept)
			leaving := Leaving(all, from, to)
			mismatch := float32(after*leaving) - admitted
			lag, fitted := mismatch/(after-before), float32(-shareSlack)
			if lag > fitted { // and not 0/0
				fitted = lag
			}
			fitted = min(fitted, leaving+shareSlack)
			share[i], second.Share[i], second.Lag[i] = after, after, max(fitted, 0)
			if after != before || max(mismatch, -mismatch) > admitted*shareSlack {
				if marks[2*k+1] |= 1 << i; fitted != lag {
					marks[2*k] |= 1 << i
				}
			}
		}
	}
}

// list sorts the turns that share has marked.
func list(marks []uint16, lists *Lists) {
	lists.Firsts.count = 0
	for i := range lists.Lanes {
		lists.Lanes[i].count = 0
	}
	// Four steps in a word make for fewer branches that cannot be foreseen.
	for k := 0; 2*k < len(marks); k += 4 {
		m := marks[2*k:][:8]
		firsts := uint64(m[6])<<48 | uint64(m[4])<<32 | uint64(m[2])<<16 | uint64(m[0])
		seconds := uint64(m[7])<<48 | uint64(m[5])<<32 | uint64(m[3])<<16 | uint64(m[1])
		for ; seconds != 0; seconds &= seconds - 1 {
			bit := uint(bits.TrailingZeros64(seconds))
			l, step := &lists.Lanes[bit%Lanes], k+int(bit/Lanes)
			if firsts&(1<<(bit%64)) != 0 {
				if l.add(MostSteps + step); m[bit/Lanes*2%8]>>(bit%Lanes) == 1 { // the step's last
					lists.Firsts.add(MostSteps + step)
				}
			}
			l.add(step)
		}
	}
}

// send gives the position and the share of what a lane's List has Picked, which must be something. Rounding
// must not reorder the fluid, so no position lies before the last. It is given that, and returns the new one.
func send(w *Way, lane int, picks []uint16, last float64, positions []float64, shares []float32) float64 {
	lane &= Lanes - 1
	positions, shares = positions[:len(picks)], shares[:len(picks)]
	turns, backlog, at, transit := w.Turns, w.Backlog, w.At, w.Transit
	for n, pick := range picks {
		k, turn := int(pick%MostSteps), &turns[pick]
		if position := at + float64(k) + float64(backlog[k][lane]) + transit + float64(turn.Lag[lane]); position > last {
			last = position
		}
		positions[n], shares[n] = last, turn.Share[lane]
	}
	return last
}

// relay is enter for changes of any size: at each of the rising positions, plus a shift,
// the rate goes from one of the shares of FullRate to the next.
func relay(changes []Change, lane int, positions []float64, shares []float32, shift float64) int {
	lane &= Lanes - 1
	before, shares := int32(shares[0]*FullRate), shares[1:][:len(positions)]
	for n, position := range positions {
		if position += shift; position >= float64(len(changes)) {
			return n
		}
		k, rate := int(position), int32(shares[n]*FullRate)
		cell := &changes[k][lane]
		cell.Rate += rate - before
		cell.Extra += float32((float64(k+1) - position) * float64(rate-before))
		before = rate
	}
	return len(positions)
}
