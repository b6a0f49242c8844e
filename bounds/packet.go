package bounds

import (
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
)

// PacketWait is the largest mean wait of packets served at mu a unit of time,
// from count buckets that together hold sigma tokens and gain r < mu a unit of
// time, all at the same instants. On the schedule that attains it each source
// sends a burst, then followers packets as tokens come. With count 1 it is also
// the wait for evenly interleaved token clocks. [Packets, eq. 1 to 3 and 6 to 9]
func PacketWait(sigma, r, mu float64, count int) (wait float64, followers int) {
	s := float64(count)
	h := func(j float64) float64 {
		return (sigma+s-1+j*s)/(2*mu) - j*s/(2*r)*(s+j*s)/(sigma+s+j*s)
	}
	// Equation 8 is printed with a ceiling; it is the floor.
	k := sigma / s
	j := max(0, math.Floor(math.Sqrt((k+1)*k/(1-r/mu))-(k+1)))
	if h(j+1) > h(j) {
		j++
	}
	return h(j), int(j)
}

// PacketWaitLinear is the limit of PacketWait for large buckets. [Packets, eq. 5]
func PacketWaitLinear(sigma, r, mu float64) float64 {
	return sigma / mu / (1 + math.Sqrt(1-r/mu))
}

// packetQueue is a node fed by identical packets sources, measured in packets.
type packetQueue struct {
	sigma, r, mu float64
	count        int
	// phase is Random unless all the token clocks are aligned, or evenly spread.
	phase sources.Phase
}

// packetWait makes a bound on the packet wait.
func packetWait(formula func(packetQueue) Bound) starter {
	return func(*network) evaluator {
		return func(q query) (Bound, error) {
			if q.Metric != metrics.PacketWait {
				return Bound{}, errOtherMetric
			}
			queue, err := describePackets(q.site)
			if err != nil {
				return Bound{}, err
			}
			return formula(queue), nil
		}
	}
}

func describePackets(s *site) (packetQueue, error) {
	if err := s.require(atIngress, noBuffer, stable); err != nil {
		return packetQueue{}, err
	}
	first, phase := s.flows[0].traits.Packets, s.flows[0].traits.Phase
	for _, f := range s.flows {
		p := f.traits.Packets
		if p == nil || f.Shape != nil {
			return packetQueue{}, fmt.Errorf("needs only unshaped packets sources at %s, and %s is not one", s.Name, f.Name)
		}
		if p.Sigma != first.Sigma || p.Rho != first.Rho || p.Packet != first.Packet {
			return packetQueue{}, fmt.Errorf("needs identical sources, and %s differs from %s", f.Name, s.flows[0].Name)
		}
		// Each flow interleaves only its own clocks, which may fall on another's.
		if p.Phase != phase || p.Phase == sources.Interleaved && len(s.flows) > 1 {
			phase = sources.Random
		}
	}
	tokens := float64(first.Tokens())
	if math.Abs(first.Sigma/first.Packet-tokens) > 1e-9*max(1, tokens) {
		return packetQueue{}, fmt.Errorf("needs sigma to be a whole number of packets, and for %s it is %.6g",
			s.flows[0].Name, first.Sigma/first.Packet)
	}
	return packetQueue{
		sigma: float64(s.sources) * tokens, r: s.mean / first.Packet, mu: s.Capacity / first.Packet,
		count: s.sources, phase: phase,
	}, nil
}

// packet is exact where the token clocks are known, since a packets source keeps
// to the worst schedule. No clocks are worse than aligned ones. [Packets, Theorem 6]
func packet(q packetQueue) Bound {
	kind, together := Exact, q.count
	if q.phase == sources.Interleaved {
		together = 1
	} else if q.phase == sources.Random && q.count > 1 {
		kind = Proven
	}
	wait, followers := PacketWait(q.sigma, q.r, q.mu, together)
	return Bound{Kind: kind, Value: wait, Details: map[string]float64{"followers": float64(followers)}}
}

func packetLinear(q packetQueue) Bound {
	return Bound{Kind: Approximation, Value: PacketWaitLinear(q.sigma, q.r, q.mu)}
}
