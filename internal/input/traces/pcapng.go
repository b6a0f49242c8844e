package traces

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
)

// The kinds of block in pcapng that matter here. The others are skipped.
const (
	sectionBlock      = 0x0a0d0d0a
	interfaceBlock    = 1
	oldPacketBlock    = 2
	simplePacketBlock = 3
	packetBlock       = 6

	sectionByteOrder = 0x1a2b3c4d
)

var errDamagedBlock = errors.New("the file is damaged: a block's lengths do not agree")

type pcapngReader struct {
	stream
	order binary.ByteOrder
	// clocks are those of the present section's interfaces.
	clocks []clock
	// left is what remains of the present block's body.
	left int
}

// clock turns an interface's time stamps into times.
type clock struct {
	ticksPerSecond uint64
	offset         int64
}

func (r *pcapngReader) next() (packet, error) {
	for {
		kind, length, err := r.openBlock()
		if err != nil {
			return packet{}, err
		}
		var p packet
		switch kind {
		case sectionBlock:
			err = r.readSection()
		case interfaceBlock:
			err = r.readInterface()
		case packetBlock, oldPacketBlock:
			p, err = r.readPacket(kind)
		case simplePacketBlock:
			err = errors.New("it has no time stamp")
		}
		if err == nil {
			err = r.closeBlock(length)
		}
		if err != nil || p.length > 0 {
			return p, err
		}
	}
}

func (r *pcapngReader) openBlock() (kind, length uint32, err error) {
	const frame = 12 // the kind, and the length at both ends
	if err := r.atEnd(); err != nil {
		return 0, 0, err
	}
	header, err := r.Peek(frame)
	if err != nil {
		return 0, 0, unexpected(err)
	}
	if orderOf(header, sectionBlock) != nil {
		if r.order = orderOf(header[8:], sectionByteOrder); r.order == nil {
			return 0, 0, errors.New("the file is damaged: a section has no byte order")
		}
	}
	kind, length = r.order.Uint32(header), r.order.Uint32(header[4:])
	if length < frame || length > math.MaxInt32 {
		return 0, 0, errDamagedBlock
	}
	r.left = int(length) - frame
	return kind, length, r.skip(8)
}

func (r *pcapngReader) closeBlock(length uint32) error {
	if err := r.skip(r.left); err != nil {
		return err
	}
	trailer, err := r.take(4)
	if err == nil && r.order.Uint32(trailer) != length {
		return errDamagedBlock
	}
	return err
}

// body takes the next bytes of the present block.
func (r *pcapngReader) body(n int) ([]byte, error) {
	if r.left -= n; r.left < 0 {
		return nil, errDamagedBlock
	}
	return r.take(n)
}

func (r *pcapngReader) readSection() error {
	r.clocks = nil
	header, err := r.body(8)
	if err == nil && r.order.Uint16(header[4:]) != 1 {
		return fmt.Errorf("pcapng version %d is not known", r.order.Uint16(header[4:]))
	}
	return err
}

func (r *pcapngReader) readInterface() error {
	const resolutionOption, offsetOption, mostInterfaces = 9, 14, 1 << 16
	if len(r.clocks) == mostInterfaces {
		return fmt.Errorf("more interfaces than the limit of %d", mostInterfaces)
	}
	if _, err := r.body(8); err != nil {
		return err
	}
	c := clock{ticksPerSecond: 1e6}
	for r.left > 0 {
		code, value, err := r.readOption()
		switch {
		case err != nil:
			return err
		case code == resolutionOption && len(value) == 1:
			if c.ticksPerSecond, err = resolution(value[0]); err != nil {
				return err
			}
		case code == offsetOption && len(value) == 8:
			c.offset = int64(r.order.Uint64(value))
		}
	}
	r.clocks = append(r.clocks, c)
	return nil
}

// readOption leaves out a value that is too long to be a number.
func (r *pcapngReader) readOption() (code uint16, value []byte, err error) {
	header, err := r.body(4)
	if err != nil {
		return 0, nil, err
	}
	code, length := r.order.Uint16(header), int(r.order.Uint16(header[2:]))
	padded := (length + 3) &^ 3
	if length > 8 && padded <= r.left {
		r.left -= padded
		return code, nil, r.skip(padded)
	}
	if value, err = r.body(padded); err != nil {
		return 0, nil, err
	}
	return code, value[:length], nil
}

// resolution is a power of 10, or of 2 if the top bit is set.
func resolution(code byte) (ticksPerSecond uint64, err error) {
	const top = 0x80
	switch {
	case code < 20:
		return uint64(math.Pow10(int(code))), nil
	case code >= top && code-top < 64:
		return 1 << (code - top), nil
	}
	return 0, errors.New("the file is damaged: an interface's clock is too fine")
}

func (r *pcapngReader) readPacket(kind uint32) (packet, error) {
	header, err := r.body(20)
	if err != nil {
		return packet{}, err
	}
	link := r.order.Uint32(header)
	if kind == oldPacketBlock {
		link = uint32(r.order.Uint16(header))
	}
	if int(link) >= len(r.clocks) {
		return packet{}, fmt.Errorf("the file is damaged: interface %d is not described", link)
	}
	c := r.clocks[link]
	ticks := uint64(r.order.Uint32(header[4:]))<<32 | uint64(r.order.Uint32(header[8:]))
	time := instant{c.offset + int64(ticks/c.ticksPerSecond), float64(ticks%c.ticksPerSecond) / float64(c.ticksPerSecond)}
	kept, onWire := r.order.Uint32(header[12:]), r.order.Uint32(header[16:])
	return packet{time, onWire, link}, checkLengths(kept, onWire)
}
