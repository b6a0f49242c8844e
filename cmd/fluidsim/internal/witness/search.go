package witness

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// runners is how many settings start. After each round the worse half stops.
	runners = 12
	// ambushes is how many make a random start.
	ambushes = 6
	// heat, as a share of the bound, is the loss that a climb puts up with at first, to leave a foothill.
	heat = 0.003
	// negligible is a share of the bound that is worth no further work.
	negligible = 1e-7
)

// search returns the settings that it reaches with some work, the best first.
func (s *scene) search(ctx context.Context, work int) []setting {
	rng := rand.New(rand.NewPCG(1, 2))
	byDelay := func(a, b setting) int { return cmp.Compare(b.delay, a.delay) }
	field := s.starts()
	slices.SortStableFunc(field, byDelay)
	for i := 0; len(field) < runners && !s.closed(field[0]); i++ {
		s.load(field[i])
		for range ambushes {
			s.play()
			s.ambush(s.senders[rng.IntN(len(s.senders))], rng)
		}
		field = append(field, s.save(s.play()))
	}
	rounds := int(math.Ceil(math.Log2(runners))) + 1
	for round, left := 0, len(field); round < rounds; round, left = round+1, (left+1)/2 {
		for i := 0; i < left && !slices.ContainsFunc(field, s.closed); i++ {
			field[i] = s.climb(ctx, field[i], work/rounds/left, rng)
		}
		slices.SortStableFunc(field, byDelay)
	}
	field[0] = s.simplify(field[0], work/rounds)
	return field
}

func (s *scene) closed(best setting) bool { return best.delay >= s.bound*(1-negligible) }

// starts gives the best window for each of a few plain strategies.
func (s *scene) starts() []setting {
	last := len(s.route) - 1
	choose := func(front bool) pattern {
		if front {
			return atFront
		}
		return filling
	}
	var starts []setting
	for _, strategy := range []func(*sender) pattern{
		func(*sender) pattern { return atMark },
		func(*sender) pattern { return filling },
		func(x *sender) pattern { return choose(x.course.company < 0) },
		func(x *sender) pattern { return choose(x.course.company < last) },
		func(x *sender) pattern { return choose(x.course.length == 0 && x.course.company < last) },
	} {
		best := setting{delay: -1}
		for window := s.span / 256; window < 40*s.span; window *= math.Sqrt2 {
			s.load(setting{values: make([]float64, len(s.knobs))})
			for _, st := range s.stages {
				if len(st.links) == 0 {
					st.window = window
				}
			}
			for _, x := range s.senders {
				s.cast(x, strategy(x))
			}
			if delay := s.play(); delay > best.delay*(1+1e-6) {
				best = s.save(delay)
			}
		}
		starts = append(starts, best)
	}
	return starts
}

// climb makes a few moves at a time. It keeps those that lose little, and in the end only those that lose nothing.
func (s *scene) climb(ctx context.Context, from setting, work int, rng *rand.Rand) setting {
	s.load(from)
	best, now := from, from
	for until := s.work + work; s.work < until && !s.closed(best) && ctx.Err() == nil; {
		for more := true; more; more = rng.IntN(2) == 0 {
			s.move(rng)
		}
		left := float64(until-s.work) / float64(work)
		if delay := s.play(); delay >= now.delay-heat*s.bound*left*left*left*rng.ExpFloat64() {
			if now = s.save(delay); delay > best.delay {
				best = now
			}
		} else {
			s.load(now)
		}
	}
	return best
}

// simplify turns down the knobs that do no good, so that the traffic is easier to read.
func (s *scene) simplify(best setting, work int) setting {
	const mostHalvings = 6
	s.load(best)
	until := s.work + work
	try := func(k knob, value float64) {
		before := *k.value
		if *k.value = value; before == 0 || before == value || s.work > until || s.play() < best.delay-negligible/100*s.bound {
			*k.value = before
		}
	}
	for range mostHalvings {
		for _, k := range s.knobs {
			if try(k, 0); k.isShare() {
				try(k, 1)
			} else {
				try(k, *k.value/2)
			}
		}
	}
	return s.save(s.play())
}
