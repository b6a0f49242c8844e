package readable

import (
	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/metrics"
)

// Words gives the wording of a metric, and whether the metric is known.
func Words(metric metrics.Metric) (metrics.Description, bool) {
	wording, known := metric.Describe()
	if !known {
		wording.Title = Line(string(metric))
	}
	return wording, known
}

// Place is a short name for where a metric is measured: "link", "link, video"
// or "video, end to end".
func Place(metric metrics.Metric, node, flow string) string {
	switch {
	case flow == "":
		return Line(node)
	case metric == metrics.ShapingDelay:
		return Line(flow)
	case node == "":
		return Line(flow) + ", end to end"
	}
	return Line(node) + ", " + Line(flow)
}

// Subject names a row in a sentence: "overflow at link, level 10 kbit".
func Subject(key metrics.Key, u Units) string {
	text := Line(string(key.Metric))
	if key.Flow != "" {
		text += " of " + Line(key.Flow)
	}
	if key.Node != "" {
		text += " at " + Line(key.Node)
	} else if key.Metric != metrics.ShapingDelay {
		text += " from end to end"
	}
	if key.Metric.LevelDimension() != metrics.None {
		text += ", level " + Given(key.Level, u.Of(key.Metric.LevelDimension()))
	}
	return text
}

// Units says how a scenario writes its numbers, and so how its results are shown.
type Units struct {
	// Any is false for a scenario without units, and Bytes true for one that counts in bytes.
	Any, Bytes bool
}

// Of is the unit of a value or level.
func (u Units) Of(d metrics.Dimension) units.Dimension {
	switch {
	case u.Any && d == metrics.Time:
		return units.Time
	case u.Any && d == metrics.Volume:
		return u.OfParam(units.Volume.Symbol())
	}
	return units.Plain
}

// OfParam is the unit of a parameter whose base unit has this symbol.
func (u Units) OfParam(symbol string) units.Dimension {
	if d := units.DimensionOf(symbol); d != units.Volume || !u.Bytes {
		return d
	}
	return units.Bytes
}

// Given writes a number that the user chose, such as a level or a parameter,
// with enough digits to tell it from its neighbours.
func Given(value float64, d units.Dimension) string {
	digits := 6
	if d == units.Plain && value > 0.99 && value < 1 {
		digits = 13 // a quantile's nines all count
	}
	return units.ScaleFor(value, d).Format(value, digits)
}
