package solve

import (
	"math"
	"slices"
)

// CommonUnit is the largest number of which all the values, none negative, are
// whole multiples up to rounding. It is 0 if that is under a millionth of the largest.
func CommonUnit(values ...float64) float64 {
	largest, unit := slices.Max(values), 0.0
	for _, v := range values {
		for v > 1e-6*largest {
			unit, v = v, math.Abs(math.Remainder(unit, v))
		}
	}
	unit = largest / math.Round(largest/unit)
	for _, v := range values {
		if !(math.Abs(math.Remainder(v, unit)) <= 1e-12*v) {
			return 0
		}
	}
	return unit
}
