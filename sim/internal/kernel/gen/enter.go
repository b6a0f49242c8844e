package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const enterParameters = "changes []Change, lane int, starts []float64, edge *Edge"

// enterAVX512 is the twin of enter. Unlike the other kernels it works within one lane: it places
// eight starts at once, and then adds them one by one, since several may fall in one step.
func enterAVX512(c *build.Context) {
	const width, stepShift = 8, 7 // a Change has 1<<stepShift bytes
	const truncate = 11           // towards 0, and silently
	begin(c, "enterAVX512", "("+enterParameters+") int")
	m, edge := avx{Context: c, bytes: rowBytes}, c.Dereference(c.Param("edge"))
	double := func(from operand.Op) reg.VecVirtual {
		out := c.ZMM()
		c.VBROADCASTSD(from, out)
		return out
	}
	whole := func(from reg.Register) reg.VecVirtual {
		scalar := c.XMM()
		c.VXORPS(scalar, scalar, scalar)
		c.VCVTSI2SDQ(from, scalar, scalar)
		return double(scalar)
	}
	perTime, shift, batch, change, bits := double(address(edge.Field("PerTime"))), double(address(edge.Field("Shift"))), c.YMM(), c.GP64(), c.GP64()
	c.VBROADCASTSS(address(edge.Field("Batch")), batch)
	c.MOVLQSX(address(edge.Field("Change")), change)
	changes, limit, one := whole(change), whole(c.Load(c.Param("changes").Len(), c.GP64())), c.ZMM()
	c.MOVQ(operand.U64(math.Float64bits(1)), bits)
	c.VPBROADCASTQ(bits, one)
	cells, starts, length := at(m.pointer("changes")), at(m.pointer("starts")), c.Load(c.Param("starts").Len(), c.GP64())
	c.LEAQ(cells.Idx(c.Load(c.Param("lane"), c.GP64()), 8), cells.Base)
	// A store that crossed a cache line could not be forwarded to the loads after it.
	room, done, rates, first := operand.Mem{Base: c.GP64()}, c.GP64(), c.ZMM(), c.K()
	c.LEAQ(c.AllocLocal(3*rowBytes).Offset(rowBytes-1), room.Base)
	c.ANDQ(operand.I32(-rowBytes), room.Base)
	additions, offsets := room, room.Offset(rowBytes)
	c.SHLQ(operand.U8(32), change)
	c.VPBROADCASTQ(change, rates)
	c.MOVL(operand.U32(1), bits.As32())
	c.KMOVW(bits.As32(), first)
	c.XORQ(done, done)

	// left counts the starts that follow each of the eight, itself included.
	left, eight := c.ZMM(), c.ZMM()
	c.VPMOVZXBQ(m.bytesOf(0x0706050403020100, 0), eight)
	c.VPBROADCASTQ(length, left)
	c.VPSUBQ(eight, left, left)
	c.MOVQ(operand.U32(width), bits)
	c.VPBROADCASTQ(bits, eight)

	there, steps, extra, zero := c.K(), c.YMM(), c.YMM(), m.constant(0).(operand.Op)
	// place looks at the starts from done on.
	place := func() {
		position, rest := c.ZMM(), c.ZMM()
		c.VPCMPGTQ(zero, left, there)
		c.VPSUBQ(eight, left, left)
		c.VMULPD_Z(starts.Idx(done, 8), perTime, there, position)
		c.VADDPD(shift, position, position)
		c.VCMPPD(operand.U8(1), limit, position, there, there) // less than
		c.VCVTTPD2DQ(position, steps)
		c.VRNDSCALEPD(operand.U8(truncate), position, rest)
		c.VADDPD(one, rest, rest)
		c.VSUBPD(position, rest, rest)
		c.VMULPD(changes, rest, rest)
		c.VCVTPD2PS(rest, extra)
	}
	place()

	c.Label("add")
	// Starts that are not there add 0 to the first step, which is cheaper than a branch.
	c.KMOVW(there, bits.As32())
	c.TESTL(bits.As32(), bits.As32())
	c.JZ(operand.LabelRef("end"))
	c.VADDPS(batch, extra, extra)
	joined := c.ZMM()
	c.VPMOVZXDQ(extra, joined)
	c.VPORQ_Z(rates, joined, there, joined)
	c.VMOVDQU64(joined, additions)
	c.VPSLLD_Z(operand.U8(stepShift), steps, there, steps)
	c.VMOVDQU(steps, offsets)
	// Placing is a long chain, so that of the next eight runs while these are added.
	c.ADDQ(operand.U8(width), done)
	// The processor cannot follow the starts of all lanes, each of which is read a little at a time.
	c.PREFETCHT0(starts.Idx(done, 8).Offset(4 * rowBytes))
	place()
	for i := range width {
		cell, before, addition, sum := c.GP64(), c.XMM(), c.XMM(), c.XMM()
		c.MOVL(offsets.Offset(4*i), cell.As32())
		c.VMOVQ(cells.Idx(cell, 1), before)
		c.VMOVQ(additions.Offset(8*i), addition)
		c.VPADDD(addition, before, sum)
		c.VADDPS(addition, before, first, sum)
		c.VMOVQ(sum, cells.Idx(cell, 1))
	}
	c.CMPB(bits.As8(), operand.U8(1<<width-1))
	c.JE(operand.LabelRef("add"))
	c.POPCNTL(bits.As32(), bits.As32())
	c.LEAQ(operand.Mem{Base: done, Index: bits, Scale: 1, Disp: -width}, done)

	c.Label("end")
	c.Store(done, c.ReturnIndex(0))
	c.VZEROUPPER()
	c.RET()
}
