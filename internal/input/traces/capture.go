package traces

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
)

// Captures are read here and not by gopacket, whose start-up would cost every
// command 5 ms. Only the headers are needed; the tests compare the two.

// packet is what a capture says of one packet, apart from its contents.
type packet struct {
	time instant
	// length is that on the wire, in bytes.
	length uint32
	// link numbers the interface that saw it.
	link uint32
}

// packetReader yields packets, and then io.EOF, or io.ErrUnexpectedEOF if the file is cut short.
type packetReader interface {
	next() (packet, error)
}

// captureFormat names the capture format that a file with this start has, or is "".
func captureFormat(start []byte) string {
	switch {
	case len(start) < 12:
		return ""
	case orderOf(start, pcapMicroseconds, pcapNanoseconds) != nil:
		return "pcap"
	// The first four bytes of pcapng are also blank lines, so its byte-order mark must follow.
	case orderOf(start, sectionBlock) != nil && orderOf(start[8:], sectionByteOrder) != nil:
		return "pcapng"
	}
	return ""
}

// orderOf is the byte order in which data begins with one of the magic numbers, or nil.
func orderOf(data []byte, magics ...uint32) binary.ByteOrder {
	for _, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		for _, magic := range magics {
			if order.Uint32(data) == magic {
				return order
			}
		}
	}
	return nil
}

// readCapture takes each packet's time stamp and its length on the wire.
func readCapture(in io.Reader, format string, o Options) (*recording, error) {
	if o.TimeColumn != "" || o.SizeColumn != "" || o.TimeUnit != "" || o.SizeUnit != "" || o.Packet > 0 {
		return nil, fmt.Errorf("a %s capture has its own times and sizes; leave out the columns, the units and %s", format, o.name("packet"))
	}
	var packets packetReader = &pcapngReader{stream: stream{bufio.NewReader(in)}}
	if format == "pcap" {
		packets = &pcapReader{stream: stream{bufio.NewReader(in)}}
	}
	r := &recording{secondsPerUnit: 1}
	r.Format = format + " capture, lengths on the wire"
	links := map[uint32]bool{}
	p, err := packets.next()
	for ; err == nil; p, err = packets.next() {
		links[p.link] = true
		if err := r.add(p.time, 8*float64(p.length)); err != nil {
			return nil, err
		}
	}
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF) && len(r.Times) < 2:
		return nil, errors.New("the capture is cut short before its second packet")
	case errors.Is(err, io.ErrUnexpectedEOF):
		r.warn("the capture is cut short; using the %d whole packets before the cut", len(r.Times))
	case errors.As(err, new(limitError)):
		return nil, err
	case !errors.Is(err, io.EOF):
		return nil, fmt.Errorf("cannot read packet %d: %w", len(r.Times)+1, err)
	}
	if len(links) > 1 {
		r.warn("the packets of %d interfaces are taken together", len(links))
	}
	return r, nil
}

// checkLengths catches most damage, since a header read out of place rarely passes it.
func checkLengths(kept, onWire uint32) error {
	const longest = 1 << 27
	if onWire == 0 || onWire > longest || kept > onWire {
		return fmt.Errorf("the file is damaged: %d bytes are said to be kept of %d", kept, onWire)
	}
	return nil
}

// stream reads the parts of a binary file.
type stream struct{ *bufio.Reader }

// atEnd returns io.EOF where the file ends between two records.
func (s stream) atEnd() error {
	_, err := s.Peek(1)
	return err
}

// take returns a few bytes, which are good until the next call.
func (s stream) take(n int) ([]byte, error) {
	data, err := s.Peek(n)
	if err != nil {
		return nil, unexpected(err)
	}
	return data, s.skip(n)
}

func (s stream) skip(n int) error {
	_, err := s.Discard(n)
	return unexpected(err)
}

func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
