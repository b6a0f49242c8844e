package main

// The twins of share and of plain_parcels.go.

// The Rows of a Turn.
const turnLag, turnShare, turnRows = 0, 1, 2

func share(lanes vector) {
	v := lanes.withConstants()
	in, backlog, drops := v.arrivals(), v.walk("b.Backlog", 1), v.walk("b.Dropped", 1)
	own, turns, marks, carried := v.walk("flow", 2), v.walk("turns", turnRows), cursor{v.pointer("marks"), 4}, v.pointer("share")
	before, large, small, slack, earliest := v.load(carried), v.constant(huge), v.constant(tiny), v.constant(shareSlack), v.constant(-shareSlack)
	v.loop("b.Arrivals", func() {
		to := v.load(backlog.row(1))
		after := v.div(v.load(own.row(1)), v.maxBits(v.maxBits(v.sub(v.one, v.mul(large, to)), small), in.rate()))
		kept := v.sub(v.one, drops.row(0))
		admitted, all := v.mul(kept, own.row(0)), v.mul(in.volume(), kept)
		leaving := v.add(all, v.sub(to, v.add(v.sub(all, v.one), backlog.row(0))))
		mismatch := v.sub(v.mul(after, leaving), admitted)
		lag := v.div(mismatch, v.sub(after, before))
		fitted := v.min(v.max(lag, earliest), v.add(leaving, slack))
		v.store(v.maxBits(fitted, v.zero), turns.row(turnLag))
		v.store(after, turns.row(turnShare))
		uneven := v.apply(differs, fitted, lag)
		changed := v.apply(exceeds, v.maxBits(mismatch, v.sub(v.zero, mismatch)), v.mul(admitted, slack))
		v.update(either, changed, v.apply(differs, after, before))
		v.storeBits(changed, place{marks.pointer, 2})
		v.update(both, uneven, changed)
		v.storeBits(uneven, marks.place)
		v.store(after, before)
	}, in.first, in.second, backlog, drops, own, turns, marks)
	v.store(before, carried)
}

func rebase(v vector) {
	table, past, base := v.walk("table", 1), v.walk("past", 1), v.load(v.pointer("base"))
	v.loop("past", func() { v.store(v.sub(v.load(past.row(0)), base), table.row(0)) }, table, past)
}

func accumulate(v vector) {
	table, flow, drops, one := v.walk("table", 1), v.walk("flow", 2), v.walk("dropped", 1), v.constant(1)
	sum := v.load(table.row(0))
	v.loop("flow", func() {
		v.update(plus, sum, v.mul(v.sub(one, drops.row(0)), flow.row(0)))
		v.store(sum, table.row(1))
	}, table, flow, drops)
}

// The Rows of a Head.
const headParcel, headRest, headPace, headIdle, headRows = 0, 1, 2, 3, 4

func (v vector) lookUp(table place, head cursor) (found, parcel value) {
	indices := v.load(head.row(headParcel))
	end := v.gather(table.row(1), indices)
	parcel = v.sub(end, v.gather(table, indices))
	return v.sub(end, v.mul(parcel, head.row(headRest))), parcel
}

func depart(v vector) {
	heads, table, ends := v.walk("p.Heads", headRows), v.pointer("p.Table"), v.walk("p.Ends", 1)
	flow, out, scale := v.walk("flow", 2), v.walk("out", 2), v.scalar("scale")
	before, area, one := v.load(v.pointer("p.Left")), v.constant(0), v.constant(1)
	v.loop("p.Heads", func() {
		left, parcel := v.lookUp(table, heads)
		left = v.max(left, before)
		rate := v.add(v.mul(parcel, heads.row(headPace)), v.mul(v.load(flow.row(1)), heads.row(headIdle)))
		v.store(v.mul(v.sub(left, before), scale), out.row(0))
		v.store(v.mul(v.min(rate, one), scale), out.row(1))
		v.update(plus, area, v.sub(v.load(ends.row(0)), left))
		v.store(left, before)
	}, heads, ends, flow, out)
	v.store(before, v.pointer("p.Left"))
	v.store(area, v.pointer("p.Area"))
}

func age(v vector) {
	heads, table, waits, out := v.walk("p.Heads", headRows), v.pointer("p.Table"), v.walk("waits", 1), v.walk("out", 1)
	v.loop("p.Heads", func() {
		before, _ := v.lookUp(table, heads)
		v.store(v.add(before, waits.row(0)), out.row(0))
	}, heads, waits, out)
}
