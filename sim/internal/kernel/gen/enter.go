package main

import (
	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// entering writes the twins of enter and relay. They work within one lane: they place eight
// events at once, and then add them one by one, since several may fall in one step.
type entering struct {
	avx
	// done counts the events before the eight, and there has a bit for each of these that is in the block.
	done  reg.GPVirtual
	there reg.OpmaskVirtual
	// room is on the stack. It begins with a cache line, since a store that crossed one could not be forwarded.
	room operand.Mem
}

// The Rows of the room. Events that are not there go to idle cells, which is cheaper than a branch.
const roomIdle, roomOffsets, roomExtras, roomRates, roomRows = 0, 1, 2, 3, 4

const eventsAtOnce = 8

func (m avx) entering() entering {
	e := entering{m, m.GP64(), m.K(), operand.Mem{Base: m.GP64()}}
	m.LEAQ(m.AllocLocal((roomRows+1)*rowBytes).Offset(rowBytes-1), e.room.Base)
	m.ANDQ(operand.I32(-rowBytes), e.room.Base)
	m.XORQ(e.done, e.done)
	return e
}

func (e entering) row(row, offset int) operand.Mem { return e.room.Offset(row*rowBytes + offset) }

// run enters a slice of events. position gives those of the eight, and extra their Extra, from the
// rest of their steps. raised gives a Cell with the change of the ith added to its Rate.
func (e entering) run(
	events string, position func(operand.Mem) operand.Op,
	extra func(rest operand.Op) reg.VecVirtual, raised func(cell operand.Mem, i int) reg.VecVirtual,
) {
	const stepShift = 7 // a Change has 1<<stepShift bytes
	const truncate = 11 // towards 0, and silently
	do, times, bits := e.zmm, at(e.pointer(events)), e.GP32()
	whole := func(from reg.Register) operand.Op { return do(e.VPBROADCASTQ, from) }
	limit, one := do(e.VCVTQQ2PD, whole(e.Load(e.Param("changes").Len(), e.GP64()))), do(e.VBROADCASTSD, e.table(events+"One", operand.F64(1)))
	numbers := do(e.VPMOVZXWQ, e.counting(events))
	// left counts the events from each of the eight on, and first is the way from its idle cell to the lane's first.
	left, eight := do(e.VPSUBQ, numbers, whole(e.Load(e.Param(events).Len(), e.GP64()))), do(e.VPBROADCASTQ, e.table(events+"Eight", operand.U64(eventsAtOnce)))
	cells := at(e.pointer("changes"))
	e.LEAQ(cells.Idx(e.Load(e.Param("lane"), e.GP64()), 8), cells.Base)
	e.SUBQ(e.room.Base, cells.Base)
	first, zero := do(e.VPSUBQ, do(e.VPSLLQ, operand.U8(3), numbers), whole(cells.Base)), do(e.VPXORQ, one, one)
	e.VMOVDQU64(zero, e.row(roomIdle, 0)) // some processors are slow to add what is not a normal number

	steps, rest := e.ZMM(), e.ZMM()
	place := func() {
		e.VPCMPGTQ(zero, left, e.there)
		e.VPSUBQ(eight, left, left)
		at := position(times.Idx(e.done, 8))
		e.VCMPPD(operand.U8(1), limit, at, e.there, e.there) // less than
		e.VCVTTPD2QQ(at, steps)
		e.VSUBPD(do(e.VREDUCEPD, operand.U8(truncate), at), one, rest)
	}
	place()

	e.Label("add")
	e.KMOVB(e.there, bits)
	e.TESTL(bits, bits)
	e.JZ(operand.LabelRef("end"))
	e.VMOVDQU64(e.masked(e.VPADDQ_Z, first, do(e.VPSLLQ, operand.U8(stepShift), steps), e.there), e.row(roomOffsets, 0))
	e.VMOVUPS(extra(rest), e.row(roomExtras, 0))
	// Placing is a long chain, so that of the next eight runs while these are added.
	e.ADDQ(operand.U8(eventsAtOnce), e.done)
	// The processor cannot follow the events of all lanes, each of which is read a little at a time.
	e.PREFETCHT0(times.Idx(e.done, 8).Offset(4 * rowBytes))
	place()
	for i := range eventsAtOnce {
		offset := e.GP64()
		e.MOVQ(e.row(roomOffsets, 8*i), offset)
		cell := e.row(roomIdle, 8*i).Idx(offset, 1)
		sum := raised(cell, i)
		e.VADDSS(e.row(roomExtras, 4*i), sum, sum)
		e.VMOVQ(sum, cell)
	}
	e.CMPB(bits.As8(), operand.U8(1<<eventsAtOnce-1))
	e.JE(operand.LabelRef("add"))
	e.POPCNTL(bits, bits)
	e.LEAQ(operand.Mem{Base: e.done, Index: bits.As64(), Scale: 1, Disp: -eventsAtOnce}, e.done)

	e.Label("end")
	e.Store(e.done, e.ReturnIndex(0))
}

// masked is zmm for an instruction that gives 0 outside a mask.
func (m avx) masked(instruction func(a, b, mask, out operand.Op), a, b, mask operand.Op) reg.VecVirtual {
	out := m.ZMM()
	instruction(a, b, mask, out)
	return out
}

// table puts constants in memory.
func (m avx) table(name string, values ...operand.Constant) operand.Mem {
	table := m.StaticGlobal(name)
	m.DataAttributes(attr.RODATA | attr.NOPTR)
	for _, v := range values {
		m.AppendDatum(v)
	}
	return table
}

// counting is a Row of the uint16 from 0 on.
func (m avx) counting(name string) operand.Mem {
	var words []operand.Constant
	for i := range uint64(rowBytes / 8) {
		words = append(words, operand.U64(0x0003000200010000+i*0x0004000400040004))
	}
	return m.table(name+"Numbers", words...)
}

func enter(m avx) {
	e, edge, do := m.entering(), m.Dereference(m.Param("edge")), m.zmm
	field := func(name string) operand.Op { return address(edge.Field(name)) }
	perTime, shift, batch, change := do(m.VBROADCASTSD, field("PerTime")), do(m.VBROADCASTSD, field("Shift")), m.YMM(), m.YMM()
	m.VBROADCASTSS(field("Batch"), batch)
	m.VPBROADCASTD(field("Change"), change)
	size, rate := do(m.VCVTDQ2PD, change), m.XMM()
	m.VPSLLQ(operand.U8(32), change.AsX(), rate)
	e.run("starts", func(starts operand.Mem) operand.Op {
		return do(m.VADDPD, shift, m.masked(m.VMULPD_Z, starts, perTime, e.there))
	}, func(rest operand.Op) reg.VecVirtual {
		extra := m.YMM()
		m.VCVTPD2PS(do(m.VMULPD, size, rest), extra)
		m.VADDPS(batch, extra, extra)
		return extra
	}, func(cell operand.Mem, _ int) reg.VecVirtual {
		sum := m.XMM()
		m.VPADDQ_BCST(cell, rate, sum)
		return sum
	})
}

func relay(m avx) {
	e, do := m.entering(), m.zmm
	shift, shares, full := do(m.VBROADCASTSD, address(m.Param("shift"))), at(m.pointer("shares")), m.YMM()
	m.VBROADCASTSS(m.table("fullRate", operand.F32(fullRate)), full)
	rate := func(after int) reg.VecVirtual {
		out := m.YMM()
		m.VMULPS_Z(shares.Idx(e.done, 4).Offset(4*after), full, e.there, out)
		m.VCVTTPS2DQ(out, out)
		return out
	}
	e.run("positions", func(positions operand.Mem) operand.Op {
		return m.masked(m.VADDPD_Z, positions, shift, e.there)
	}, func(rest operand.Op) reg.VecVirtual {
		change, extra := rate(1), m.YMM()
		m.VPSUBD(rate(0), change, change)
		m.VMOVDQU64(do(m.VPSLLQ, operand.U8(32), do(m.VPMOVZXDQ, change)), e.row(roomRates, 0))
		m.VCVTPD2PS(do(m.VMULPD, do(m.VCVTDQ2PD, change), rest), extra)
		return extra
	}, func(cell operand.Mem, i int) reg.VecVirtual {
		sum := m.XMM()
		m.VMOVQ(e.row(roomRates, 8*i), sum)
		m.VPADDQ_BCST(cell, sum, sum)
		return sum
	})
}
