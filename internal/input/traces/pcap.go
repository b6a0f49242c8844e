package traces

import "encoding/binary"

// The magic numbers of pcap, by the unit of its time stamps.
const (
	pcapMicroseconds = 0xa1b2c3d4
	pcapNanoseconds  = 0xa1b23c4d
)

type pcapReader struct {
	stream
	order          binary.ByteOrder
	ticksPerSecond float64
}

func (r *pcapReader) next() (packet, error) {
	const fileHeader, packetHeader = 24, 16
	if r.order == nil {
		header, err := r.take(fileHeader)
		if err != nil {
			return packet{}, err
		}
		if r.order, r.ticksPerSecond = orderOf(header, pcapMicroseconds), 1e6; r.order == nil {
			r.order, r.ticksPerSecond = orderOf(header, pcapNanoseconds), 1e9
		}
	}
	if err := r.atEnd(); err != nil {
		return packet{}, err
	}
	header, err := r.take(packetHeader)
	if err != nil {
		return packet{}, err
	}
	seconds, ticks := r.order.Uint32(header), r.order.Uint32(header[4:])
	kept, onWire := r.order.Uint32(header[8:]), r.order.Uint32(header[12:])
	if err := checkLengths(kept, onWire); err != nil {
		return packet{}, err
	}
	return packet{time: instant{int64(seconds), float64(ticks) / r.ticksPerSecond}, length: onWire}, r.skip(int(kept))
}
