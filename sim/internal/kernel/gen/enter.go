package main

import (
	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

const enterParameters = "changes []Change, lane int, starts []float64, edge *Edge"

// enterAVX512 is the twin of enter. Unlike the other kernels it works within one lane: it places
// eight starts at once, and then adds them one by one, since several may fall in one step.
func enterAVX512(c *build.Context) {
	const width, stepShift = 8, 7 // a Change has 1<<stepShift bytes
	const truncate = 11           // towards 0, and silently
	begin(c, "enterAVX512", "("+enterParameters+") int")
	m, edge := avx{Context: c, bytes: rowBytes}, c.Dereference(c.Param("edge"))
	do, field := m.zmm, func(name string) operand.Op { return address(edge.Field(name)) }
	perTime, shift, batch, change, rate := do(c.VBROADCASTSD, field("PerTime")), do(c.VBROADCASTSD, field("Shift")), c.YMM(), c.YMM(), c.XMM()
	c.VBROADCASTSS(field("Batch"), batch)
	c.VPBROADCASTD(field("Change"), change)
	c.VPSLLQ(operand.U8(32), change.AsX(), rate)
	size, limit := do(c.VCVTDQ2PD, change), do(c.VCVTQQ2PD, do(c.VPBROADCASTQ, address(c.Param("changes").Len())))

	counting := c.StaticGlobal("counting")
	c.DataAttributes(attr.RODATA | attr.NOPTR)
	for i := range width + 1 {
		c.AppendDatum(operand.U64(i))
	}
	numbers, eight := do(c.VMOVDQU64, counting), do(c.VPBROADCASTQ, counting.Offset(8*width))
	one, zero := do(c.VCVTQQ2PD, do(c.VPBROADCASTQ, counting.Offset(8))), do(c.VPBROADCASTQ, counting)
	// left counts the starts that follow each of the eight, itself included.
	starts, left := at(m.pointer("starts")), do(c.VPSUBQ, numbers, do(c.VPBROADCASTQ, address(c.Param("starts").Len())))

	// Starts that are not there go to idle cells on the stack, which is cheaper than a branch.
	// A store that crossed a cache line could not be forwarded to the loads after it.
	idle, cells := operand.Mem{Base: c.GP64()}, at(m.pointer("changes"))
	c.LEAQ(c.AllocLocal(4*rowBytes).Offset(rowBytes-1), idle.Base)
	c.ANDQ(operand.I32(-rowBytes), idle.Base)
	c.VMOVDQU64(zero, idle)
	offsets, extras := idle.Offset(rowBytes), idle.Offset(2*rowBytes)
	// first is the way from each idle cell to the lane's first.
	c.LEAQ(cells.Idx(c.Load(c.Param("lane"), c.GP64()), 8), cells.Base)
	c.SUBQ(idle.Base, cells.Base)
	first := do(c.VPSUBQ, do(c.VPSLLQ, operand.U8(3), numbers), do(c.VPBROADCASTQ, cells.Base))

	done, bits, there, steps, extra := c.GP64(), c.GP32(), c.K(), c.ZMM(), c.YMM()
	// place looks at the starts from done on.
	place := func() {
		position := c.ZMM()
		c.VPCMPGTQ(zero, left, there)
		c.VPSUBQ(eight, left, left)
		c.VMULPD_Z(starts.Idx(done, 8), perTime, there, position)
		c.VADDPD(shift, position, position)
		c.VCMPPD(operand.U8(1), limit, position, there, there) // less than
		c.VCVTTPD2QQ(position, steps)
		rest := do(c.VSUBPD, do(c.VREDUCEPD, operand.U8(truncate), position), one)
		c.VCVTPD2PS(do(c.VMULPD, size, rest), extra)
	}
	c.XORQ(done, done)
	place()

	c.Label("add")
	c.KMOVB(there, bits)
	c.TESTL(bits, bits)
	c.JZ(operand.LabelRef("end"))
	c.VADDPS(batch, extra, extra)
	c.VMOVUPS(extra, extras)
	c.VPADDQ_Z(first, do(c.VPSLLQ, operand.U8(stepShift), steps), there, steps)
	c.VMOVDQU64(steps, offsets)
	// Placing is a long chain, so that of the next eight runs while these are added.
	c.ADDQ(operand.U8(width), done)
	// The processor cannot follow the starts of all lanes, each of which is read a little at a time.
	c.PREFETCHT0(starts.Idx(done, 8).Offset(4 * rowBytes))
	place()
	for i := range width {
		offset, sum := c.GP64(), c.XMM()
		c.MOVQ(offsets.Offset(8*i), offset)
		cell := idle.Offset(8*i).Idx(offset, 1)
		c.VPADDQ_BCST(cell, rate, sum)
		c.VADDSS(extras.Offset(4*i), sum, sum)
		c.VMOVQ(sum, cell)
	}
	c.CMPB(bits.As8(), operand.U8(1<<width-1))
	c.JE(operand.LabelRef("add"))
	c.POPCNTL(bits, bits)
	c.LEAQ(operand.Mem{Base: done, Index: bits.As64(), Scale: 1, Disp: -width}, done)

	c.Label("end")
	c.Store(done, c.ReturnIndex(0))
	c.VZEROUPPER()
	c.RET()
}
