package bounds

import (
	"fmt"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/bounds/sbb"
)

// mostTerms is the length beyond which a bounding function is reduced before it
// goes on to the next node.
const mostTerms = 12

// slottedAnalysis carries bounding functions through a network, for one choice
// of the rates at which its sources are characterized.
type slottedAnalysis struct {
	slot   float64
	narrow family
	// input describes all the copies of a flow where they enter.
	input func(*flow) (sbb.Process, error)
	// output describes all that leaves a site, and also its backlog. onward is
	// the same with few terms.
	output, onward func(*site) (sbb.Process, error)
}

// needsRate is true of a flow that has a bounding function for any rate above its mean.
func needsRate(f *flow) bool { return !f.regulated && f.SBB == nil }

// declared is true of a flow that enters the network as its declaration describes it.
func declared(f *flow) bool { return f.SBB != nil && f.Shape == nil }

func newSlottedAnalyses(n *network, narrow family) []*slottedAnalysis {
	shares := slackShares
	if !slices.ContainsFunc(n.flows, needsRate) {
		shares = shares[:1]
	}
	room := rateRoom(n)
	analyses := make([]*slottedAnalysis, len(shares))
	for i, share := range shares {
		a := &slottedAnalysis{slot: n.slot, narrow: narrow}
		a.input = cached(func(f *flow) (sbb.Process, error) {
			p, err := a.characterize(f, f.mean/float64(f.Count)*(1+share*room[f]))
			return p.Times(f.Count), err
		})
		a.output = cached(a.cross)
		a.onward = cached(func(s *site) (sbb.Process, error) {
			p, err := a.output(s)
			if p.Bound.Len() > mostTerms {
				p.Bound = p.Bound.Reduce()
			}
			return p, err
		})
		analyses[i] = a
	}
	return analyses
}

// rateRoom is the fraction by which each flow that needs a rate can raise it
// above its mean, if all at a node do so alike. Overloaded nodes set no limit.
func rateRoom(n *network) map[*flow]float64 {
	const ample = 1e6
	room := map[*flow]float64{}
	for _, f := range n.flows {
		room[f] = ample
	}
	for _, s := range n.sites {
		slack, free := s.Capacity, 0.0
		for _, f := range s.flows {
			switch {
			case declared(f):
				slack -= float64(f.Count) * f.SBB.Rate
			case f.regulated:
				slack -= f.class().rate()
			default:
				slack, free = slack-f.mean, free+f.mean
			}
		}
		for _, f := range s.flows {
			if slack > 0 && free > 0 {
				room[f] = math.Min(room[f], slack/free)
			}
		}
	}
	return room
}

// characterize describes one copy of a flow. The rate is for a flow that needs one.
func (a *slottedAnalysis) characterize(f *flow, rate float64) (sbb.Process, error) {
	var bound sbb.Function
	switch {
	case declared(f):
		rate, bound = f.SBB.Rate, sbb.NewFunction(f.SBB.Terms...)
	case f.regulated:
		return sbb.Process{Rate: f.envelope.Rho * a.slot, Offset: f.envelope.Sigma, OfBacklog: true}, nil
	default:
		var err error
		if bound, err = sbb.Characterize(f.Source, rate); err != nil {
			return sbb.Process{}, fmt.Errorf("needs more capacity to spare on the path of %s", f.Name)
		}
	}
	bound, ok := a.narrow(bound)
	if !ok {
		return sbb.Process{}, fmt.Errorf("needs exponential tails, and %s declares a shape below 1", f.Name)
	}
	return sbb.Process{Rate: rate * a.slot, Bound: bound, OfBacklog: !declared(f)}, nil
}

func (a *slottedAnalysis) cross(s *site) (sbb.Process, error) {
	if err := servedFirst(s); err != nil {
		return sbb.Process{}, err
	}
	parts, err := a.arriving(nil, s.entering, s.links)
	if err != nil {
		return sbb.Process{}, err
	}
	output, ok := sbb.Sum(parts...).Through(s.Capacity * a.slot)
	if !ok {
		return output, fmt.Errorf("needs the flows' upper rates to sum to less than the capacity of %s", s.Name)
	}
	return output, nil
}

// arriving appends processes whose sum bounds what some flows bring to one node.
func (a *slottedAnalysis) arriving(parts []sbb.Process, entering []*flow, links []*link) ([]sbb.Process, error) {
	for _, f := range entering {
		p, err := a.input(f)
		if err != nil {
			return nil, err
		}
		parts = append(parts, p)
	}
	for _, l := range links {
		var err error
		if parts, err = a.leaving(parts, l); err != nil {
			return nil, err
		}
	}
	return parts, nil
}

// leaving appends processes whose sum bounds what a link carries.
func (a *slottedAnalysis) leaving(parts []sbb.Process, l *link) ([]sbb.Process, error) {
	s := l.from
	output, err := a.onward(s)
	switch {
	case err != nil && s.Buffer != nil: // overloaded or not, it sends no more than this
		return append(parts, sbb.Process{Rate: s.Capacity * a.slot, OfBacklog: true}), nil
	case err != nil:
		return nil, err
	case len(l.hops) == len(s.hops):
		return append(parts, output), nil
	}
	// In any interval, some of the flows send no more than they receive plus the
	// whole backlog at its start.
	output.Rate, output.OfBacklog = 0, false
	parents := make([]*hop, len(l.hops))
	for i, h := range l.hops {
		parents[i] = h.parent
	}
	entering, links := byOrigin(parents)
	return a.arriving(append(parts, output), entering, links)
}
