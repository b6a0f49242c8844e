// Package units reads and writes numbers with units. Values are always held in
// the base units, bits and seconds.
package units

import (
	"fmt"
	"strings"
)

// Dimension is a product of powers of the base units.
type Dimension struct {
	Bits, Seconds int
	// inBytes changes only how a volume is written.
	inBytes bool
}

// The dimensions that scenarios and results use.
var (
	Plain     = Dimension{}
	Time      = Dimension{Seconds: 1}
	Volume    = Dimension{Bits: 1}
	Rate      = Dimension{Bits: 1, Seconds: -1}
	PerVolume = Dimension{Bits: -1}
	// Bytes is Volume, for showing a value to someone who counts in bytes.
	Bytes = Dimension{Bits: 1, inBytes: true}
)

// Quantity is a value in base units. One written without a unit is Plain.
type Quantity struct {
	Value     float64
	Dimension Dimension
}

// Symbol is the base unit: "s", "bit", "bit/s", and empty for Plain.
func (d Dimension) Symbol() string {
	var above, below []string
	for _, base := range []struct {
		symbol string
		power  int
	}{{"bit", d.Bits}, {"s", d.Seconds}} {
		side, power := &above, base.power
		if power < 0 {
			side, power = &below, -power
		}
		if power == 1 {
			*side = append(*side, base.symbol)
		} else if power > 1 {
			*side = append(*side, fmt.Sprintf("%s^%d", base.symbol, power))
		}
	}
	numerator := strings.Join(above, "*")
	if numerator == "" && below != nil {
		numerator = "1"
	}
	return strings.Join(append([]string{numerator}, below...), "/")
}

// DimensionOf is the dimension with this Symbol, among Time, Volume and Rate;
// any other symbol is Plain.
func DimensionOf(symbol string) Dimension {
	for _, d := range []Dimension{Time, Volume, Rate} {
		if d.Symbol() == symbol {
			return d
		}
	}
	return Plain
}

// String names the dimension for a message: "a time", "a rate".
func (d Dimension) String() string {
	switch d {
	case Plain:
		return "a plain number"
	case Time:
		return "a time"
	case Volume:
		return "a volume"
	case Rate:
		return "a rate"
	}
	return "a quantity in " + d.Symbol()
}

func (d Dimension) example() string {
	switch d {
	case Time:
		return ", such as 2 ms"
	case Volume:
		return ", such as 1500 B"
	case Rate:
		return ", such as 10 Mbit/s"
	case PerVolume:
		return ", such as 1/(2 kbit)"
	}
	return ""
}

func (d Dimension) familiar() bool { return d == Plain || d == Time || d == Volume || d == Rate }

// times is d·other^power.
func (d Dimension) times(other Dimension, power int) Dimension {
	return Dimension{Bits: d.Bits + power*other.Bits, Seconds: d.Seconds + power*other.Seconds}
}
