package witness

import (
	"math"
	"math/rand/v2"
)

// finestTurn is the least size of a knob's steps, as a share of the greatest.
const finestTurn = 1e-3

// knob is a number that the search may change.
type knob struct {
	value *float64
	// A knob stays between least and most, and its steps are at most about scale.
	least, most, scale float64
}

func (k knob) isShare() bool { return k.most == k.scale }

// turn takes a step of any size, or now and then jumps to an end.
func (k knob) turn(rng *rand.Rand) {
	switch {
	case rng.IntN(4) > 0:
		*k.value = min(k.most, max(k.least, *k.value+k.scale*rng.NormFloat64()*math.Pow(finestTurn, rng.Float64())))
	case k.isShare() && rng.IntN(2) == 0:
		*k.value = 1
	default:
		*k.value = 0
	}
}

func (s *scene) addKnobs() {
	add := func(least, most, scale float64, values ...*float64) {
		for _, value := range values {
			s.knobs = append(s.knobs, knob{value, least, most, scale})
		}
	}
	longest := 1000 * s.span
	for _, st := range s.stages {
		add(0, longest, s.span, &st.window)
		if !st.onRoute {
			add(-longest, longest, s.span, &st.skew)
		}
		for i, l := range st.links {
			if i > 0 || st.Rank < len(st.Peers)-1 && !st.onRoute {
				add(-longest, longest, s.span, &l.lead)
				add(0, 1, 1, &l.slide)
			}
		}
	}
	for _, sender := range s.senders {
		p := &sender.pattern
		add(0, 1, 1, &p.early, &p.fill)
		add(0, longest, s.span, &p.hold)
		if !sender.urgent && len(sender.buckets) > 1 {
			add(0, longest, s.span, &p.head)
		}
		if !sender.tagged {
			add(0, 1, 1, &p.slide)
			add(-longest, longest, s.span, &p.lead)
			add(0, longest, s.span, &p.tail)
		}
	}
}

// setting is a value for each knob, and the delay that they give.
type setting struct {
	values []float64
	delay  float64
}

func (s *scene) save(delay float64) setting {
	values := make([]float64, len(s.knobs))
	for i, k := range s.knobs {
		values[i] = *k.value
	}
	return setting{values, delay}
}

func (s *scene) load(from setting) {
	for i, k := range s.knobs {
		*k.value = from.values[i]
	}
}
