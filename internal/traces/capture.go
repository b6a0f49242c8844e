package traces

import (
	"bytes"
	"errors"
	"fmt"
	"io"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/pcapgo"
)

// captureFormat names the capture format that a file with this start has, or is "".
func captureFormat(start []byte) string {
	for magic, format := range map[string]string{
		"\xa1\xb2\xc3\xd4": "pcap", "\xd4\xc3\xb2\xa1": "pcap",
		"\xa1\xb2\x3c\x4d": "pcap", "\x4d\x3c\xb2\xa1": "pcap",
	} {
		if bytes.HasPrefix(start, []byte(magic)) {
			return format
		}
	}
	// The first four bytes of pcapng are also blank lines, so its byte-order mark must follow.
	if len(start) >= 12 && string(start[:4]) == "\n\r\r\n" {
		if order := string(start[8:12]); order == "\x1a\x2b\x3c\x4d" || order == "\x4d\x3c\x2b\x1a" {
			return "pcapng"
		}
	}
	return ""
}

func openCapture(r io.Reader, format string) (gopacket.ZeroCopyPacketDataSource, error) {
	if format == "pcap" {
		return pcapgo.NewReader(r)
	}
	// Without this option the packets of other link types are dropped in silence.
	return pcapgo.NewNgReader(r, pcapgo.NgReaderOptions{WantMixedLinkType: true})
}

// readCapture takes each packet's time stamp and its length on the wire.
func readCapture(in *input, format string, o Options) (*recording, error) {
	if o.TimeColumn != "" || o.SizeColumn != "" || o.TimeUnit != "" || o.SizeUnit != "" || o.Packet > 0 {
		return nil, fmt.Errorf("a %s capture has its own times and sizes; leave out the columns, the units and %s", format, o.name("packet"))
	}
	packets, err := openCapture(in, format)
	if err != nil {
		return nil, fmt.Errorf("the %s header is damaged or cut short: %w", format, err)
	}
	r := &recording{secondsPerUnit: 1}
	r.Format = format + " capture, lengths on the wire"
	interfaces := map[int]bool{}
	for {
		_, packet, err := packets.ZeroCopyReadPacketData()
		switch {
		case errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, io.EOF):
			// pcapgo reports a plain end when a pcap file stops between a packet's header and its data.
			if errors.Is(err, io.ErrUnexpectedEOF) || format == "pcap" && packet.CaptureLength > 0 {
				r.warn("the capture is cut short; using the %d whole packets before the cut", len(r.Times))
			}
			if len(interfaces) > 1 {
				r.warn("the packets of %d interfaces are taken together", len(interfaces))
			}
			return r, nil
		case errors.As(err, new(limitError)):
			return nil, err
		case err != nil:
			return nil, fmt.Errorf("the capture is damaged at packet %d: %w", len(r.Times)+1, err)
		case packet.Timestamp.IsZero():
			return nil, fmt.Errorf("packet %d has no time stamp", len(r.Times)+1)
		case packet.Length <= 0:
			return nil, fmt.Errorf("the capture is damaged at packet %d: its length is 0", len(r.Times)+1)
		}
		interfaces[packet.InterfaceIndex] = true
		if err := r.add(instantOf(packet.Timestamp), 8*float64(packet.Length)); err != nil {
			return nil, err
		}
	}
}
