package traces

import "encoding/binary"

// The magic numbers of pcap: by the unit of its time stamps, and for the
// modified form of some Linux tools, whose packets say where they were seen.
const (
	pcapMicroseconds = 0xa1b2c3d4
	pcapNanoseconds  = 0xa1b23c4d
	pcapModified     = 0xa1b2cd34
)

type pcapReader struct {
	stream
	order        binary.ByteOrder
	magic        uint32
	major, minor uint16
	link         linkType
}

func (r *pcapReader) readFileHeader() error {
	header, err := r.take(24)
	if err == nil {
		r.order = orderOf(header, pcapMicroseconds, pcapNanoseconds, pcapModified)
		r.magic, r.major, r.minor = r.order.Uint32(header), r.order.Uint16(header[4:]), r.order.Uint16(header[6:])
		r.link = linkType(r.order.Uint32(header[20:])) // the upper half is about checksums
	}
	return err
}

func (r *pcapReader) next() (packet, error) {
	if r.order == nil {
		if err := r.readFileHeader(); err != nil {
			return packet{}, err
		}
	}
	if err := r.atEnd(); err != nil {
		return packet{}, err
	}
	headerLength, ticksPerSecond := 16, 1e6
	switch r.magic {
	case pcapModified:
		headerLength = 24
	case pcapNanoseconds:
		ticksPerSecond = 1e9
	}
	header, err := r.take(headerLength)
	if err != nil {
		return packet{}, err
	}
	p := packet{link: r.link, order: r.order, place: place{device: noDevice}}
	p.time = instant{int64(r.order.Uint32(header)), float64(r.order.Uint32(header[4:])) / ticksPerSecond}
	kept, onWire := r.order.Uint32(header[8:]), r.order.Uint32(header[12:])
	// Before version 2.4 the lengths could be the other way round, and so they are in DG/UX's 543.
	if (r.major == 2 && r.minor < 4 || r.major == 543) && kept > onWire {
		kept, onWire = onWire, kept
	}
	if r.magic == pcapModified {
		p.device, p.direction = int(r.order.Uint32(header[16:])), linuxDirection(header[22])
	}
	if err := checkLengths(p.time, kept, onWire); err != nil {
		return packet{}, err
	}
	p.length = onWire
	p.head, err = r.packetHead(int(kept))
	return p, err
}
