package witness

import (
	"math"
	"math/rand/v2"
)

// The shares of the moves that do more than turn one knob. They matter where a network forks,
// since branches that have met cannot be shifted to suit the marked bit.
const recasts, aims, ambushing = 0.04, 0.1, 0.07

// move changes the knobs at random. Where it needs times, it takes those of the last play.
func (s *scene) move(rng *rand.Rand) {
	x := s.senders[rng.IntN(len(s.senders))]
	switch kind := rng.Float64(); {
	case kind < recasts:
		s.cast(x, roles[rng.IntN(len(roles))])
	case kind < recasts+aims:
		s.aim(x, rng)
	case kind < recasts+aims+ambushing:
		s.ambush(x, rng)
	default:
		s.knobs[rng.IntN(len(s.knobs))].turn(rng)
	}
}

// The plain roles of a sender: one burst with the marked bit, that after sending since the front
// bit, one burst with the front bit, and that followed by sending until the marked bit.
var (
	atMark, filling, atFront = pattern{}, pattern{fill: 1}, pattern{slide: 1}
	roles                    = []pattern{atMark, filling, atFront, {fill: 1, early: 1}}
)

func (s *scene) cast(x *sender, role pattern) {
	switch x.pattern = role; {
	case x.urgent:
		x.pattern = pattern{slide: role.fill, fill: role.fill, tail: s.bound}
	case x.tagged:
		x.slide = 0
	}
}

// way follows a sender's traffic from its first stage to one picked at random.
func (x *sender) way(rng *rand.Rand) []*stage {
	way := []*stage{x.stage}
	for c := x.course; len(c.next) > 0 && (len(way) == 1 || rng.IntN(3) > 0); {
		c = c.next[rng.IntN(len(c.next))]
		way = append(way, c.stage)
	}
	return way
}

// endAt times a sender's pattern by the clock of its stage.
func (x *sender) endAt(time float64) {
	if !x.tagged {
		x.lead, x.slide = x.stage.mark-time, 0
	}
}

// aim times a sender by the marked bit, or the front bit, of a later stage. It returns the way there.
func (s *scene) aim(x *sender, rng *rand.Rand) []*stage {
	way := x.way(rng)
	target := way[len(way)-1]
	sendingTime := func(time float64) float64 {
		for i := len(way) - 2; i >= 0; i-- {
			time = way[i].fluid.arrival(time - way[i+1].since(way[i]) - way[i].transit())
		}
		return time
	}
	mark, front := sendingTime(target.mark), sendingTime(target.mark-target.width)
	switch rng.IntN(3) {
	case 0:
		s.cast(x, atMark)
		x.endAt(front)
	case 1:
		s.cast(x, atMark)
		x.hold = max(0, mark-front)
		fallthrough
	default:
		x.endAt(mark)
	}
	return way
}

// ambush has a sender's traffic pile up behind the bursts of the others on its way, and so arrive in a rush.
func (s *scene) ambush(x *sender, rng *rand.Rand) {
	way := s.aim(x, rng)
	const shortest = 0.03
	x.fill, x.early, x.hold = 0, 0, s.span*math.Pow(shortest, rng.Float64())
	time := x.stage.mark - x.lead - x.hold
	for i, st := range way[:len(way)-1] {
		for _, other := range st.senders {
			if other != x && !other.tagged && rng.IntN(4) > 0 {
				s.cast(other, atMark)
				other.endAt(time)
			}
		}
		time += st.transit() + way[i+1].since(st)
	}
}
