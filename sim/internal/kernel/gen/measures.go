package main

// The twins of the kernels that measure, in plain.go and plain_waits.go.

func weigh(v vector) {
	steps, weights := v.walk("steps", 2), v.walk("weights", 1)
	weighed, volume := v.constant(0), v.constant(0)
	v.loop("steps", func() {
		step := v.load(steps.row(0))
		v.update(plus, weighed, v.mul(step, weights.row(0)))
		v.update(plus, volume, step)
	}, steps, weights)
	v.store(weighed, v.pointer("weighed"))
	v.store(volume, v.pointer("volume"))
}

func overflow(lanes vector) {
	v := lanes.withConstants()
	backlog, level, large, steps := v.walk("backlog", 1), v.scalar("level"), v.constant(huge), v.constant(0)
	v.loop("backlog", func() {
		v.update(plus, steps, v.clamp(v.mul(v.sub(v.load(backlog.row(0)), level), large)))
	}, backlog)
	v.store(steps, v.pointer("steps"))
}

// lines walks a Block, and draws the line of each step.
type lines struct {
	arithmetic
	in                  arrivals
	backlog             cursor
	before, large, half value
}

func (v vector) lines() lines {
	return lines{v.withConstants(), v.arrivals(), v.walk("b.Backlog", 1), v.load(v.pointer("b.Rate")), v.constant(huge), v.constant(0.5)}
}

func (v lines) line() (start, end, volume value) {
	volume, after, from, to := v.in.volume(), v.in.rate(), v.load(v.backlog.row(0)), v.load(v.backlog.row(1))
	unchecked := v.add(from, v.sub(volume, v.one))
	end = v.max(unchecked, v.min(to, v.add(v.mul(to, v.large), unchecked)))
	drain := v.max(v.min(v.sub(volume, v.max(v.before, after)), v.mul(v.sub(v.one, after), v.half)), v.zero)
	v.store(after, v.before)
	return v.max(v.sub(from, drain), v.zero), v.add(end, drain), volume
}

func above(lanes vector) {
	v := lanes.lines()
	drops, admitted, level, offered := v.walk("b.Dropped", 1), v.walk("admitted", 1), v.scalar("level"), v.constant(0)
	v.loop("b.Arrivals", func() {
		start, end, volume := v.line()
		high := v.max(start, end)
		part := v.portion(v.sub(high, level), v.sub(high, v.min(start, end)))
		v.update(plus, offered, v.mul(volume, part))
		v.store(v.max(v.sub(part, drops.row(0)), v.zero), admitted.row(0))
	}, v.in.first, v.in.second, v.backlog, drops, admitted)
	v.store(offered, v.pointer("offered"))
}

func find(lanes vector) {
	v := lanes.lines()
	out, limit := v.walk("out", 2), v.scalar("limit")
	v.loop("b.Arrivals", func() {
		start, end, _ := v.line()
		v.store(start, out.row(0))
		v.store(v.min(end, limit), out.row(1))
	}, v.in.first, v.in.second, v.backlog, out)
}

// The Rows of a Ramp.
const rampHigh, rampDensity, rampMass, rampRows = 0, 1, 2, 3

func spread(lanes vector) {
	v := lanes.withConstants()
	flow, drops, spans, ages, out := v.walk("flow", 2), v.walk("dropped", 1), v.walk("spans", 2), v.walk("ages", 1), v.walk("out", rampRows)
	large, narrowest := v.constant(huge), v.constant(1/huge)
	total, waited, longest := v.constant(0), v.constant(0), v.constant(0)
	v.loop("flow", func() {
		mass, age, span := v.mul(v.sub(v.one, drops.row(0)), flow.row(0)), v.load(ages.row(1)), v.load(spans.row(1))
		to := v.max(v.add(age, span), v.min(age, v.add(v.mul(age, large), span)))
		from := v.add(v.load(ages.row(0)), spans.row(0))
		high := v.max(from, to)
		v.store(mass, out.row(rampMass))
		v.store(v.div(mass, v.max(v.sub(high, v.min(from, to)), narrowest)), out.row(rampDensity))
		high = v.min(high, v.mul(mass, large))
		v.store(high, out.row(rampHigh))
		v.update(greater, longest, high)
		v.update(plus, total, mass)
		v.update(plus, waited, v.mul(mass, v.add(from, v.max(to, v.zero))))
	}, flow, drops, spans, ages, out)
	sums := v.pointer("sums")
	for i, sum := range []value{total, waited, longest} {
		v.store(sum, sums.row(i))
	}
}

func tail(v vector) {
	v.sumTails(func(func(place)) {})(v.pointer("masses"))
}

func tailSoFar(v vector) {
	table, zero := v.walk("table", tailLevels), v.constant(0)
	for n := range tailLevels {
		v.store(zero, table.row(n))
	}
	v.sumTails(func(store func(place)) { store(table.row(tailLevels)) }, table)
}

// sumTails gives a function that stores the sums, and hands the same to each after every pick.
func (v vector) sumTails(each func(store func(place)), cursors ...cursor) (store func(place)) {
	ramps, picks, passed := v.walk("ramps", rampRows), v.walkWords("picks"), v.walkWords("passed")
	given, zero := v.pointer("levels"), v.constant(0)
	var levels, masses [tailLevels]value
	for n := range levels {
		levels[n], masses[n] = v.element(given, n), v.constant(0)
	}
	store = func(out place) {
		for n, mass := range masses {
			v.store(mass, out.row(n))
		}
	}
	last := v.element(given, tailLevels)
	v.loop("picks", func() {
		ramp := v.pick(ramps, picks.place)
		high, density, mass := v.load(ramp.row(rampHigh)), v.load(ramp.row(rampDensity)), v.load(ramp.row(rampMass))
		for n, level := range levels {
			v.update(plus, masses[n], v.min(v.max(v.mul(v.sub(high, level), density), zero), mass))
		}
		v.storeBits(v.apply(exceeds, high, last), passed.place)
		each(store)
	}, append(cursors, picks, passed)...)
	return store
}

func weighSoFar(v vector) {
	steps, weights, table, sum := v.walk("steps", 2), v.walk("weights", 1), v.walk("table", 1), v.constant(0)
	v.store(sum, table.row(0))
	v.loop("steps", func() {
		v.update(plus, sum, v.mul(v.load(steps.row(0)), weights.row(0)))
		v.store(sum, table.row(1))
	}, steps, weights, table)
}
