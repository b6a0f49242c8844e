package traces

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
)

// Flows is YAML to paste into a scenario: a regulated source with the bucket,
// and, as a comment, the trace itself, to be read from path with these options.
// The numbers are rounded up, so that the trace still conforms. Batches have the peak 0.
func Flows(b Bucket, peak float64, path string, o Options) string {
	rho := units.Exact(roundUp(b.Rho), units.Rate)
	replay := []string{"file: " + strconv.Quote(path)}
	for _, option := range [][2]string{
		{"time_column", o.TimeColumn}, {"size_column", o.SizeColumn}, {"time_unit", o.TimeUnit}, {"size_unit", o.SizeUnit},
		{"gaps", o.Gaps}, {"spread", o.Spread}, {"date_order", o.DateOrder},
	} {
		if key, value := option[0], option[1]; isDigits(value) {
			replay = append(replay, key+": "+value)
		} else if value != "" {
			replay = append(replay, key+": "+strconv.Quote(value))
		}
	}
	if o.Packet > 0 {
		replay = append(replay, "packet: "+units.Exact(o.Packet, units.Volume))
	}
	if len(o.Where) > 0 {
		conditions := make([]string, len(o.Where))
		for i, condition := range o.Where {
			conditions[i] = strconv.Quote(condition)
		}
		replay = append(replay, "where: ["+strings.Join(conditions, ", ")+"]")
	}
	fitted := fmt.Sprintf("onoff, sigma: %.0f B, rho: %s", wholeBytes(b.Sigma), rho)
	if peak > roundUp(b.Rho) {
		fitted += ", peak: " + units.Exact(roundUp(peak), units.Rate)
	} else if peak > 0 { // the bucket is never drawn on
		fitted = "constant, rho: " + rho
	}
	return fmt.Sprintf(`flows:
  - {name: fitted, path: [link], source: %s}
  # Or replay the trace itself:
  # - {name: replayed, path: [link], source: trace, %s, rho: %s}
`, fitted, strings.Join(replay, ", "), rho)
}

func wholeBytes(bits float64) float64 { return math.Ceil(bits / 8) }

// roundUp keeps five significant digits.
func roundUp(value float64) float64 {
	exponent := int(math.Floor(math.Log10(value))) - 4
	return units.Shift(math.Ceil(units.Shift(value, -exponent)), exponent)
}
