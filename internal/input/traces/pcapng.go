package traces

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"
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
	// devices are the present section's interfaces.
	devices []device
	// left is what remains of the present block's body.
	left int
}

// device is an interface, with the clock of its time stamps.
type device struct {
	name           string
	link           linkType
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
		if err != nil || kind == packetBlock || kind == oldPacketBlock {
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
	r.devices = nil
	header, err := r.body(8)
	if err == nil && r.order.Uint16(header[4:]) != 1 {
		return fmt.Errorf("pcapng version %d is not known", r.order.Uint16(header[4:]))
	}
	return err
}

func (r *pcapngReader) readInterface() error {
	const nameOption, resolutionOption, offsetOption, mostInterfaces = 2, 9, 14, 1 << 16
	if len(r.devices) == mostInterfaces {
		return fmt.Errorf("more interfaces than the limit of %d", mostInterfaces)
	}
	header, err := r.body(8)
	if err != nil {
		return err
	}
	c := device{link: linkType(r.order.Uint16(header)), ticksPerSecond: 1e6}
	for r.left > 0 {
		code, value, err := r.readOption()
		switch {
		case err != nil:
			return err
		case code == nameOption:
			c.name = strings.TrimRight(string(value), "\x00")
		case code == resolutionOption && len(value) == 1:
			if c.ticksPerSecond, err = resolution(value[0]); err != nil {
				return err
			}
		case code == offsetOption && len(value) == 8:
			c.offset = int64(r.order.Uint64(value))
		}
	}
	r.devices = append(r.devices, c)
	return nil
}

// readOption leaves out a value that is too long to be a number or a name.
func (r *pcapngReader) readOption() (code uint16, value []byte, err error) {
	header, err := r.body(4)
	if err != nil {
		return 0, nil, err
	}
	code, length := r.order.Uint16(header), int(r.order.Uint16(header[2:]))
	padded := (length + 3) &^ 3
	if length > len(r.head) && padded <= r.left {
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
	if int(link) >= len(r.devices) {
		return packet{}, fmt.Errorf("the file is damaged: interface %d is not described", link)
	}
	c := r.devices[link]
	ticks := uint64(r.order.Uint32(header[4:]))<<32 | uint64(r.order.Uint32(header[8:]))
	time := instant{c.offset + int64(ticks/c.ticksPerSecond), float64(ticks%c.ticksPerSecond) / float64(c.ticksPerSecond)}
	kept, onWire := r.order.Uint32(header[12:]), r.order.Uint32(header[16:])
	if err := checkLengths(time, kept, onWire); err != nil {
		return packet{}, err
	}
	p := packet{time: time, length: onWire, link: c.link, order: r.order, place: place{device: int(link), name: c.name}}
	stored := min(int(kept+3)&^3, r.left)
	r.left -= stored
	if p.head, err = r.packetHead(stored); err != nil {
		return p, err
	}
	p.head = p.head[:min(len(p.head), int(kept))]
	p.direction, err = r.readDirection()
	return p, err
}

// readDirection looks through a packet's options. Damage among them harms no time or length.
func (r *pcapngReader) readDirection() (string, error) {
	const flagsOption = 2
	for r.left >= 8 {
		left := r.left
		code, value, err := r.readOption()
		switch {
		case errors.Is(err, errDamagedBlock):
			r.left = left - 4
			return "", nil
		case err != nil:
			return "", err
		case code == flagsOption && len(value) == 4:
			return [4]string{1: inward, 2: outward}[r.order.Uint32(value)&3], nil
		}
	}
	return "", nil
}
