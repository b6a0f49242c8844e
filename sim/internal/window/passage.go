package window

import (
	"math"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// passage is a flow on its way through the network.
type passage struct {
	traffic.Profile
	// burst bounds the excess of all copies over their mean rate, and peak their
	// rate; either may be +Inf.
	burst, peak float64
	transient
}

// transient is the time after which traffic that began in an empty network is stationary.
type transient struct {
	// certain holds on every sample path, and may be +Inf.
	certain float64
	// The time that holds on all but negligibly few paths is fixed, plus the longest
	// relaxation time on the way, plus a share of the others: they are exponential
	// tails, and seldom all long together.
	fixed, longest, total float64
}

func (s transient) time() float64 {
	others := s.total - s.longest
	many := threshold.MeanRelaxation*others + threshold.RelaxationSpread*math.Sqrt(s.longest)*math.Sqrt(others)
	if many < threshold.OtherRelaxations*others {
		return min(s.certain, s.fixed+s.longest+many)
	}
	return min(s.certain, s.fixed+s.longest+threshold.OtherRelaxations*others)
}

func (s transient) latest(o transient) transient {
	return transient{max(s.certain, o.certain), max(s.fixed, o.fixed), max(s.longest, o.longest), max(s.total, o.total)}
}

func (s transient) then(certain, fixed, relaxation float64) transient {
	return transient{s.certain + certain + fixed, s.fixed + fixed, max(s.longest, relaxation), s.total + relaxation}
}

// enter describes a flow as it leaves its shapers.
func enter(flow *model.Flow, profile traffic.Profile) passage {
	p := passage{Profile: profile, burst: math.Inf(1), peak: profile.Copies * profile.Peak}
	if profile.Regulated {
		p.burst = profile.Copies * profile.Sigma
	}
	if flow.Shape == nil {
		return p
	}
	p.peak = min(p.peak, profile.Copies*flow.Shape.Peak)
	if profile.Regulated {
		p.transient = p.then(0, profile.Period, 0)
		return p
	}
	profile.Copies = 1
	shaper := queue{capacity: flow.Shape.Rho, limit: math.Inf(1), rate: profile.Rate, flows: []traffic.Profile{profile}}
	p.transient = p.then(math.Inf(1), 0, shaper.likelyTime())
	return p
}
