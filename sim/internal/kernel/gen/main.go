// Command gen writes the vector kernels. Each follows its twin in plain.go,
// operation for operation.
package main

import (
	"log"
	"os"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const huge, tiny, pairSpread, shareSlack = 1e20, 1e-30, 0.8, 1e-5

func main() {
	// The kernel's types can be loaded only from within its own module.
	if err := os.Chdir(".."); err != nil {
		log.Fatal(err)
	}
	build.Package("github.com/fluidsim/fluidsim/sim/internal/kernel")
	for _, set := range []struct {
		suffix string
		bytes  int
	}{{"AVX512", 64}, {"AVX2", 32}} {
		for _, kernel := range []struct {
			name, parameters string
			write            func(vector)
		}{
			{"integrate", "changes []Change, out []Step, rate *Quanta, quantum float32", integrate},
			{"add", "sum, a, b []Step", add},
			{"queue", "b *Block", queue},
			{"buffer", "b *Block, limit float32", buffer},
			{"weigh", "steps []Step, weights []Row, weighed, volume *Row", weigh},
			{"overflow", "backlog []Row, level float32, steps *Row", overflow},
			{"above", "b *Block, level float32, admitted []Row, offered *Row", above},
			{"share", "b *Block, flow []Step, shares []Row, changed []uint16", share},
		} {
			build.TEXT(kernel.name+set.suffix, build.NOSPLIT, "func("+kernel.parameters+")")
			build.Pragma("noescape")
			for offset := 0; offset < rowBytes; offset += set.bytes {
				kernel.write(vector{set.bytes, offset})
			}
			build.VZEROUPPER()
			build.RET()
		}
	}
	build.Generate()
}

func address(c gotypes.Component) operand.Mem {
	basic, err := c.Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

func length(slice gotypes.Component) reg.Register { return build.Load(slice.Len(), build.GP64()) }

// walk starts a cursor on a slice whose elements hold some Rows.
func (v vector) walk(slice gotypes.Component, rows int) cursor {
	return cursor{operand.Mem{Base: build.Load(slice.Base(), build.GP64()), Disp: v.offset}, rows * rowBytes}
}

// field is a Row of the Block.
func (v vector) field(block gotypes.Component, name string) operand.Mem {
	return address(block.Field(name).Index(0)).Offset(v.offset)
}

// arithmetic is a vector with the constants that most kernels need.
type arithmetic struct {
	vector
	zero, one value
}

func (v vector) withConstants() arithmetic { return arithmetic{v, v.constant(0), v.constant(1)} }

func (v arithmetic) portion(a, b value) value { return v.min(v.max(v.div(a, b), v.zero), v.one) }

// queueing is arithmetic with the constants of within.
type queueing struct {
	arithmetic
	half, spread, perJump value
}

func (v vector) forQueue(block gotypes.Component) queueing {
	return queueing{v.withConstants(), v.constant(0.5), v.constant(pairSpread), v.broadcast(block.Field("PerJump"))}
}

func (v queueing) within(volume, before, after value) (late, lump value) {
	rise, excess := v.sub(after, before), v.sub(after, v.one)
	since := v.portion(v.sub(volume, before), rise)
	twice := v.min(v.max(v.sub(v.mul(rise, v.perJump), v.one), v.zero), v.one)
	earlier := v.mul(v.mul(twice, v.mul(v.spread, v.sub(v.one, since))), v.min(v.sub(v.one, before), excess))
	late = v.mul(since, v.sub(excess, earlier))
	return late, v.sub(volume, v.mul(v.add(v.max(before, after), v.one), v.half))
}

// arrivals walks both inputs of a Block.
type arrivals struct {
	vector
	first, second cursor
}

func (v vector) arrivals(block gotypes.Component) arrivals {
	return arrivals{v, v.walk(block.Field("Arrivals"), 2), v.walk(block.Field("Others"), 2)}
}

func (a arrivals) volume() value { return a.add(a.load(a.first.row(0)), a.second.row(0)) }
func (a arrivals) rate() value   { return a.add(a.load(a.first.row(1)), a.second.row(1)) }

func integrate(v vector) {
	changes, out, carried := v.walk(build.Param("changes"), 2), v.walk(build.Param("out"), 2), v.row("rate")
	rate, quantum, zero := v.load(carried), v.broadcast(build.Param("quantum")), v.constant(0)
	before := v.float(rate)
	v.loop(length(build.Param("changes")), func() {
		v.store(v.mul(v.max(v.add(before, changes.row(1)), zero), quantum), out.row(0))
		build.VPADDD(changes.row(0), rate, rate)
		build.VCVTDQ2PS(rate, before)
		v.store(v.mul(before, quantum), out.row(1))
		v.store(zero, changes.row(0))
		v.store(zero, changes.row(1))
	}, changes, out)
	v.store(rate, carried)
}

func add(v vector) {
	sum, a, b := v.walk(build.Param("sum"), 2), v.walk(build.Param("a"), 2), v.walk(build.Param("b"), 2)
	v.loop(length(build.Param("sum")), func() {
		for i := range 2 {
			v.store(v.add(v.load(a.row(i)), b.row(i)), sum.row(i))
		}
	}, sum, a, b)
}

func queue(lanes vector) {
	b := build.Dereference(build.Param("b"))
	v := lanes.forQueue(b)
	in, backlog := v.arrivals(b), v.walk(b.Field("Backlog"), 1)
	found := v.walk(b.Field("Found"), 1)
	before, from, area := v.load(v.field(b, "Rate")), v.load(backlog.row(0)), v.constant(0)
	v.loop(length(b.Field("Arrivals")), func() {
		volume, after := in.volume(), in.rate()
		late, lump := v.within(volume, before, after)
		unchecked := v.add(from, v.sub(volume, v.one))
		to := v.max(unchecked, v.max(v.max(late, lump), v.zero))
		idle, ends := v.sub(to, unchecked), v.add(from, to)
		v.accumulate(area, ends)
		v.store(to, backlog.row(1))
		v.store(v.add(ends, v.min(idle, to)), found.row(0))
		v.store(to, from)
		v.store(after, before)
	}, in.first, in.second, backlog, found)
	v.store(area, v.field(b, "Area"))
}

func buffer(lanes vector) {
	b := build.Dereference(build.Param("b"))
	v := lanes.forQueue(b)
	in, backlog := v.arrivals(b), v.walk(b.Field("Backlog"), 1)
	found, drops := v.walk(b.Field("Found"), 1), v.walk(b.Field("Dropped"), 1)
	before, from, area := v.load(v.field(b, "Rate")), v.load(backlog.row(0)), v.constant(0)
	limit := v.broadcast(build.Param("limit"))
	v.loop(length(b.Field("Arrivals")), func() {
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
		v.accumulate(area, ends)
		v.store(to, backlog.row(1))
		v.store(v.mul(v.add(ends, v.min(idle, to)), v.sub(v.one, dropped)), found.row(0))
		v.store(dropped, drops.row(0))
		v.store(to, from)
	}, in.first, in.second, backlog, found, drops)
	v.store(area, v.field(b, "Area"))
}

func weigh(v vector) {
	steps, weights := v.walk(build.Param("steps"), 2), v.walk(build.Param("weights"), 1)
	weighed, volume := v.constant(0), v.constant(0)
	v.loop(length(build.Param("steps")), func() {
		step := v.load(steps.row(0))
		v.accumulate(weighed, v.mul(step, weights.row(0)))
		v.accumulate(volume, step)
	}, steps, weights)
	v.store(weighed, v.row("weighed"))
	v.store(volume, v.row("volume"))
}

func overflow(lanes vector) {
	v := lanes.withConstants()
	backlog, level, large, steps := v.walk(build.Param("backlog"), 1), v.broadcast(build.Param("level")), v.constant(huge), v.constant(0)
	v.loop(length(build.Param("backlog")), func() {
		v.accumulate(steps, v.min(v.max(v.mul(v.sub(v.load(backlog.row(0)), level), large), v.zero), v.one))
	}, backlog)
	v.store(steps, v.row("steps"))
}

func above(lanes vector) {
	v, b := lanes.withConstants(), build.Dereference(build.Param("b"))
	in, backlog, drops := v.arrivals(b), v.walk(b.Field("Backlog"), 1), v.walk(b.Field("Dropped"), 1)
	admitted, level, large := v.walk(build.Param("admitted"), 1), v.broadcast(build.Param("level")), v.constant(huge)
	before, offered, half := v.load(v.field(b, "Rate")), v.constant(0), v.constant(0.5)
	v.loop(length(b.Field("Arrivals")), func() {
		volume, after, from, to := in.volume(), in.rate(), v.load(backlog.row(0)), v.load(backlog.row(1))
		unchecked := v.add(from, v.sub(volume, v.one))
		end := v.max(unchecked, v.min(to, v.add(v.mul(to, large), unchecked)))
		drain := v.max(v.min(v.sub(volume, v.max(before, after)), v.mul(v.sub(v.one, after), half)), v.zero)
		start, end := v.max(v.sub(from, drain), v.zero), v.add(end, drain)
		high := v.max(start, end)
		part := v.portion(v.sub(high, level), v.sub(high, v.min(start, end)))
		v.accumulate(offered, v.mul(volume, part))
		v.store(v.max(v.sub(part, drops.row(0)), v.zero), admitted.row(0))
		v.store(after, before)
	}, in.first, in.second, backlog, drops, admitted)
	v.store(offered, v.row("offered"))
}

func share(lanes vector) {
	v, b := lanes.withConstants(), build.Dereference(build.Param("b"))
	in, backlog := v.arrivals(b), v.walk(b.Field("Backlog"), 1)
	drops := v.walk(b.Field("Dropped"), 1)
	own, shares := v.walk(build.Param("flow"), 2), v.walk(build.Param("shares"), 1)
	changed := cursor{operand.Mem{Base: build.Load(build.Param("changed").Base(), build.GP64()), Disp: v.offset / 32}, 2}
	before, large, small, slack := v.load(shares.row(0)), v.constant(huge), v.constant(tiny), v.constant(shareSlack)
	v.loop(length(b.Field("Arrivals")), func() {
		floor := v.max(v.sub(v.one, v.mul(large, backlog.row(1))), small)
		rate := v.div(v.load(own.row(1)), v.max(floor, in.rate()))
		kept := v.sub(v.one, drops.row(0))
		all := v.mul(in.volume(), kept)
		leaving := v.add(all, v.sub(v.load(backlog.row(1)), v.add(v.sub(all, v.one), backlog.row(0))))
		admitted := v.mul(kept, own.row(0))
		mismatch := v.sub(v.mul(rate, leaving), admitted)
		v.storeEither(rate, before, v.max(mismatch, v.sub(v.zero, mismatch)), v.mul(admitted, slack), changed.at)
		v.store(rate, shares.row(1))
		v.store(rate, before)
	}, in.first, in.second, backlog, drops, own, shares, changed)
}
