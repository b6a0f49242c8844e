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
	candidatesAVX512(c)
	packAVX512(c)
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

// keep writes a function that goes through the words, so many at a time. body gives a
// mask of those that it has stored from the count on, and the function returns their number.
func (m avx) keep(width int, body func(words operand.Mem, done, count reg.Register) reg.OpmaskVirtual) {
	words, done, count, bits := at(m.pointer("words")), m.GP64(), m.GP64(), m.GP64()
	length := m.Load(m.Param("words").Len(), m.GP64())
	m.XORQ(done, done)
	m.XORQ(count, count)
	m.Label("words")
	m.KMOVW(body(words.Idx(done, 8), done, count), bits.As32())
	m.POPCNTL(bits.As32(), bits.As32())
	m.ADDQ(bits, count)
	m.ADDQ(operand.U8(width), done)
	m.CMPQ(done, length)
	m.JLT(operand.LabelRef("words"))
	m.Store(count, m.ReturnIndex(0))
	m.VZEROUPPER()
	m.RET()
}

// candidatesAVX512 takes two registers of words at once.
func candidatesAVX512(c *build.Context) {
	const width, layerShift = 8, 4 // a layer has 1<<layerShift bytes
	begin(c, "candidatesAVX512", "(words []uint64, x []float64, doubtful *[256]uint32, table *[256]layer) int")
	m := avx{Context: c, bytes: rowBytes}
	do, x, doubtful, table, bits := m.zmm, at(m.pointer("x")), c.Load(c.Param("doubtful"), c.GP64()), c.Load(c.Param("table"), c.GP64()), c.GP64()
	c.MOVQ(operand.U64(math.Float64bits(0.5)), bits)
	half := do(c.VPBROADCASTQ, bits)
	c.MOVQ(operand.U32(2*width), bits)
	places, stride := do(c.VPMOVZXBD, m.bytesOf(0x0706050403020100, 0x0f0e0d0c0b0a0908)), do(c.VPBROADCASTD, bits.As32())
	c.MOVQ(operand.U64(math.MaxUint32), bits)
	magnitude := do(c.VPBROADCASTQ, bits)
	// layers reads those of every other word, which is quicker than a gather.
	layers := func(words operand.Mem) operand.Op {
		out := c.ZMM()
		for i := range width / 2 {
			index := c.GP64()
			c.MOVBQZX(words.Offset(16*i), index)
			c.SHLQ(operand.U8(layerShift), index)
			if from := (operand.Mem{Base: table, Index: index, Scale: 1}); i == 0 {
				c.VBROADCASTF32X4(from, out)
			} else {
				c.VINSERTF32X4(operand.U8(i), from, out, out)
			}
		}
		return out
	}
	m.keep(2*width, func(words operand.Mem, done, count reg.Register) reg.OpmaskVirtual {
		outside := [2]reg.OpmaskVirtual{c.K(), c.K()}
		for i, mask := range outside {
			words := words.Offset(i * rowBytes)
			evens, odds := layers(words), layers(words.Offset(8))
			whole := do(c.VCVTQQ2PD, do(c.VPANDQ, magnitude, do(c.VPSRLQ, operand.U8(8), words)))
			value := do(c.VMULPD, do(c.VUNPCKLPD, odds, evens), do(c.VADDPD, half, whole))
			c.VMOVUPD(value, x.Idx(done, 8).Offset(i*rowBytes))
			c.VCMPPD(operand.U8(13), do(c.VUNPCKHPD, odds, evens), value, mask) // at least
		}
		both, packed := c.K(), c.ZMM()
		c.KUNPCKBW(outside[0], outside[1], both)
		c.VPCOMPRESSD_Z(places, both, packed)
		c.VMOVDQU32(packed, operand.Mem{Base: doubtful, Index: count, Scale: 4})
		c.VPADDD(stride, places, places)
		return both
	})
}

func packAVX512(c *build.Context) {
	begin(c, "packAVX512", "(words []uint64, x []float64, spares []uint32) int")
	m := avx{Context: c, bytes: rowBytes}
	x, spares := at(m.pointer("x")), at(m.pointer("spares"))
	m.keep(8, func(words operand.Mem, done, count reg.Register) reg.OpmaskVirtual {
		values, drawn, narrow := m.zmm(c.VMOVDQU64, x.Idx(done, 8)), c.K(), c.YMM()
		c.VPTESTMQ(values, values, drawn)
		c.VPCOMPRESSQ_Z(values, drawn, values)
		c.VMOVDQU64(values, x.Idx(count, 8))
		c.VPMOVQD(m.zmm(c.VPSRLQ, operand.U8(40), words), narrow)
		c.VPCOMPRESSD_Z(narrow, drawn, narrow)
		c.VMOVDQU(narrow, spares.Idx(count, 4))
		return drawn
	})
}
