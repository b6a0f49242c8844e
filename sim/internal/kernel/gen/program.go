package main

import (
	"fmt"
	"io"
	"log"
	"slices"
	"strings"
)

// program is arm64 code whose vector registers are chosen once it is complete, as avo does for amd64.
type program struct {
	lines []line
	// lastUse holds, for each virtual register, the last line that needs it.
	lastUse []int
}

type virtual int

// line is text with a %d for each operand, or, if it has an opcode, the name of that instruction.
type line struct {
	encoding
	operands []value
}

// encoding is an instruction whose registers go in the bits from 0, 5 and 16 on.
type encoding struct {
	text   string
	opcode uint32
}

func (p *program) fresh() virtual {
	p.lastUse = append(p.lastUse, 0)
	return virtual(len(p.lastUse) - 1)
}

func (p *program) emit(text string, operands ...value) { p.encode(encoding{text: text}, operands...) }

func (p *program) encode(e encoding, operands ...value) {
	for _, v := range operands {
		p.lastUse[v.(virtual)] = len(p.lines)
	}
	p.lines = append(p.lines, line{e, operands})
}

// repeat writes a loop, through all of which the earlier registers that it uses must last.
func (p *program) repeat(loop func()) {
	earlier, start := len(p.lastUse), len(p.lines)
	loop()
	for v, last := range p.lastUse[:earlier] {
		if last >= start {
			p.lastUse[v] = len(p.lines)
		}
	}
}

func (p *program) print(out io.Writer) {
	// A register is free from the line in freeFrom on.
	freeFrom, chosen := make([]int, 32), map[value]int{}
	for at, l := range p.lines {
		var numbers []any
		for i, v := range l.operands {
			if _, known := chosen[v]; !known {
				if chosen[v] = slices.IndexFunc(freeFrom, func(from int) bool { return from <= at }); chosen[v] < 0 {
					log.Fatal("a kernel needs more than the 32 registers of NEON")
				}
				freeFrom[chosen[v]] = p.lastUse[v.(virtual)] + 1
			}
			numbers = append(numbers, chosen[v])
			if l.opcode != 0 {
				l.opcode |= uint32(chosen[v]) << []int{0, 5, 16}[i]
			}
		}
		switch text := l.text; {
		case l.opcode != 0:
			fmt.Fprintf(out, "\tWORD $%#x // %s"+strings.Repeat(" V%d", len(numbers))+"\n", append([]any{l.opcode, text}, numbers...)...)
		case strings.HasSuffix(text, ":"):
			fmt.Fprintln(out, text)
		default:
			fmt.Fprintf(out, "\t"+text+"\n", numbers...)
		}
	}
}
