package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// wide is a number of 128 bits in each of eight lanes.
type wide struct{ high, low operand.Op }

// writeRandom writes the vector loops of package random.
func writeRandom() []byte {
	c := build.NewContext()
	c.Package("github.com/fluidsim/fluidsim/sim/internal/random")
	fillAVX512(c)
	whileInsideAVX512(c)
	return assemble(c)
}

// zmm gives a new register that holds the result of an instruction.
func (m avx) zmm(instruction func(...operand.Op), operands ...operand.Op) reg.VecVirtual {
	out := m.ZMM()
	instruction(append(operands, out)...)
	return out
}

// fillAVX512 keeps 16 successive states of the generator in two registers, and each turn of
// the loop takes them all 16 steps on.
func fillAVX512(c *build.Context) {
	begin(c, "fillAVX512", "(s *Stream, words []uint64, l *leaps)")
	m := avx{Context: c, bytes: rowBytes}
	stream, words, leaps, count := at(m.pointer("s")), at(m.pointer("words")), m.pointer("l"), c.Load(c.Param("words").Len(), c.GP64())
	do, half := m.zmm, operand.U8(32)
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
}

// whileInsideAVX512 makes eight draws at once. It writes them all, also those after one that needs judging.
func whileInsideAVX512(c *build.Context) {
	const width, layerShift = 8, 4 // a layer has 1<<layerShift bytes
	begin(c, "whileInsideAVX512", "(words []uint64, x []float64, spares []uint32, table *[256]layer) int")
	m := avx{Context: c, bytes: rowBytes}
	words, x, spares, table := at(m.pointer("words")), at(m.pointer("x")), at(m.pointer("spares")), c.Load(c.Param("table"), c.GP64())
	length, done, last, bits := c.Load(c.Param("words").Len(), c.GP64()), c.GP64(), c.GP64(), c.GP64()
	c.MOVQ(operand.U64(math.Float64bits(0.5)), bits)
	half := m.zmm(c.VPBROADCASTQ, bits)
	c.LEAQ(operand.Mem{Base: length, Disp: -width}, last)
	c.XORQ(done, done)
	// layers reads those of every other word, which is quicker than a gather.
	layers := func(first int) operand.Op {
		out := c.ZMM()
		for i := range width / 2 {
			index := c.GP64()
			c.MOVBQZX(words.Idx(done, 8).Offset(8*(first+2*i)), index)
			c.SHLQ(operand.U8(layerShift), index)
			if from := (operand.Mem{Base: table, Index: index, Scale: 1}); i == 0 {
				c.VBROADCASTF32X4(from, out)
			} else {
				c.VINSERTF32X4(operand.U8(i), from, out, out)
			}
		}
		return out
	}

	c.Label("draw")
	// The last eight overlap those before them.
	c.CMPQ(done, last)
	c.CMOVQGT(last, done)
	evens, odds, word, narrow, outside := layers(0), layers(1), m.zmm(c.VMOVDQU64, words.Idx(done, 8)), c.YMM(), c.K()
	c.VPMOVQD(m.zmm(c.VPSRLQ, operand.U8(8), word), narrow)
	value := m.zmm(c.VMULPD, m.zmm(c.VUNPCKLPD, odds, evens), m.zmm(c.VADDPD, half, m.zmm(c.VCVTUDQ2PD, narrow)))
	c.VMOVUPD(value, x.Idx(done, 8))
	c.VPMOVQD(m.zmm(c.VPSRLQ, operand.U8(40), word), narrow)
	c.VMOVDQU(narrow, spares.Idx(done, 4))
	c.VCMPPD(operand.U8(13), m.zmm(c.VUNPCKHPD, odds, evens), value, outside) // at least
	c.KMOVW(outside, bits.As32())
	c.TESTL(bits.As32(), bits.As32())
	c.JNZ(operand.LabelRef("judge"))
	c.ADDQ(operand.U8(width), done)
	c.CMPQ(done, length)
	c.JLT(operand.LabelRef("draw"))
	c.JMP(operand.LabelRef("end"))

	c.Label("judge")
	c.BSFL(bits.As32(), bits.As32())
	c.ADDQ(bits, done)
	c.Label("end")
	c.Store(done, c.ReturnIndex(0))
	c.VZEROUPPER()
	c.RET()
}
