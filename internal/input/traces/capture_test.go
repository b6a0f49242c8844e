package traces

import (
	"bytes"
	"encoding/binary"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/layers"
	"github.com/gopacket/gopacket/pcapgo"
)

const (
	epoch = 1_700_000_000
	// snapLength is how much of each packet is kept; the length on the wire is larger.
	snapLength = 8
)

func put(order binary.ByteOrder, values ...any) (data []byte) {
	for _, v := range values {
		data, _ = binary.Append(data, order, v)
	}
	return data
}

func pcapFile(order binary.ByteOrder, magic uint32, ticksPerSecond float64) []byte {
	data := put(order, magic, uint16(2), uint16(4), uint64(0), uint32(snapLength), uint32(1))
	for i, t := range wantTimes {
		whole, fraction := math.Modf(t)
		data = append(data, put(order, uint32(epoch+whole), uint32(math.Round(fraction*ticksPerSecond)),
			uint32(snapLength), uint32(wantSizes[i]/8), [snapLength]byte{})...)
	}
	return data
}

// pcapngFile has two interfaces, of different link types, resolutions and offsets.
func pcapngFile(order binary.ByteOrder) []byte {
	block := func(kind uint32, body ...any) []byte {
		content := put(order, body...)
		return put(order, kind, uint32(len(content)+12), content, uint32(len(content)+12))
	}
	data := block(0x0a0d0d0a, uint32(0x1a2b3c4d), uint16(1), uint16(0), int64(-1))
	data = append(data, block(1, uint16(1), uint16(0), uint32(snapLength))...)
	data = append(data, block(1, uint16(101), uint16(0), uint32(snapLength), uint16(9), uint16(1), [4]byte{9},
		uint16(14), uint16(8), int64(epoch), uint32(0))...)
	for i, t := range wantTimes {
		perSecond := []uint64{1e6, 1e9}[i%2]
		ticks := []uint64{epoch, 0}[i%2]*perSecond + uint64(math.Round(t*float64(perSecond)))
		data = append(data, block(6, uint32(i%2), uint32(ticks>>32), uint32(ticks),
			uint32(snapLength), uint32(wantSizes[i]/8), [snapLength]byte{})...)
	}
	return data
}

// writtenByGopacket is a capture from another implementation, with options and statistics in it.
func writtenByGopacket(nextGeneration bool) []byte {
	var file bytes.Buffer
	write := func(w interface {
		WritePacket(gopacket.CaptureInfo, []byte) error
	}) {
		for i, t := range wantTimes {
			stamp := time.Unix(epoch, int64(math.Round(t*1e9)))
			_ = w.WritePacket(gopacket.CaptureInfo{Timestamp: stamp, CaptureLength: snapLength, Length: int(wantSizes[i] / 8)}, make([]byte, snapLength))
		}
	}
	if !nextGeneration {
		w := pcapgo.NewWriterNanos(&file)
		_ = w.WriteFileHeader(snapLength, layers.LinkTypeEthernet)
		write(w)
		return file.Bytes()
	}
	link := pcapgo.NgInterface{Name: "eth0", Comment: strings.Repeat("long ", 1001), LinkType: layers.LinkTypeEthernet, TimestampResolution: 9}
	w, _ := pcapgo.NewNgWriterInterface(&file, link, pcapgo.DefaultNgWriterOptions)
	_ = w.WriteInterfaceStats(0, pcapgo.NgInterfaceStatistics{})
	write(w)
	_ = w.Flush()
	return file.Bytes()
}

func captures() map[string][]byte {
	return map[string][]byte{
		"pcap":               pcapFile(binary.LittleEndian, 0xa1b2c3d4, 1e6),
		"pcap, big-endian":   pcapFile(binary.BigEndian, 0xa1b2c3d4, 1e6),
		"pcap, nanoseconds":  pcapFile(binary.LittleEndian, 0xa1b23c4d, 1e9),
		"pcap by gopacket":   writtenByGopacket(false),
		"pcapng by gopacket": writtenByGopacket(true),
		"pcapng":             pcapngFile(binary.LittleEndian),
		"pcapng, big-endian": pcapngFile(binary.BigEndian),
	}
}

func TestCaptures(t *testing.T) {
	for name, data := range captures() {
		t.Run(name, func(t *testing.T) {
			for _, data := range [][]byte{data, gzipped(data)} {
				trace, err := decodeBytes(data, Options{})
				checkRecords(t, trace, err)
				if strings.Contains(strings.Join(trace.Warnings, ""), "cut short") {
					t.Error(trace.Warnings)
				}
			}
		})
	}
}

