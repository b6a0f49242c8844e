package traces

import (
	"bufio"
	"cmp"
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
	// length is that of the whole packet, in bytes, with any header that the capture added.
	length uint32
	// head is its first bytes, which are good until the next packet is read.
	head []byte
	link linkType
	// order is that of the machine that wrote the file.
	order binary.ByteOrder
	place
}

// place is where a packet was seen, as far as the capture tells.
type place struct {
	// device numbers the interface, or is noDevice. Name is its name, or "".
	device          int
	name, direction string
}

const (
	noDevice = -1
	inward   = "in"
	outward  = "out"
)

// packetReader yields packets, and then io.EOF, or io.ErrUnexpectedEOF if the file is cut short.
type packetReader interface {
	next() (packet, error)
}

// captureFormat names the capture format that a file with this start has, or is "".
func captureFormat(start []byte) string {
	switch {
	case len(start) < 12:
		return ""
	case orderOf(start, pcapMicroseconds, pcapNanoseconds, pcapModified) != nil:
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

// readCapture takes each packet's time stamp, and its length without what the capture added.
func readCapture(in io.Reader, format string, o Options) (*recording, error) {
	if cmp.Or(o.TimeColumn, o.SizeColumn, o.TimeUnit, o.SizeUnit, o.Gaps, o.Spread, o.DateOrder) != "" || o.Packet > 0 {
		return nil, fmt.Errorf("a %s capture has its own times and sizes; of the options for reading, only %s applies", format, o.name("where"))
	}
	seen, err := newSurvey(o)
	if err != nil {
		return nil, err
	}
	var packets packetReader = &pcapngReader{stream: stream{Reader: bufio.NewReader(in)}}
	if format == "pcap" {
		packets = &pcapReader{stream: stream{Reader: bufio.NewReader(in)}}
	}
	r, number := &recording{secondsPerUnit: 1}, 1
	var p packet // outside the loop, where it is allocated once
	for ; ; number++ {
		if p, err = packets.next(); err == nil {
			err = p.stripAddedHeader()
		}
		if err != nil {
			break
		}
		if seen.admits(&p) {
			if err := r.add(p.time, 8*float64(p.length)); err != nil {
				return nil, err
			}
		}
	}
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF) && number <= 2:
		return nil, errors.New("the capture is cut short before its second packet")
	case errors.Is(err, io.ErrUnexpectedEOF):
		r.warn("the capture is cut short; using the %d whole packets before the cut", len(r.Times))
	case errors.As(err, new(limitError)):
		return nil, err
	case !errors.Is(err, io.EOF):
		return nil, fmt.Errorf("cannot read packet %d: %w", number, err)
	}
	r.Format = format + " capture, " + seen.counted()
	return r, seen.report(r)
}

// checkLengths catches most damage, since a header read out of place rarely passes it. As in
// libpcap, more may be kept than was sent, up to the longest that libpcap ever keeps.
func checkLengths(t instant, kept, onWire uint32) error {
	const longest, longestSnapshot = 1 << 27, 1 << 18
	if onWire > longest || kept > max(onWire, longestSnapshot) || onWire == 0 && t.whole == 0 {
		return fmt.Errorf("the file is damaged: %d bytes are said to be kept of %d", kept, onWire)
	}
	return nil
}

// stream reads the parts of a binary file.
type stream struct {
	*bufio.Reader
	// head is long enough for any header that a capture adds, and an IP header.
	head [512]byte
}

// packetHead passes over a packet of n bytes, and returns its start.
func (s *stream) packetHead(n int) ([]byte, error) {
	data, err := s.Peek(min(n, len(s.head)))
	if err != nil {
		return nil, unexpected(err)
	}
	return s.head[:copy(s.head[:], data)], s.skip(n)
}

// atEnd returns io.EOF where the file ends between two records.
func (s *stream) atEnd() error {
	_, err := s.Peek(1)
	return err
}

// take returns a few bytes, which are good until the next call.
func (s *stream) take(n int) ([]byte, error) {
	data, err := s.Peek(n)
	if err != nil {
		return nil, unexpected(err)
	}
	return data, s.skip(n)
}

func (s *stream) skip(n int) error {
	_, err := s.Discard(n)
	return unexpected(err)
}

func unexpected(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}
