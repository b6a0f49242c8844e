package main

import (
	"fmt"
	"log"
	"math"
	"regexp"
	"strings"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/gotypes"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"github.com/mmcloughlin/avo/reg"
)

func writeAMD64() []byte {
	c := build.NewContext()
	c.Package("github.com/fluidsim/fluidsim/sim/internal/kernel")
	for _, set := range []struct {
		suffix string
		bytes  int
	}{{"AVX512", 64}, {"AVX2", 32}} {
		for _, k := range kernels {
			begin(c, k.name+set.suffix, "("+k.parameters+")")
			for offset := 0; offset < rowBytes; offset += set.bytes {
				k.write(vector{avx{c, set.bytes, offset}})
			}
			c.VZEROUPPER()
			c.RET()
		}
	}
	for _, k := range wideKernels {
		begin(c, k.name+"AVX512", k.signature)
		k.write(avx{Context: c, bytes: rowBytes})
		c.VZEROUPPER()
		c.RET()
	}
	text := assemble(c)
	if regexp.MustCompile(`Y(1[6-9]|[23]\d)`).Match(text) {
		log.Fatal("a kernel needs more than the 16 registers of AVX2")
	}
	return text
}

func begin(c *build.Context, name, signature string) {
	c.Function(name)
	c.Attributes(attr.NOSPLIT)
	c.SignatureExpr("func" + signature)
}

func assemble(c *build.Context) []byte {
	file, err := c.Result()
	must(err)
	must(pass.Compile.Execute(file))
	text, err := printer.NewGoAsm(printer.Config{Name: "gen"}).Print(file)
	must(err)
	return text[len(header):]
}

// avx is the machine for all lanes under AVX-512, and for each half in turn under AVX2.
type avx struct {
	*build.Context
	bytes  int // in a register
	offset int // of these lanes in a Row
}

func (m avx) wide() bool { return m.bytes == rowBytes }

func (m avx) register() reg.VecVirtual {
	if m.wide() {
		return m.ZMM()
	}
	return m.YMM()
}

// at is the address of a place, and lanes that of these lanes there.
func at(p place) operand.Mem { return p.pointer.(operand.Mem).Offset(p.offset) }

func (m avx) lanes(x value) operand.Op {
	if p, ok := x.(place); ok {
		return at(p).Offset(m.offset)
	}
	return x.(operand.Op)
}

func (m avx) component(name string) gotypes.Component {
	if parameter, field, found := strings.Cut(name, "."); found {
		return m.Dereference(m.Param(parameter)).Field(field)
	}
	return m.Param(name)
}

func (m avx) pointer(name string) place {
	c := m.component(name)
	if element, err := c.Index(0).Resolve(); err == nil {
		return place{pointer: element.Addr}
	}
	if _, err := c.Base().Resolve(); err == nil {
		c = c.Base()
	}
	return place{pointer: operand.Mem{Base: m.Load(c, m.GP64())}}
}

func (m avx) broadcast(from operand.Op) value {
	out := m.register()
	m.VBROADCASTSS(from, out)
	return out
}

func address(c gotypes.Component) operand.Mem {
	basic, err := c.Resolve()
	must(err)
	return basic.Addr
}

func (m avx) scalar(name string) value { return m.broadcast(address(m.component(name))) }

func (m avx) element(array place, i int) value { return m.broadcast(at(array).Offset(4 * i)) }

func (m avx) constant(x float32) value {
	bits, scalar := m.GP32(), m.XMM()
	m.MOVL(operand.U32(math.Float32bits(x)), bits)
	m.VMOVD(bits, scalar)
	return m.broadcast(scalar)
}

func (m avx) load(from value) value {
	out := m.register()
	m.assign(out, from)
	return out
}

func (m avx) assign(to, x value) { m.VMOVUPS(m.lanes(x), m.lanes(to)) }

func (m avx) apply(op operation, a, b value) value {
	var out operand.Op = m.register()
	if op >= differs && m.wide() {
		out = m.K()
	}
	m.compute(op, m.lanes(a), m.lanes(b), out)
	return out
}

func (m avx) update(op operation, a, b value) { m.compute(op, m.lanes(a), m.lanes(b), m.lanes(a)) }