func TestCaptureCutAnywhereInItsLastPacket(t *testing.T) {
	for name, data := range captures() {
		last := 16 + snapLength
		if strings.HasPrefix(name, "pcapng") {
			last = 32 + snapLength
		}
		for missing := 1; missing < last; missing++ {
			trace, err := decodeBytes(data[:len(data)-missing], Options{})
			if err != nil || len(trace.Times) != 2 || !strings.Contains(strings.Join(trace.Warnings, ""), "cut short") {
				t.Errorf("%s less %d bytes: %v, %v", name, missing, trace, err)
			}
		}
	}
}

func TestCaptureRefusals(t *testing.T) {
	data := captures()["pcap"]
	if _, err := decodeBytes(data, Options{TimeUnit: "ms"}); err == nil {
		t.Error("a time unit was ignored")
	}
	if _, err := decodeBytes(append(data, bytes.Repeat([]byte{0}, 64)...), Options{}); err == nil || !strings.Contains(err.Error(), "packet 4") {
		t.Errorf("zeros after the packets: %v", err)
	}
}

// pcapOf has a packet every millisecond.
func pcapOf(link uint32, packets ...[]byte) string {
	le := binary.LittleEndian
	data := put(le, uint32(0xa1b2c3d4), uint16(2), uint16(4), uint64(0), uint32(1<<16), link)
	for i, p := range packets {
		data = append(data, put(le, uint32(epoch), uint32(1000*i), uint32(len(p)), uint32(len(p)), p)...)
	}
	return string(data)
}

func TestAddedHeadersAreNotTraffic(t *testing.T) {
	le, be := binary.LittleEndian, binary.BigEndian
	for link, header := range map[uint32][]byte{
		0: make([]byte, 4), 108: make([]byte, 4), 113: make([]byte, 16), 276: make([]byte, 20), 101: nil, 1 | 0x24<<24: nil,
		127: put(le, uint16(0), uint16(26), [22]byte{}), 192: put(le, uint16(0), uint16(8), uint32(105)), 119: make([]byte, 144),
		163: put(be, uint32(0x80211001), uint32(64), [56]byte{}), 117: put(le, uint8(61), [63]byte{}),
		239: put(le, uint32(2), uint16(5), uint16(10), uint32(0), uint16(4+101), uint16(9)),
	} {
		packet := append(header, make([]byte, 101)...)
		if link == 239 {
			packet = append(packet, 0, 0, 0) // padding
		}
		reading{pcapOf(link, packet, packet), Options{}, 202, 0.001, ""}.check(t)
	}
	reading{pcapOf(147, make([]byte, 50), make([]byte, 50)), Options{}, 100, 0.001, "link type 147 is not known"}.check(t)
	reading{pcapOf(127, []byte{0, 0, 99, 0}, nil), Options{}, 0, 0, "!radiotap header is damaged"}.check(t)
}

func TestAMirrorPortShowsPacketsTwice(t *testing.T) {
	frame := func(id uint16, ttl uint8) []byte {
		return put(binary.BigEndian, [12]byte{}, uint16(0x800), uint16(0x4500), uint16(46), id, uint16(0), ttl, [37]byte{})
	}
	reading{pcapOf(1, frame(1, 64), frame(1, 63), frame(2, 64)), Options{}, 180, 0.002, "1 of 3 packets were seen twice"}.check(t)
	reading{pcapOf(1, frame(1, 64), frame(2, 64), frame(3, 64)), Options{}, 180, 0.002, ""}.check(t)
}

func TestPcapngNamesInterfacesAndDirections(t *testing.T) {
	le := binary.LittleEndian
	block := func(kind uint32, body ...any) []byte {
		content := put(le, body...)
		return put(le, kind, uint32(len(content)+12), content, uint32(len(content)+12))
	}
	data := block(0x0a0d0d0a, uint32(0x1a2b3c4d), uint16(1), uint16(0), int64(-1))
	for _, name := range []string{"enp0s31f6.10", "enp0s31f6.20"} {
		data = append(data, block(1, uint32(1), uint32(0), uint16(2), uint16(12), []byte(name))...)
	}
	for i := range uint32(8) {
		data = append(data, block(6, i%2, uint32(1), 1e6*i, uint32(3), 100+i, [4]byte{}, uint16(2), uint16(4), 1+i/4)...)
	}
	reading{string(data), Options{}, 828, 7, "--where interface=enp0s31f6.10 or interface=enp0s31f6.20"}.check(t)
	reading{string(data), where("interface=enp0s31f6.20", "direction=out"), 105 + 107, 2, ""}.check(t)
}

func TestSectionsOfBothByteOrders(t *testing.T) {
	trace, err := decodeBytes(append(pcapngFile(binary.LittleEndian), pcapngFile(binary.BigEndian)...), Options{})
	if err != nil || len(trace.Times) != 6 || math.Abs(trace.Duration()-wantTimes[2]) > 1e-12 {
		t.Errorf("%v, %v", trace, err)
	}
}
