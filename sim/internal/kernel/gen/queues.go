package main

// The twins of plain.go and plain_priority.go.

// queueing is arithmetic with the constants of within.
type queueing struct {
	arithmetic
	half, spread, perJump value
}

func (v vector) forQueue() queueing {
	return queueing{v.withConstants(), v.constant(0.5), v.constant(pairSpread), v.scalar("b.PerJump")}
}

func (v queueing) within(volume, before, after value) (late, lump value) {
	rise, excess := v.sub(after, before), v.sub(after, v.one)
	since := v.portion(v.sub(volume, before), rise)
	twice := v.clamp(v.sub(v.mul(rise, v.perJump), v.one))
	earlier := v.mul(v.mul(twice, v.mul(v.spread, v.sub(v.one, since))), v.min(v.sub(v.one, before), excess))
	late = v.mul(since, v.sub(excess, earlier))
	return late, v.sub(volume, v.mul(v.add(v.maxBits(before, after), v.one), v.half))
}

// arrivals walks both inputs of a Block.
type arrivals struct {
	vector
	first, second cursor
}

func (v vector) arrivals() arrivals {
	return arrivals{v, v.walk("b.Arrivals", 2), v.walk("b.Others", 2)}
}

func (a arrivals) volume() value { return a.add(a.load(a.first.row(0)), a.second.row(0)) }
func (a arrivals) rate() value   { return a.add(a.load(a.first.row(1)), a.second.row(1)) }

func integrate(v vector) {
	changes, out, carried := v.walk("changes", 2), v.walk("out", 2), v.pointer("rate")
	rate, quantum, zero := v.load(carried), v.scalar("quantum"), v.constant(0)
	before, take := v.float(rate), v.unzip()
	v.loop("changes", func() {
		extra, change := take(changes.place)
		v.store(v.mul(v.max(v.add(before, extra), zero), quantum), out.row(0))
		v.update(plusWhole, rate, change)
		v.store(v.float(rate), before)
		v.store(v.mul(before, quantum), out.row(1))
	}, changes, out)
	v.store(rate, carried)
}

func add(v vector) {
	sum, a, b := v.walk("sum", 2), v.walk("a", 2), v.walk("b", 2)
	v.loop("sum", func() {
		for i := range 2 {
			v.store(v.add(v.load(a.row(i)), b.row(i)), sum.row(i))
		}
	}, sum, a, b)
}

func queue(lanes vector) {
	v := lanes.forQueue()
	in, backlog, found := v.arrivals(), v.walk("b.Backlog", 1), v.walk("b.Found", 1)
	before, from, area := v.load(v.pointer("b.Rate")), v.load(backlog.row(0)), v.constant(0)
	v.loop("b.Arrivals", func() {
		volume, after := in.volume(), in.rate()
		late, lump := v.within(volume, before, after)
		unchecked := v.add(from, v.sub(volume, v.one))
		to := v.maxBits(unchecked, v.maxBits(late, v.maxBits(lump, v.zero)))
		idle, ends := v.sub(to, unchecked), v.add(from, to)
		v.update(plus, area, ends)
		v.store(to, backlog.row(1))
		v.store(v.add(ends, v.minBits(idle, to)), found.row(0))
		v.store(to, from)
		v.store(after, before)
	}, in.first, in.second, backlog, found)
	v.store(area, v.pointer("b.Area"))
}

func warm(lanes vector) {
	v := lanes.forQueue()
	in, backlog := v.arrivals(), v.walk("b.Backlog", 1)
	before, queued := v.load(v.pointer("b.Rate")), v.load(backlog.row(0))
	v.loop("b.Arrivals", func() {
		volume, after := in.volume(), in.rate()
		late, lump := v.within(volume, before, after)
		v.update(plus, queued, v.sub(volume, v.one))
		v.update(greaterBits, queued, v.maxBits(late, v.maxBits(lump, v.zero)))
		v.store(queued, backlog.row(1))
		v.store(after, before)
	}, in.first, in.second, backlog)
}

func buffer(lanes vector) {
	v := lanes.forQueue()
	in, backlog, found, drops := v.arrivals(), v.walk("b.Backlog", 1), v.walk("b.Found", 1), v.walk("b.Dropped", 1)
	before, from, area, limit := v.load(v.pointer("b.Rate")), v.load(backlog.row(0)), v.constant(0), v.scalar("limit")
	v.loop("b.Arrivals", func() {
		volume, after := in.volume(), in.rate()
		late, lump := v.within(volume, before, after)
		lumpTop := v.add(limit, v.min(v.max(v.mul(v.sub(after, v.one), v.half), v.sub(v.max(before, after), volume)), v.zero))
		top := v.min(v.add(limit, v.max(late, v.mul(v.sub(after, before), v.constant(huge)))), lumpTop)
		v.store(after, before)
		fromEmpty := v.max(v.sub(late, limit), v.sub(lump, lumpTop))
		unchecked := v.add(from, v.sub(volume, v.one))
		to := v.max(v.min(v.max(unchecked, v.max(late, lump)), top), v.zero)
		lost := v.max(v.max(v.sub(unchecked, top), v.zero), fromEmpty)
		dropped, ends := v.portion(lost, volume), v.add(from, to)
		idle := v.max(v.add(v.sub(to, unchecked), lost), v.zero)
		v.update(plus, area, ends)
		v.store(to, backlog.row(1))
		v.store(v.mul(v.add(ends, v.min(idle, to)), v.sub(v.one, dropped)), found.row(0))
		v.store(dropped, drops.row(0))
		v.store(to, from)
	}, in.first, in.second, backlog, found, drops)
	v.store(area, v.pointer("b.Area"))
}

func residual(lanes vector) {
	v := lanes.forQueue()
	in, backlog, drops := v.arrivals(), v.walk("b.Backlog", 1), v.walk("b.Dropped", 1)
	before, from, area, limit := v.load(v.pointer("b.Rate")), v.load(backlog.row(0)), v.constant(0), v.scalar("limit")
	v.loop("b.Arrivals", func() {
		after := in.rate()
		late, lump := v.within(in.volume(), before, after)
		v.store(after, before)
		own := v.load(in.first.row(0))
		unchecked := v.add(from, v.add(own, v.sub(v.load(in.second.row(0)), v.one)))
		unlimited := v.max(unchecked, v.max(v.min(v.max(late, lump), own), v.zero))
		to := v.min(unlimited, limit)
		v.store(v.portion(v.sub(unlimited, to), own), drops.row(0))
		v.update(plus, area, v.add(from, to))
		v.store(to, backlog.row(1))
		v.store(to, from)
	}, in.first, in.second, backlog, drops)
	v.store(area, v.pointer("b.Area"))
}

func served(lanes vector) {
	v := lanes.withConstants()
	in, backlog, drops, out, large := v.arrivals(), v.walk("b.Backlog", 1), v.walk("b.Dropped", 1), v.walk("out", 2), v.constant(huge)
	v.loop("b.Arrivals", func() {
		admitted, to := v.sub(in.volume(), v.mul(v.load(in.first.row(0)), drops.row(0))), v.load(backlog.row(1))
		v.store(v.clamp(v.add(admitted, v.sub(v.load(backlog.row(0)), to))), out.row(0))
		v.store(v.min(v.max(in.rate(), v.mul(to, large)), v.one), out.row(1))
	}, in.first, in.second, backlog, drops, out)
}
