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
	c.LEAQ(cells.Idx(c.Load(c.Param("lane"), c.GP64()), 4), cells.Base)
	offsets, extras, done, count := c.AllocLocal(4*width), c.AllocLocal(4*width), c.GP64(), c.GP64()
	add := func(offset, extra operand.Mem) {
		cell, sum := c.GP64(), c.XMM()
		c.MOVL(offset, cell.As32())
		c.ADDL(change.As32(), cells.Idx(cell, 1))
		c.VMOVSS(extra, sum)
		c.VADDSS(cells.Idx(cell, 1).Offset(rowBytes), sum, sum)
		c.VMOVSS(sum, cells.Idx(cell, 1).Offset(rowBytes))
	}
	c.XORQ(done, done)

	c.Label("place")
	left, there, position, steps, rest, extra := c.GP64(), c.K(), c.ZMM(), c.YMM(), c.ZMM(), c.YMM()
	c.MOVQ(length, left)
	c.SUBQ(done, left)
	c.MOVQ(operand.U32(width), count)
	c.CMPQ(left, count)
	c.CMOVQGT(count, left)
	c.MOVQ(operand.I32(-1), bits)
	c.BZHIQ(left, bits, bits)
	c.KMOVW(bits.As32(), there)
	c.VMULPD_Z(starts.Idx(done, 8), perTime, there, position)
	c.VADDPD(shift, position, position)
	c.VCMPPD(operand.U8(1), limit, position, there, there) // less than
	c.VCVTTPD2DQ(position, steps)
	c.VCVTDQ2PD(steps, rest)
	c.VADDPD(one, rest, rest)
	c.VSUBPD(position, rest, rest)
	c.VMULPD(changes, rest, rest)
	c.VCVTPD2PS(rest, extra)
	c.VADDPS(batch, extra, extra)
	c.VMOVUPS(extra, extras)
	c.VPSLLD(operand.U8(stepShift), steps, steps)
	c.VMOVDQU(steps, offsets)
	c.KMOVW(there, bits.As32())
	c.CMPB(bits.As8(), operand.U8(1<<width-1))
	c.JNE(operand.LabelRef("last"))
	for i := range width {
		add(offsets.Offset(4*i), extras.Offset(4*i))
	}
	c.ADDQ(operand.U8(width), done)
	c.JMP(operand.LabelRef("place"))

	c.Label("last")
	for i := range width - 1 {
		c.TESTB(operand.U8(1<<i), bits.As8())
		c.JZ(operand.LabelRef("end"))
		add(offsets.Offset(4*i), extras.Offset(4*i))
		c.INCQ(done)
	}
	c.Label("end")
	c.Store(done, c.ReturnIndex(0))
	c.VZEROUPPER()
	c.RET()
}
