package main

import (
	"bytes"
	"fmt"
	"math"
	"strings"
)

const neonBytes = 16

func writeARM64() []byte {
	out := bytes.NewBufferString("#include \"go_asm.h\"\n#include \"textflag.h\"\n")
	for _, k := range kernels {
		parameters, size := layOut(k.parameters)
		fmt.Fprintf(out, "\n// func %sNEON(%s)\nTEXT ·%[1]sNEON(SB), NOSPLIT, $0-%[3]d\n", k.name, k.parameters, size)
		for offset := 0; offset < rowBytes; offset += neonBytes {
			m := &neon{parameters: parameters, offset: offset}
			k.write(vector{m})
			m.print(out)
		}
		out.WriteString("\tRET\n")
	}
	return out.Bytes()
}

// parameter has a type, and an offset in the frame.
type parameter struct {
	kind   string
	offset int
}

// layOut places parameters in which a float32 is never followed by less than a word.
func layOut(list string) (parameters map[string]parameter, size int) {
	parameters = map[string]parameter{}
	for field := range strings.SplitSeq(list, ", ") {
		name, kind, _ := strings.Cut(field, " ")
		size = (size + 7) &^ 7
		parameters[name] = parameter{kind, size}
		size += map[byte]int{'[': 24, '*': 8, 'f': 4}[kind[0]]
	}
	return parameters, size
}

// rowFields are the fields that hold their numbers in place. The others are slices.
var rowFields = map[string]bool{"Rate": true, "Area": true, "Left": true}

// neon is the machine for four of the lanes. A place's pointer is the name of a
// register, and R19 and R20 are for the use of any one operation.
type neon struct {
	program
	parameters map[string]parameter
	offset     int // of these lanes in a Row
	pointers   int
}

// word is a fresh general register.
func (m *neon) word() string {
	m.pointers++
	return fmt.Sprint("R", m.pointers-1)
}

// locate gives an operand for a name, or for the part of a slice that lies at an offset.
func (m *neon) locate(name, part string, offset int) string {
	name, field, found := strings.Cut(name, ".")
	p := m.parameters[name]
	if found {
		m.emit(fmt.Sprintf("MOVD %s+%d(FP), R19", name, p.offset))
		return fmt.Sprintf("(%s_%s+%d)(R19)", p.kind[1:], field, offset)
	}
	if p.kind[0] == '[' {
		name += part
	}
	return fmt.Sprintf("%s+%d(FP)", name, p.offset+offset)
}

func (m *neon) pointer(name string) place {
	from, to := m.locate(name, "_base", 0), m.word()
	if _, field, _ := strings.Cut(name, "."); rowFields[field] {
		from = "$" + from
	}
	m.emit("MOVD " + from + ", " + to)
	return place{pointer: to}
}

func (m *neon) duplicate(from string) value {
	out := m.fresh()
	m.emit("MOVW " + from + ", R20")
	m.emit("VDUP R20, V%d.S4", out)
	return out
}

func (m *neon) scalar(name string) value {
	out := m.fresh()
	m.emit("FMOVS "+m.locate(name, "", 0)+", F%d", out)
	m.emit("VDUP V%d.S[0], V%[1]d.S4", out)
	return out
}

func (m *neon) element(array place, i int) value {
	return m.duplicate(fmt.Sprintf("%d(%s)", array.offset+4*i, array.pointer))
}

func (m *neon) constant(x float32) value {
	return m.duplicate(fmt.Sprintf("$%#x", math.Float32bits(x)))
}

func (m *neon) lanes(p place) string { return fmt.Sprintf("%d(%s)", p.offset+m.offset, p.pointer) }

func (m *neon) load(from value) value {
	if p, ok := from.(place); ok {
		out := m.fresh()
		m.emit("FMOVQ "+m.lanes(p)+", F%d", out)
		return out
	}
	return from
}

func (m *neon) assign(to, x value) {
	if p, ok := to.(place); ok {
		m.emit("FMOVQ F%d, "+m.lanes(p), x)
	} else {
		m.emit("VMOV V%d.B16, V%d.B16", x, to)
	}
}

