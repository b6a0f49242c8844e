package traces

import (
	"cmp"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"strconv"
	"strings"
)

// survey chooses a capture's packets, and notes what about them could mislead.
type survey struct {
	options             Options
	devices, directions []string // those wanted
	// offered are the places of all packets, and places and links those of the chosen ones.
	offered, places []place
	links           []linkType
	// long counts the frames beyond longestFrame, and repeats the packets that were just seen.
	long, repeats int
	longest       uint32
	recent        [1 << 10]sighting
}

type sighting struct {
	checksum uint32
	time     instant
}

const (
	// longestFrame is Ethernet's 1,500 bytes with room for tags and tunnels, and longestJumbo the most that switches take.
	longestFrame, longestJumbo = 1600, 9300
	// repeatWithin, in seconds, is longer than a host takes to forward, and shorter than a sender waits to resend.
	repeatWithin = 0.002
	// mostPlaces is as many as a message should list.
	mostPlaces = 16
)

func newSurvey(o Options) (*survey, error) {
	s := &survey{options: o}
	for _, condition := range o.Where {
		switch column, value, _ := cutCondition(condition); {
		case column == "interface":
			s.devices = append(s.devices, value)
		case column == "direction" && (value == inward || value == outward):
			s.directions = append(s.directions, value)
		default:
			return nil, fmt.Errorf("in a capture, %s takes direction=in, direction=out, or interface= with a name or number; not %q", o.name("where"), condition)
		}
	}
	return s, nil
}

func remember[T comparable](list []T, item T) []T {
	if len(list) == mostPlaces || slices.Contains(list, item) {
		return list
	}
	return append(list, item)
}

func (s *survey) admits(p *packet) bool {
	s.offered = remember(s.offered, p.place)
	if s.directions != nil && !slices.Contains(s.directions, p.direction) ||
		s.devices != nil && !slices.Contains(s.devices, p.name) && !slices.Contains(s.devices, strconv.Itoa(p.device)) {
		return false
	}
	s.places, s.links = remember(s.places, p.place), remember(s.links, p.link)
	if l := links[p.link]; p.length > longestFrame && (l.counted == ethernetFrames || l.counted == networkPackets && l.added != "loopback") {
		s.long, s.longest = s.long+1, max(s.longest, p.length)
	}
	// A router changes only the time to live and the checksum. A sender that numbers no packet may repeat one.
	if ip := p.ipv4(); ip != nil && ip[4]|ip[5] != 0 {
		checksum := crc32.Update(crc32.ChecksumIEEE(ip[2:8]), crc32.IEEETable, ip[12:min(len(ip), 40)])
		last := &s.recent[checksum%uint32(len(s.recent))]
		if last.checksum == checksum && math.Abs(p.time.since(last.time)) < repeatWithin {
			s.repeats++
		}
		*last = sighting{checksum, p.time}
	}
	return true
}

// counted says what the lengths are of.
func (s *survey) counted() string {
	var kinds []string
	for _, l := range s.links {
		kinds = remember(kinds, l.String())
	}
	return "lengths of " + cmp.Or(strings.Join(kinds, " and of "), "packets")
}

// conditions lists those that would choose among places.
func conditions(places []place) (devices, directions []string) {
	for _, p := range places {
		if p.device != noDevice {
			devices = remember(devices, "interface="+cmp.Or(excerpt(p.name), strconv.Itoa(p.device)))
		}
		if p.direction != "" {
			directions = remember(directions, "direction="+p.direction)
		}
	}
	return devices, directions
}

func (s *survey) report(r *recording) error {
	where := s.options.name("where")
	if len(r.Times) == 0 && len(s.offered) > 0 {
		return fmt.Errorf("no packet matches %s; the capture has %s", where,
			cmp.Or(strings.Join(slices.Concat(conditions(s.offered)), ", "), "no record of interfaces or directions"))
	}
	devices, directions := conditions(s.places)
	// On one known interface, the two directions hold different packets.
	bothWays := len(directions) > 1 && s.directions == nil && (len(devices) != 1 || slices.Contains(s.links, cooked) || s.repeats > 0)
	if len(devices) > 1 && s.devices == nil {
		r.warn("the packets of %d interfaces are taken together; choose one with %s %s", len(devices), where, strings.Join(devices, " or "))
	}
	if bothWays {
		r.warn("both directions are taken together, so a forwarded packet counts twice; choose one with %s %s", where, strings.Join(directions, " or "))
	}
	if 100*s.repeats > len(r.Times) {
		r.warn("%d of %d packets were seen twice, as by a router, a bridge or a mirror port, and count twice", s.repeats, len(r.Times))
	}
	if s.long > 0 {
		doubt := ""
		if s.longest <= longestJumbo {
			doubt = "unless the link has jumbo frames, "
		}
		r.warn("%d frames are longer than %d B, up to %d B; %sthe host merged them (offload), which overstates bursts; capture after 'ethtool -K DEVICE gro off gso off tso off'",
			s.long, longestFrame, s.longest, doubt)
	}
	for _, l := range s.links {
		if _, known := links[l]; !known {
			r.warn("link type %d is not known, so any header that the capture added is counted too", uint16(l))
		}
	}
	return nil
}
