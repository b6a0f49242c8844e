package rare

import (
	"cmp"
	"errors"
	"math"
	"slices"
)

// spacing says how to place three levels: one whose tail is the target, and one on each side.
type spacing struct {
	// The outer ones aim at the factor aside from the target, and each may miss its aim by the factor near.
	aside, near float64
	tries       int
}

// The wide levels lie beyond the noise of rough values, so they surely hold the target between
// them. The close ones are within that noise, and are worth only a few tries.
var wideLevels, closeLevels = spacing{2.5, 1.4, 24}, spacing{1.3, 1.1, 3}

// Bracket chooses the levels at which to sample a falling tail, so as to find where it crosses a
// target: three wide apart, or two of those and three close ones if the tail bends too much to
// interpolate to the precision. tail gives rough values, and is 0 from the ceiling on. The search
// begins at a positive guess.
func Bracket(tail func(level float64) (float64, error), target, guess, ceiling, precision float64) ([]float64, error) {
	b := bracket{tail: tail, guess: guess, ceiling: ceiling}
	if err := b.try(0); err != nil || b.points[0].tail < target/wideLevels.aside {
		return []float64{0}, err
	}
	chosen, err := b.place(target, wideLevels)
	if err != nil {
		return nil, err
	}
	if len(chosen) == 3 && bend(chosen, target) > precision*chosen[1].level {
		// Should a sampler fail here, the wide levels still serve.
		if inner, err := b.place(target, closeLevels); err == nil {
			chosen = ascending(append(inner, chosen[0], chosen[2]))
		}
	}
	levels := make([]float64, len(chosen))
	for i, p := range chosen {
		levels[i] = p.level
	}
	return levels, nil
}

// bend is about how far apart the lines through the middle of three readings meet the target.
func bend(p []reading, target float64) float64 {
	return math.Abs(slope(p[0], p[1])-slope(p[1], p[2])) * (math.Abs(math.Log(p[1].tail/target)) + math.Log(closeLevels.near))
}

// slope is how far the level rises while the tail falls by the factor e.
func slope(p, q reading) float64 { return (q.level - p.level) / math.Log(p.tail/q.tail) }

func ascending(points []reading) []reading {
	slices.SortFunc(points, func(p, q reading) int { return cmp.Compare(p.level, q.level) })
	return slices.Compact(points)
}

type bracket struct {
	tail           func(float64) (float64, error)
	guess, ceiling float64
	// points ascend by level.
	points []reading
}

type reading struct{ level, tail float64 }

func (b *bracket) try(level float64) error {
	tail, err := b.tail(level)
	b.points = ascending(append(b.points, reading{level, tail}))
	return err
}

func (b *bracket) place(target float64, s spacing) (chosen []reading, _ error) {
	for _, aim := range []float64{target, target * s.aside, target / s.aside} {
		found, err := b.approach(aim, s)
		if err != nil {
			return nil, err
		}
		chosen = append(chosen, found...)
	}
	return ascending(chosen), nil
}

// cliff is the relative distance at which two levels count as one.
const cliff = 0.002

// approach finds a level whose tail is near the aim, or else the two between which it falls past the aim.
func (b *bracket) approach(aim float64, s spacing) ([]reading, error) {
	for tries := 0; ; tries++ {
		if i := slices.IndexFunc(b.points, func(p reading) bool { return p.tail < aim*s.near && p.tail > aim/s.near }); i >= 0 {
			return []reading{b.points[i]}, nil
		}
		i := slices.IndexFunc(b.points, func(p reading) bool { return p.tail < aim })
		above := reading{level: b.ceiling}
		switch {
		case i == 0:
			return []reading{b.points[0]}, nil
		case i > 0:
			above = b.points[i]
		default:
			i = len(b.points)
		}
		below := b.points[i-1]
		if tries == s.tries && math.IsInf(above.level, 1) {
			return nil, errors.New("importance sampling did not find the quantile")
		}
		if tries == s.tries || below.level >= (1-cliff)*above.level {
			return []reading{below, above}, nil
		}
		if err := b.try(b.next(b.points[:i], above, aim)); err != nil {
			return nil, err
		}
	}
}

// next takes the logarithm of the tail to be straight, and halves the range where that is no help.
func (b *bracket) next(below []reading, above reading, aim float64) float64 {
	const leastShare, mostGrowth = 0.1, 8
	last := below[len(below)-1]
	through := func(other reading) float64 { return last.level + slope(last, other)*math.Log(last.tail/aim) }
	if margin := leastShare * (above.level - last.level); above.tail > 0 {
		return min(max(through(above), last.level+margin), above.level-margin)
	}
	level := b.guess
	if len(below) > 1 {
		if level = through(below[len(below)-2]); !(level > last.level && level < mostGrowth*last.level) {
			level = mostGrowth * last.level
		}
	}
	switch {
	case level < (1-cliff/2)*above.level:
		return level
	case above.level == b.ceiling && len(below) > 1: // a full buffer makes the tail end in a cliff
		return (1 - cliff/2) * b.ceiling
	}
	return (last.level + above.level) / 2
}