func (m avx) compute(op operation, a, b, out operand.Op) {
	const notEqual, greaterThan = operand.U8(4), operand.U8(14)
	switch {
	case op == differs:
		m.VCMPPS(notEqual, b, a, out)
	case op == exceeds:
		m.VCMPPS(greaterThan, b, a, out)
	case op == both && m.wide():
		m.KANDW(b, a, out)
	case op == either && m.wide():
		m.KORW(b, a, out)
	default:
		map[operation]func(...operand.Op){
			plus: m.VADDPS, minus: m.VSUBPS, times: m.VMULPS, over: m.VDIVPS, greater: m.VMAXPS, lesser: m.VMINPS,
			greaterBits: m.VPMAXSD, lesserBits: m.VPMINSD, plusWhole: m.VPADDD, either: m.VORPS, both: m.VANDPS,
		}[op](b, a, out)
	}
}

func (m avx) float(quanta value) value {
	out := m.register()
	m.VCVTDQ2PS(m.lanes(quanta), out)
	return out
}

func (m avx) unzip() func(place) (extra, rate value) {
	zero, evens, odds := m.lanes(m.constant(0)), m.register(), m.register()
	if m.wide() {
		m.VPMOVZXBD(m.bytesOf(0x0e0c0a0806040200, 0x1e1c1a1816141210), evens)
		m.VPMOVZXBD(m.bytesOf(0x0f0d0b0907050301, 0x1f1d1b1917151311), odds)
	}
	return func(change place) (extra, rate value) {
		first := at(change).Offset(2 * m.offset)
		second := first.Offset(m.bytes)
		pick := func(indices reg.VecVirtual, withinHalves uint8) value {
			out := m.register()
			if m.VMOVUPS(first, out); m.wide() {
				m.VPERMT2D(second, indices, out)
			} else {
				m.VSHUFPS(operand.U8(withinHalves), second, out, out)
				m.VPERMPD(operand.U8(0b11011000), out, out)
			}
			return out
		}
		extra, rate = pick(evens, 0b10001000), pick(odds, 0b11011101)
		m.VMOVUPS(zero, first)
		m.VMOVUPS(zero, second)
		return extra, rate
	}
}

// bytesOf puts two words in a register.
func (m avx) bytesOf(low, high uint64) reg.VecVirtual {
	word, out := m.GP64(), m.XMM()
	m.MOVQ(operand.U64(low), word)
	m.VMOVQ(word, out)
	m.MOVQ(operand.U64(high), word)
	m.VPINSRQ(operand.U8(1), word, out, out)
	return out
}

func (m avx) gather(table place, indices value) value {
	// Clearing the register first ends its dependence on the gather before.
	out, from := m.register(), at(table).Idx(indices.(reg.Register), 4)
	if m.wide() {
		all := m.K()
		m.KXNORW(reg.K0, reg.K0, all)
		m.VPXORD(indices.(reg.Register), indices.(reg.Register), out)
		m.VGATHERDPS(from, all, out)
		return out
	}
	all := m.register()
	m.VPCMPEQD(indices.(reg.Register), indices.(reg.Register), all)
	m.VPXOR(all, all, out)
	m.VGATHERDPS(all, from, out)
	return out
}

func (m avx) pick(slice cursor, index place) place {
	address := m.GP64()
	m.MOVWQZX(at(index), address)
	m.IMUL3Q(operand.U32(slice.stride), address, address)
	m.ADDQ(at(slice.place).Base, address)
	return place{pointer: operand.Mem{Base: address}}
}

func (m avx) storeBits(mask value, to place) {
	if m.wide() {
		m.KMOVW(m.lanes(mask), at(to))
		return
	}
	bits := m.GP32()
	m.VMOVMSKPS(m.lanes(mask), bits)
	m.MOVB(bits.As8(), at(to).Offset(m.offset/m.bytes))
}

func (m avx) loop(slice string, body func(), cursors ...cursor) {
	count := m.Load(m.component(slice).Len(), m.GP64())
	top, done := fmt.Sprint("step", m.offset), fmt.Sprint("done", m.offset)
	m.TESTQ(count, count)
	m.JZ(operand.LabelRef(done))
	m.Label(top)
	body()
	for _, c := range cursors {
		m.ADDQ(operand.U32(c.stride), at(c.place).Base)
	}
	m.DECQ(count)
	m.JNZ(operand.LabelRef(top))
	m.Label(done)
}
