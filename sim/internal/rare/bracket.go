package rare

import (
	"cmp"
	"errors"
	"math"
	"slices"
)

// Bracket chooses the levels at which to sample a falling tail, so as to find where it
// crosses a target: one on each side of that place, and one near it. tail gives rough
// values, and is 0 from the ceiling on. The search begins at a positive guess.
func Bracket(tail func(level float64) (float64, error), target, guess, ceiling float64) ([]float64, error) {
	// The outer levels aim at this factor from the target: beyond the noise of rough values,
	// and near enough to interpolate.
	const aside = 2.5
	b := bracket{tail: tail, guess: guess, ceiling: ceiling}
	if err := b.try(0); err != nil || b.points[0].tail < target/aside {
		return []float64{0}, err
	}
	var levels []float64
	for _, aim := range []float64{target, target * aside, target / aside} {
		found, err := b.approach(aim)
		if err != nil {
			return nil, err
		}
		levels = append(levels, found...)
	}
	slices.Sort(levels)
	return slices.Compact(levels), nil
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
	b.points = append(b.points, reading{level, tail})
	slices.SortFunc(b.points, func(p, q reading) int { return cmp.Compare(p.level, q.level) })
	return err
}

// cliff is the relative distance at which two levels count as one.
const cliff = 0.002

// approach finds a level whose tail is near the aim, or else the two between which it falls past the aim.
func (b *bracket) approach(aim float64) ([]float64, error) {
	const near, mostTries = 1.4, 24
	for tries := 0; ; tries++ {
		if i := slices.IndexFunc(b.points, func(p reading) bool { return p.tail < aim*near && p.tail > aim/near }); i >= 0 {
			return []float64{b.points[i].level}, nil
		}
		i := slices.IndexFunc(b.points, func(p reading) bool { return p.tail < aim })
		above := reading{level: b.ceiling}
		switch {
		case i == 0:
			return []float64{0}, nil
		case i > 0:
			above = b.points[i]
		default:
			i = len(b.points)
		}
		below := b.points[i-1]
		if below.level >= (1-cliff)*above.level {
			return []float64{below.level, above.level}, nil
		}
		if tries == mostTries {
			return nil, errors.New("importance sampling did not find the quantile")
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
	through := func(other reading) float64 {
		return last.level + (other.level-last.level)*math.Log(last.tail/aim)/math.Log(last.tail/other.tail)
	}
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
