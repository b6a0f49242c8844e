package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// rowBytes is the size of a kernel.Row.
const rowBytes = 64

// vector writes arithmetic for one slice of the lanes: all of them under AVX-512,
// and each half in turn under AVX2.
type vector struct {
	bytes  int // in a register
	offset int // of these lanes in a Row
}

type value = operand.Op

func (v vector) register() reg.VecVirtual {
	if v.bytes == rowBytes {
		return build.ZMM()
	}
	return build.YMM()
}

// apply returns a∘b. Only b may be in memory. VMAXPS and VMINPS give b if either is NaN.
func (v vector) apply(instruction func(...operand.Op), a, b value) value {
	out := v.register()
	instruction(b, a, out)
	return out
}

func (v vector) add(a, b value) value { return v.apply(build.VADDPS, a, b) }
func (v vector) sub(a, b value) value { return v.apply(build.VSUBPS, a, b) }
func (v vector) mul(a, b value) value { return v.apply(build.VMULPS, a, b) }
func (v vector) div(a, b value) value { return v.apply(build.VDIVPS, a, b) }
func (v vector) max(a, b value) value { return v.apply(build.VMAXPS, a, b) }
func (v vector) min(a, b value) value { return v.apply(build.VMINPS, a, b) }

func (v vector) float(quanta value) value {
	out := v.register()
	build.VCVTDQ2PS(quanta, out)
	return out
}

func (v vector) load(from value) value {
	out := v.register()
	build.VMOVUPS(from, out)
	return out
}

func (vector) store(x, to value) { build.VMOVUPS(x, to) }

func (vector) accumulate(sum, x value) { build.VADDPS(x, sum, sum) }

func (v vector) constant(x float32) value {
	bits, scalar, out := build.GP32(), build.XMM(), v.register()
	build.MOVL(operand.U32(math.Float32bits(x)), bits)
	build.VMOVD(bits, scalar)
	build.VBROADCASTSS(scalar, out)
	return out
}

func (v vector) broadcast(scalar gotypes.Component) value {
	out := v.register()
	build.VBROADCASTSS(address(scalar), out)
	return out
}

// row is the Row that a pointer parameter points to.
func (v vector) row(name string) operand.Mem {
	return operand.Mem{Base: build.Load(build.Param(name), build.GP64()), Disp: v.offset}
}

// cursor walks a slice whose elements have stride bytes.
type cursor struct {
	at     operand.Mem
	stride int
}

// row is the ith Row from the cursor on.
func (c cursor) row(i int) operand.Mem { return c.at.Offset(i * rowBytes) }

// loop repeats body count times, and moves the cursors on after each.
func (v vector) loop(count reg.Register, body func(), cursors ...cursor) {
	top, done := fmt.Sprint("step", v.offset), fmt.Sprint("done", v.offset)
	build.TESTQ(count, count)
	build.JZ(operand.LabelRef(done))
	build.Label(top)
	body()
	for _, c := range cursors {
		build.ADDQ(operand.U32(c.stride), c.at.Base)
	}
	build.DECQ(count)
	build.JNZ(operand.LabelRef(top))
	build.Label(done)
}

// storeEither stores a bit for each lane in which a differs from b, or c exceeds d.
func (v vector) storeEither(a, b, c, d value, to operand.Mem) {
	const notEqual, greater = operand.U8(4), operand.U8(14)
	if v.bytes == rowBytes {
		differs, exceeds := build.K(), build.K()
		build.VCMPPS(notEqual, b, a, differs)
		build.VCMPPS(greater, d, c, exceeds)
		build.KORW(differs, exceeds, differs)
		build.KMOVW(differs, to)
		return
	}
	differs, exceeds, bits := v.register(), v.register(), build.GP32()
	build.VCMPPS(notEqual, b, a, differs)
	build.VCMPPS(greater, d, c, exceeds)
	build.VORPS(differs, exceeds, differs)
	build.VMOVMSKPS(differs, bits)
	build.MOVB(bits.As8(), to)
}
