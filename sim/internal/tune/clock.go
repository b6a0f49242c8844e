package tune

import (
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// burst is one that may pass so quickly that rounding its ends changes its volume.
type burst struct {
	flow, remedy string
	// length is how long it lasts, and time how far the clock runs.
	length, time float64
}

// shortestBurst looks at where each flow enters. A batch has no length, until it leaves its first queue.
func (p *Problem) shortestBurst(s Span) burst {
	b := burst{length: math.Inf(1), time: max(s.Warmup, s.Horizon)}
	for _, hop := range p.Net.Hops {
		if hop.Parent != nil || p.Net.Spec.Slot > 0 {
			continue
		}
		flow := p.Profiles[hop.Flow.Index]
		rate, remedy := flow.Peak, "leave out its peak, so that a burst comes at once"
		if shape := hop.Flow.Shape; math.IsInf(rate, 1) && shape != nil {
			rate, remedy = shape.Peak, "leave out its shaper's peak"
		}
		if math.IsInf(rate, 1) && len(hop.Children) > 0 {
			rate, remedy = hop.Queue.Capacity, fmt.Sprintf("lower the capacity of %q", hop.Queue.Name)
		}
		if length := flow.Grain / rate; length > 0 && length < b.length {
			b.flow, b.remedy, b.length = hop.Flow.Name, remedy, length
		}
	}
	return b
}

// rounding is the share of the burst's volume that one rounding of the clock can add or take.
func (b burst) rounding() float64 { return 0x1p-53 * b.time / b.length }

func (b burst) refusal() error {
	if b.rounding() <= threshold.MostBurstRounding {
		return nil
	}
	return &Refusal{fmt.Sprintf("flow %q", b.flow), fmt.Sprintf(
		"a burst lasts %.2g, which is beyond the precision of the clock in a replication of %.3g; %s, or set a shorter horizon", b.length, b.time, b.remedy)}
}

func (b burst) warning() []string {
	if b.rounding() <= threshold.MeanStepError {
		return nil
	}
	return []string{fmt.Sprintf("A burst of %q is so short that rounding of the clock can change its volume by %.2g%%, which the intervals leave out; "+
		"to avoid that, %s, or set a shorter horizon.", b.flow, 100*b.rounding(), b.remedy)}
}

// Rounding is the relative error allowed for floating point. A burst has two ends.
func (p *Problem) Rounding(s Span) float64 {
	return max(threshold.RoundingError, 2*p.shortestBurst(s).rounding())
}
