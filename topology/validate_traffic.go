package topology

import (
	"fmt"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/traits"
	"github.com/fluidsim/fluidsim/sources"
)

func (c checker) checkTraffic(flow Flow, slot float64) {
	if flow.Count < 0 {
		c.report("count", "count cannot be negative, and is %d", flow.Count)
	}
	before := len(*c.problems)
	switch {
	case flow.Source != nil:
		c.checkSource(flow.Source, slot)
	case flow.SBB == nil:
		c.report("source", "the flow needs a source, or an sbb declaration")
	case flow.Shape != nil:
		c.report("shape", "shape needs a source to act on")
	}
	source := flow.Source
	if len(*c.problems) > before {
		source = nil
	}
	if flow.Shape != nil {
		c.checkShape(*flow.Shape, source)
	}
	if flow.SBB != nil {
		c.checkSBB(*flow.SBB, source)
	}
}

func (c checker) checkSource(source sources.Source, slot float64) {
	const unknown = "a source must be a value of a type of package sources, and this is a %T"
	if traits.Of(source).Name == "" {
		c.report("source", unknown, source)
		return
	}
	switch s := source.(type) {
	case sources.OnOff:
		c.checkBursts(s.Sigma, s.Rho, s.Peak)
		c.nonNegative("plateau", s.Plateau)
		c.checkPhase(s.Phase)
	case sources.Extremal:
		c.checkBursts(s.Sigma, s.Rho, s.Peak)
		c.checkPhase(s.Phase)
		c.nonNegative("level", s.Level)
		if s.Maximize != sources.MeanDelay && s.Maximize != sources.Overflow {
			c.report("maximize", "unknown objective %d", s.Maximize)
		}
	case sources.ExpOff:
		c.checkBursts(s.Sigma, s.Rho, s.Peak)
	case sources.Markov:
		c.checkBursts(s.Sigma, s.Rho, s.Peak)
	case sources.Constant:
		c.positive("rho", s.Rho)
	case sources.Packets:
		c.checkPackets(s)
	case sources.Modulated:
		c.checkModulated(s, slot)
	case sources.Trace:
		c.checkTrace(s)
	case sources.Schedule:
		c.checkSchedule(s)
	default:
		c.report("source", unknown, source)
	}
}

func (c checker) checkBursts(sigma, rho, peak float64) {
	if sigma == 0 {
		c.report("sigma", "sigma must be above 0; for traffic without bursts use the source constant")
	} else {
		c.positive("sigma", sigma)
	}
	if c.positive("rho", rho) && !math.IsInf(peak, 1) && c.nonNegative("peak", peak) && peak <= rho*(1+rounding) {
		c.report("peak", "peak (%v) must be above rho (%v); without a peak, a burst arrives at once", rate(peak), rate(rho))
	}
}

func (c checker) checkPhase(phase sources.Phase) {
	if phase < sources.Random || phase > sources.Interleaved {
		c.report("phase", "unknown phase %d", phase)
	}
}

func (c checker) checkPackets(s sources.Packets) {
	const maxTokens = 1_000_000
	c.positive("rho", s.Rho)
	c.checkPhase(s.Phase)
	sigmaValid := c.nonNegative("sigma", s.Sigma)
	if c.positive("packet", s.Packet) && sigmaValid && s.Sigma/s.Packet > maxTokens {
		c.report("sigma", "the bucket holds %.4g packets, and the limit is %d; use the source onoff", s.Sigma/s.Packet, maxTokens)
	}
}

func (c checker) checkModulated(s sources.Modulated, slot float64) {
	before, states := len(*c.problems), len(s.Transitions)
	if slot == 0 {
		c.report("source", "a modulated source moves once a slot; set run.slot")
	} else if s.Slot != slot {
		c.report("source", "the source's slot (%g) must be the network's (%g)", s.Slot, slot)
	}
	if states == 0 {
		c.report("transitions", "transitions needs a row for each state, and has none")
	} else if len(s.Arrivals) != states {
		c.report("arrivals", "arrivals needs an entry for each of the %d states, and has %d", states, len(s.Arrivals))
	}
	for state, row := range s.Transitions {
		key := fmt.Sprint("transitions.", state)
		if len(row) != states {
			c.report(key, "row %d of transitions needs an entry for each of the %d states, and has %d", state+1, states, len(row))
			continue
		}
		c.checkDistribution(key, fmt.Sprintf("row %d of transitions", state+1), row)
	}
	for state, outcomes := range s.Arrivals {
		key := fmt.Sprint("arrivals.", state)
		var probabilities []float64
		for _, outcome := range outcomes {
			if !(0 <= outcome.Volume && outcome.Volume <= largest) {
				c.report(key, "state %d has the volume %g; volumes must be between 0 and %g", state+1, outcome.Volume, largest)
			}
			probabilities = append(probabilities, outcome.Probability)
		}
		c.checkDistribution(key, fmt.Sprintf("the arrivals of state %d", state+1), probabilities)
	}
	switch {
	case len(*c.problems) > before:
	case !hasCommonState(s.Transitions) || s.Stationary() == nil:
		c.report("transitions", "the chain has no single stationary distribution; some state must be reachable from every other")
	case !(s.MeanRate() > 0):
		c.report("arrivals", "the source sends nothing in the long run")
	}
}

