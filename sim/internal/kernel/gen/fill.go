package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// wide is a number of 128 bits in each of eight lanes.
type wide struct{ high, low operand.Op }

// writeFill writes fillAVX512 of package random. Two registers hold 16 successive states
// of the generator, and each turn of the loop takes them all 16 steps on.
func writeFill() []byte {
	c := build.NewContext()
	c.Package("github.com/fluidsim/fluidsim/sim/internal/random")
	begin(c, "fillAVX512", "(s *Stream, words []uint64, l *leaps)")
	m := avx{Context: c, bytes: rowBytes}
	stream, words, leaps, count := at(m.pointer("s")), at(m.pointer("words")), m.pointer("l"), c.Load(c.Param("words").Len(), c.GP64())
	do := func(instruction func(...operand.Op), operands ...operand.Op) reg.VecVirtual {
		out := c.ZMM()
		instruction(append(operands, out)...)
		return out
	}
	half := operand.U8(32)
	upper := func(x operand.Op) operand.Op { return do(c.VPSRLQ, half, x) }
	// advance sets x to a·x + b.
	advance := func(x, a, b wide) {
		x1, a1 := upper(x.low), upper(a.low)
		middle := do(c.VPADDQ, do(c.VPMULUDQ, x1, a.low), upper(do(c.VPMULUDQ, x.low, a.low)))
		other := do(c.VPADDQ, do(c.VPMULUDQ, x.low, a1), upper(do(c.VPSLLQ, half, middle)))
		high := do(c.VPADDQ, do(c.VPADDQ, do(c.VPMULUDQ, x1, a1), upper(middle)), upper(other))
		crossed := do(c.VPADDQ, do(c.VPADDQ, do(c.VPMULLQ, x.low, a.high), b.high), do(c.VPMULLQ, x.high, a.low))
		carries := c.K()
		c.VPADDQ(do(c.VPMULLQ, x.low, a.low), b.low, x.low)
		c.VPCMPUQ(operand.U8(1), b.low, x.low, carries) // less than
		c.VPMOVM2Q(carries, x.high)
		c.VPSUBQ(x.high, do(c.VPADDQ, high, crossed), x.high)
	}
	// factors reads the multiplier and the increment, at an offset into each list of leaps.
	factors := func(read func(...operand.Op), offset int) (a, b wide) {
		list := func(i int) operand.Op { return do(read, at(leaps.row(2*i)).Offset(offset)) }
		return wide{list(0), list(1)}, wide{list(2), list(3)}
	}
	var states [2]wide
	for i := range states {
		states[i] = wide{do(c.VPBROADCASTQ, stream), do(c.VPBROADCASTQ, stream.Offset(8))}
		a, b := factors(c.VMOVDQU64, i*rowBytes)
		advance(states[i], a, b)
	}
	const last = 2*rowBytes - 8
	a, b := factors(c.VPBROADCASTQ, last)

	c.Label("output")
	for i, x := range states {
		c.VMOVDQU64(do(c.VPRORVQ, do(c.VPSRLQ, operand.U8(58), x.high), do(c.VPXORQ, x.high, x.low)), words.Offset(i*rowBytes))
	}
	c.SUBQ(operand.U8(16), count)
	c.JLE(operand.LabelRef("done"))
	c.ADDQ(operand.U32(2*rowBytes), words.Base)
	for _, x := range states {
		advance(x, a, b)
	}
	c.JMP(operand.LabelRef("output"))

	c.Label("done")
	for i, part := range []operand.Op{states[1].high, states[1].low} {
		c.VMOVQ(do(c.VALIGNQ, operand.U8(7), part, part).AsX(), stream.Offset(8*i))
	}
	c.VZEROUPPER()
	c.RET()
	return assemble(c)
}