// Go's assembler lacks the vector forms of floating-point arithmetic, so they are written
// as words. FMAXNM and FMINNM pass over a NaN. No product is fused with a sum.
var encodings = map[operation]encoding{
	plus: {"FADD", 0x4e20d400}, minus: {"FSUB", 0x4ea0d400}, times: {"FMUL", 0x6e20dc00}, over: {"FDIV", 0x6e20fc00},
	greater: {"FMAXNM", 0x4e20c400}, lesser: {"FMINNM", 0x4ea0c400}, plusWhole: {"ADD", 0x4ea08400},
	greaterBits: {"SMAX", 0x4ea06400}, lesserBits: {"SMIN", 0x4ea06c00},
	differs: {"FCMEQ", 0x4e20e400}, exceeds: {"FCMGT", 0x6ea0e400}, either: {"ORR", 0x4ea01c00}, both: {"AND", 0x4e201c00},
}

func (m *neon) apply(op operation, a, b value) value {
	out := m.fresh()
	if m.encode(encodings[op], out, a, m.load(b)); op == differs {
		m.encode(encoding{"NOT", 0x6e205800}, out, out)
	}
	return out
}

func (m *neon) update(op operation, a, b value) { m.encode(encodings[op], a, a, m.load(b)) }

func (m *neon) float(quanta value) value {
	out := m.fresh()
	m.encode(encoding{"SCVTF", 0x4e21d800}, out, quanta)
	return out
}

func (m *neon) unzip() func(place) (extra, rate value) {
	zero := m.constant(0)
	return func(change place) (extra, rate value) {
		first := place{change.pointer, change.offset + m.offset}
		second := place{change.pointer, first.offset + neonBytes}
		a, b := m.load(first), m.load(second)
		extra, rate = m.fresh(), m.fresh()
		m.encode(encoding{"UZP1", 0x4e801800}, extra, a, b)
		m.encode(encoding{"UZP2", 0x4e805800}, rate, a, b)
		m.assign(first, zero)
		m.assign(second, zero)
		return extra, rate
	}
}

func (m *neon) gather(table place, indices value) value {
	// The loads begin by clearing the register, which must therefore not be that of the indices.
	out := m.fresh()
	m.emit("VEOR V%d.B16, V%[1]d.B16, V%[1]d.B16", out)
	m.emit(fmt.Sprintf("ADD $%d, %s, R19", table.offset, table.pointer))
	for lane := range neonBytes / 4 {
		m.emit(fmt.Sprintf("VMOV V%%d.S[%d], R20", lane), indices)
		m.emit("ADD R20<<2, R19, R20")
		m.emit(fmt.Sprintf("VLD1 (R20), V%%d.S[%d]", lane), out)
	}
	return out
}

func (m *neon) pick(slice cursor, index place) place {
	address := m.word()
	m.emit(fmt.Sprintf("MOVHU %d(%s), R19", index.offset, index.pointer))
	m.emit(fmt.Sprintf("MOVD $%d, R20", slice.stride))
	m.emit(fmt.Sprintf("MADD R19, %s, R20, %s", slice.pointer, address))
	return place{pointer: address}
}

func (m *neon) storeBits(mask value, to place) {
	bits, lowest, word := m.fresh(), uint64(1)<<(m.offset/4), fmt.Sprintf("%d(%s)", to.offset, to.pointer)
	m.emit(fmt.Sprintf("VMOVQ $%#x, $%#x, V%%d", lowest|lowest<<33, lowest<<2|lowest<<35), bits)
	m.emit("VAND V%d.B16, V%d.B16, V%[2]d.B16", mask, bits)
	m.emit("VADDV V%d.S4, V%[1]d", bits)
	m.emit("VMOV V%d.S[0], R19", bits)
	if m.offset > 0 {
		m.emit("MOVHU " + word + ", R20")
		m.emit("ORR R20, R19")
	}
	m.emit("MOVH R19, " + word)
}

func (m *neon) loop(slice string, body func(), cursors ...cursor) {
	count := m.word()
	m.emit("MOVD " + m.locate(slice, "_len", 8) + ", " + count)
	m.emit(fmt.Sprintf("CBZ %s, done%d", count, m.offset))
	m.repeat(func() {
		m.emit(fmt.Sprintf("step%d:", m.offset))
		body()
		for _, c := range cursors {
			m.emit(fmt.Sprintf("ADD $%d, %s", c.stride, c.pointer))
		}
		m.emit("SUB $1, " + count)
		m.emit(fmt.Sprintf("CBNZ %s, step%d", count, m.offset))
	})
	m.emit(fmt.Sprintf("done%d:", m.offset))
}
