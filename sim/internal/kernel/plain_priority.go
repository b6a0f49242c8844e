package kernel

// residual serves a queue of lower priority, with a buffer of size limit. Arrivals are
// its own, and Others what the node serves of higher priorities. It does not set Found.
func residual(b *Block, limit float32) {
	before, area := b.Rate, Row{}
	for k := range b.Arrivals {
		in, from, to := b.arrivals(k), &b.Backlog[k], &b.Backlog[k+1]
		for i := range Lanes {
			own := b.Arrivals[k].Volume[i]
			late, lump := within(in.Volume[i], before[i], in.Rate[i], b.PerJump)
			unchecked := from[i] + (own + (b.Others[k].Volume[i] - 1))
			unlimited := max(unchecked, max(min(max(late, lump), own), 0))
			to[i] = min(unlimited, limit)
			b.Dropped[k][i] = portion(unlimited-to[i], own)
			area[i] += from[i] + to[i]
		}
		before = in.Rate
	}
	b.Area = area
}

// served gives what a node serves of a block's queue, whose Arrivals are all its own,
// and of higher priorities, which are the Others. out may be Others.
func served(b *Block, out []Step) {
	for k := range b.Arrivals {
		in, from, to := b.arrivals(k), &b.Backlog[k], &b.Backlog[k+1]
		for i := range Lanes {
			admitted := in.Volume[i] - float32(b.Arrivals[k].Volume[i]*b.Dropped[k][i])
			out[k].Volume[i] = min(max(admitted+(from[i]-to[i]), 0), 1)
			out[k].Rate[i] = min(max(in.Rate[i], to[i]*huge), 1)
		}
	}
}