// hasCommonState reports whether some state can be reached from all, which is
// when the stationary distribution is unique. Rounding hides this from a solver.
func hasCommonState(transitions [][]float64) bool {
	var leads []bool
	var markLeadingTo func(state int)
	markLeadingTo = func(state int) {
		leads[state] = true
		for from, row := range transitions {
			if row[state] > 0 && !leads[from] {
				markLeadingTo(from)
			}
		}
	}
	// If there is such a state, the last search that finds anything new starts from one.
	leads = make([]bool, len(transitions))
	last := 0
	for state := range transitions {
		if !leads[state] {
			markLeadingTo(state)
			last = state
		}
	}
	clear(leads)
	markLeadingTo(last)
	return !slices.Contains(leads, false)
}

func (c checker) checkDistribution(key, what string, probabilities []float64) {
	sum := 0.0
	for _, p := range probabilities {
		if !(0 <= p && p <= 1) {
			c.report(key, "%g, in %s, is not a probability", p, what)
			return
		}
		sum += p
	}
	if math.Abs(sum-1) > 1e-9 {
		c.report(key, "the probabilities in %s sum to %.10g, not 1; fractions such as 1/3 are allowed", what, sum)
	}
}

func (c checker) checkTrace(s sources.Trace) {
	c.nonNegative("rho", s.Rho)
	switch {
	case len(s.Times) != len(s.Sizes):
		c.report("file", "the trace has %d times and %d sizes", len(s.Times), len(s.Sizes))
	case len(s.Times) < 2 || !slices.IsSorted(s.Times) || !(s.Period() > 0 && s.Period() <= largest):
		c.report("file", "a trace needs records in order of time, at two different times at least")
	case !(slices.Min(s.Sizes) >= 0 && s.MeanRate() > 0 && s.MeanRate() <= largest):
		c.report("file", "a trace needs finite sizes, none negative and not all zero")
	case s.Fluid && (s.Sizes[len(s.Sizes)-1] != 0 || len(slices.Compact(slices.Clone(s.Times))) < len(s.Times)):
		c.report("file", "a fluid trace needs times that all differ, and the size 0 at the last, which ends it")
	case s.Rho > 0 && s.Rho < s.MeanRate()*(1-rounding):
		c.report("rho", "rho (%v) is below the trace's mean rate (%v)", rate(s.Rho), rate(s.MeanRate()))
	}
}

func (c checker) checkSchedule(s sources.Schedule) {
	if len(s.Times) != len(s.Volumes) {
		c.report("points", "the schedule has %d times and %d volumes", len(s.Times), len(s.Volumes))
		return
	}
	var time, volume float64
	for i := range s.Times {
		key := fmt.Sprint("points.", i)
		switch {
		case !(0 <= s.Times[i] && s.Times[i] <= largest && 0 <= s.Volumes[i] && s.Volumes[i] <= largest):
			c.report(key, "point %d needs a time and a volume between 0 and %g", i+1, largest)
		case s.Times[i] < time:
			c.report(key, "point %d is earlier than the one before; list the points in order of time", i+1)
		case s.Volumes[i] < volume:
			c.report(key, "point %d has less volume than the one before; give the volume sent so far, which never falls", i+1)
		case i > 0 && s.Times[i] > time && (s.Volumes[i]-volume)/(s.Times[i]-time) > largest:
			c.report(key, "point %d needs a rate above %g; for a batch, give it the time of the one before", i+1, largest)
		default:
			time, volume = s.Times[i], s.Volumes[i]
			continue
		}
		return
	}
	if volume == 0 {
		c.report("points", "the schedule sends nothing; it needs a point with a volume above 0")
	}
}

// checkShape compares the shaper with the source unless that is nil.
func (c checker) checkShape(shape sources.Envelope, source sources.Source) {
	c.nonNegative("shape.sigma", shape.Sigma)
	if !c.positive("shape.rho", shape.Rho) {
		return
	}
	if !math.IsInf(shape.Peak, 1) && c.nonNegative("shape.peak", shape.Peak) && shape.Peak < shape.Rho {
		c.report("shape.peak", "shape.peak (%v) must be at least shape.rho (%v)", rate(shape.Peak), rate(shape.Rho))
	}
	if source == nil {
		return
	}
	mean := source.MeanRate()
	if _, regulated := source.Envelope(); shape.Rho < mean*(1-rounding) || !regulated && shape.Rho <= mean*(1+rounding) {
		c.report("shape.rho", "the shaper is overloaded: the source brings %v and shape.rho is %v; raise shape.rho",
			rate(mean), rate(shape.Rho))
		(*c.problems)[len(*c.problems)-1].Overloaded = true
	}
}

// checkSBB compares the declaration with the source unless that is nil.
func (c checker) checkSBB(sbb sources.SBB, source sources.Source) {
	if c.positive("sbb.rate", sbb.Rate) && source != nil && sbb.Rate < source.MeanRate()*(1-rounding) {
		c.report("sbb.rate", "sbb.rate (%v) is below the source's mean rate (%v), so the declaration cannot hold",
			rate(sbb.Rate), rate(source.MeanRate()))
	}
	if len(sbb.Terms) == 0 {
		c.report("sbb.terms", "sbb needs at least one term")
	}
	for i, term := range sbb.Terms {
		key := fmt.Sprintf("sbb.terms.%d.", i)
		c.positive(key+"factor", term.Factor)
		c.positive(key+"decay", term.Decay)
		c.positive(key+"shape", term.Shape)
	}
}
