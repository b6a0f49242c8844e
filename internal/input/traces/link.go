package traces

import (
	"encoding/binary"
	"fmt"
)

// linkType is a number from tcpdump.org's list of link-layer header types.
type linkType uint16

const (
	ethernet = 1
	cooked   = 113
	cookedV2 = 276

	cookedHeader   = 16
	cookedV2Header = 20
)

// link describes the packets of a link type.
type link struct {
	// counted is what is left of a packet without the header that the capture added, which added names.
	counted, added string
	// addedLength is negative if too little of the packet was kept to tell.
	addedLength func(p *packet) int
}

const (
	ethernetFrames = "Ethernet frames"
	networkPackets = "network-layer packets"
	wifiFrames     = "802.11 frames"
)

var links = map[linkType]link{
	ethernet: {counted: ethernetFrames},
	12:       {counted: networkPackets}, 14: {counted: networkPackets}, 101: {counted: networkPackets},
	228: {counted: networkPackets}, 229: {counted: networkPackets},
	9: {counted: "PPP frames"}, 50: {counted: "PPP frames"}, 51: {counted: "PPPoE frames"}, 104: {counted: "HDLC frames"},
	6: {counted: "Token Ring frames"}, 10: {counted: "FDDI frames"}, 107: {counted: "Frame Relay frames"},
	105: {counted: wifiFrames}, 195: {counted: "802.15.4 frames"}, 230: {counted: "802.15.4 frames"},

	0:        {networkPackets, "loopback", fixed(4)},
	108:      {networkPackets, "loopback", fixed(4)},
	109:      {networkPackets, "enc", fixed(12)},
	cooked:   {networkPackets, "Linux cooked", fixed(cookedHeader)},
	cookedV2: {networkPackets, "Linux cooked", fixed(cookedV2Header)},
	117:      {networkPackets, "pflog", pflogLength},
	226:      {networkPackets, "ipnet", fixed(24)},
	239:      {networkPackets, "NFLOG", nflogLength},
	119:      {wifiFrames, "Prism", prismLength},
	127:      {wifiFrames, "radiotap", stated(2, 2, binary.LittleEndian)},
	163:      {wifiFrames, "AVS", stated(4, 4, binary.BigEndian)},
	192:      {"frames", "PPI", stated(2, 2, binary.LittleEndian)},
	258:      {"frames", "PKTAP", stated(0, 4, binary.LittleEndian)},
	204:      {"PPP frames", "direction", fixed(1)},
	201:      {"Bluetooth HCI packets", "direction", fixed(4)},
	240:      {ethernetFrames, "netANALYZER", fixed(4)},
	283:      {"802.15.4 frames", "TAP", stated(2, 2, binary.LittleEndian)},
	189:      {"USB transfers", "usbmon", fixed(48)},
	220:      {"USB transfers", "usbmon", fixed(64)},
	249:      {"USB transfers", "USBPcap", stated(0, 2, binary.LittleEndian)},
}

func (t linkType) String() string {
	switch l, known := links[t]; {
	case !known:
		return fmt.Sprintf("whole records of link type %d", uint16(t))
	case l.added == "":
		return l.counted + " on the wire"
	default:
		return fmt.Sprintf("%s without the %s header", l.counted, l.added)
	}
}

func fixed(length int) func(*packet) int { return func(*packet) int { return length } }

// stated reads a length of 2 or 4 bytes from the header itself.
func stated(at, size int, order binary.ByteOrder) func(*packet) int {
	return func(p *packet) int {
		switch {
		case len(p.head) < at+size:
			return -1
		case size == 2:
			return int(order.Uint16(p.head[at:]))
		}
		return int(order.Uint32(p.head[at:]))
	}
}

func pflogLength(p *packet) int {
	if len(p.head) == 0 {
		return -1
	}
	return (int(p.head[0]) + 3) &^ 3
}

// prismLength allows for the drivers that put an AVS header under this link type.
func prismLength(p *packet) int {
	if len(p.head) >= 8 && string(p.head[:3]) == "\x80\x21\x10" {
		return int(binary.BigEndian.Uint32(p.head[4:]))
	}
	return 144
}

// nflogLength walks the attributes to the one that holds the packet, and drops the padding after it.
func nflogLength(p *packet) int {
	const payload = 9
	at := 4
	for at+4 <= len(p.head) {
		length, kind := int(p.order.Uint16(p.head[at:])), p.order.Uint16(p.head[at+2:])
		if length < 4 {
			return -1
		}
		if kind == payload {
			if padding := int(p.length) - at - length; padding > 0 && padding < 4 {
				p.length -= uint32(padding)
			}
			return at + 4
		}
		at += (length + 3) &^ 3
	}
	if at >= int(p.length) { // only the attributes were logged
		return int(p.length)
	}
	return -1
}

func linuxDirection(packetType byte) string {
	const outgoing = 4
	if packetType == outgoing {
		return outward
	}
	return inward
}

// stripAddedHeader leaves what was sent, and takes from the header where the packet was seen.
func (p *packet) stripAddedHeader() error {
	l := links[p.link]
	switch {
	case l.addedLength == nil:
		return nil
	case p.link == cooked && len(p.head) >= 2:
		p.direction = linuxDirection(p.head[1])
	case p.link == cookedV2 && len(p.head) > 10:
		p.place = place{device: int(binary.BigEndian.Uint32(p.head[4:])), direction: linuxDirection(p.head[10])}
	}
	added := l.addedLength(p)
	if added < 0 || added > int(p.length) {
		return fmt.Errorf("its %s header is damaged, or too little of it was kept", l.added)
	}
	p.length, p.head = p.length-uint32(added), p.head[min(added, len(p.head)):]
	return nil
}

// ipv4 is the start of the packet's IPv4 header, or nil.
func (p *packet) ipv4() []byte {
	const shortest, addresses, vlanTag = 20, 12, 4
	data := p.head
	switch links[p.link].counted {
	case networkPackets:
	case ethernetFrames:
		if data = data[min(addresses, len(data)):]; len(data) > vlanTag && string(data[:2]) == "\x81\x00" {
			data = data[vlanTag:]
		}
		if len(data) < 2 || string(data[:2]) != "\x08\x00" {
			return nil
		}
		data = data[2:]
	default:
		return nil
	}
	if len(data) < shortest || data[0]>>4 != 4 {
		return nil
	}
	return data
}
