package bounds

import (
	"math"
	"slices"
	"sort"

	"github.com/fluidsim/fluidsim/bounds/internal/solve"
)

// burstClass is a class as the bound by bursts sees it. [Proofs, bursts]
type burstClass struct {
	count, rho float64
	place
	// A removable source sends at most Y + r·t in every window that matters.
	removable bool
	r         float64
}

// burstQueue bounds the backlog by exp(−θb)·ΠC, for each θ on a grid.
type burstQueue struct {
	classes []burstClass
	c       float64
	// From least up to most, θ needs factors C above 1.
	least, most float64
	tilts       map[int]burstTilt
}

// burstTilt is the bound at one θ. The classes' shares of the capacity follow from u.
type burstTilt struct {
	mode
	u float64
}

func bursts(_ *network, s *site) (backlogLaw, error) {
	if err := s.require(atIngress, hasBurstSource); err != nil {
		return backlogLaw{}, err
	}
	return burstLaw(s, asDeclared)
}

func burstsBucket(_ *network, s *site) (backlogLaw, error) { return burstLaw(s, byBucket) }

func burstLaw(s *site, describe form) (backlogLaw, error) {
	if err := s.require(atIngress, bursty, independent); err != nil {
		return backlogLaw{}, err
	}
	classes, classOf, err := s.lawClasses(describe, noLag)
	if err != nil {
		return backlogLaw{}, err
	}
	q := newBurstQueue(classes, s.spare)
	return backlogLaw{curve: burstCurve{q, nil}, seenBy: func(h *hop) curve {
		if i, ok := classOf[h]; ok {
			return burstCurve{q, &q.classes[i]}
		}
		return burstCurve{q, nil} // the other flows' backlog does not depend on a steady one
	}}, nil
}

func newBurstQueue(classes []lawClass, c float64) *burstQueue {
	q := &burstQueue{c: c, tilts: map[int]burstTilt{}}
	tau, limit, left := longestWindow(classes, c), math.Inf(1), c
	var all, staying []burstRate
	for _, k := range classes {
		b := newBurstClass(k, tau)
		term := burstRate{b.count * b.rho, b.place}
		if all = append(all, term); !b.removable {
			staying = append(staying, term)
		}
		q.classes, limit, left = append(q.classes, b), min(limit, steepest/b.size), left-b.count*b.r
	}
	q.least, q.most = largestExponent(all, c, limit), largestExponent(staying, left, limit)
	return q
}

// longestWindow is a τ in which the sources cannot send more than cτ, or +Inf.
func longestWindow(classes []lawClass, c float64) float64 {
	var bursts, longest float64
	var counted []lawClass
	for _, k := range classes {
		switch {
		case !k.regulated():
			return math.Inf(1)
		case k.pattern == periodic && k.plateau == 0:
			counted, longest = append(counted, k), max(longest, k.period())
		default:
			bursts, c = bursts+k.count*k.Sigma, c-k.count*k.Rho
		}
	}
	// Near full load the steps can be tiny, and no τ at all costs little there.
	const mostSteps = 1000
	for tau, step := 0.0, 0; tau <= longest && step < mostSteps; step++ {
		volume := bursts
		for _, k := range counted {
			volume += k.count * k.BurstVolume() * (math.Floor(tau/k.period()*(1+1e-12)) + 1)
		}
		if volume/c <= tau {
			return tau
		}
		tau = volume / c
	}
	return math.Inf(1)
}

func newBurstClass(k lawClass, tau float64) burstClass {
	b := burstClass{count: k.count, rho: k.Rho, place: k.place()}
	switch {
	case k.pattern == anyRegulated:
		b.removable, b.r, b.size = true, k.Rho, k.Sigma
	case k.pattern == periodic && k.plateau == 0:
		b.removable = true
		if tau >= k.silence()*(1-1e-12) { // a window can reach the burst before
			if b.r = k.Rho; !k.batches() {
				b.r = min(k.Rho, k.Peak*(1-k.silence()*(1-1e-12)/tau))
			}
		}
		b.size *= 1 - b.r/k.Peak
	}
	return b
}

// share is the capacity that a class gets. It falls from count·ρκ at u = 0 toward count·r.
func (k burstClass) share(rhoKappa, u float64) float64 {
	switch {
	case !k.removable:
		return k.count * rhoKappa
	case k.r == 0:
		return k.count / (1/rhoKappa + u)
	}
	return k.count / (math.Exp(-k.r*u)/rhoKappa - math.Expm1(-k.r*u)/k.r)
}

// logFactor is log C, the product over k < count of max(1, (count−k)·ρκ/(share − k·r)).
func (k burstClass) logFactor(rhoKappa, u float64) float64 {
	share := k.share(rhoKappa, u)
	if !k.removable || u == 0 || share >= k.count*rhoKappa {
		return 0
	}
	factors := min(k.count, math.Ceil((k.count*rhoKappa-share)/(rhoKappa-k.r)))
	return factors*math.Log(k.count*rhoKappa/share) + logDescent(k.count, factors) - logDescent(share/k.r, factors)
}

// logDescent is the logarithm of the product of 1 − k/x over k < terms.
func logDescent(x, terms float64) float64 {
	switch y := x - terms; {
	case math.IsInf(x, 1):
		return 0
	case y > 1000: // Stirling's series, since the two gammas would cancel
		return -(y+0.5)*math.Log1p(-terms/x) - terms + (1/x-1/y)/12
	default:
		return solve.LogGamma(x+1) - solve.LogGamma(y+1) - terms*math.Log(x)
	}
}

// The grid of θ is geometric in its distance from both ends, where the bound changes fastest.
const (
	tiltsPerOctave = 16
	firstOctave    = -14
	tilts          = 40 * tiltsPerOctave
)

func (q *burstQueue) tilt(j int) burstTilt {
	t, ok := q.tilts[j]
	if !ok {
		theta := q.least
		if span := q.most - q.least; j > 0 && span > 0 {
			x := math.Exp2(firstOctave+float64(j)/tiltsPerOctave) * min(q.least, span)
			theta += span * x / (x + span)
		}
		t = q.tiltAt(theta)
		q.tilts[j] = t
	}
	return t
}

func (q *burstQueue) tiltAt(theta float64) burstTilt {
	rhoKappas := make([]float64, len(q.classes))
	for i, k := range q.classes {
		rhoKappas[i] = k.rho * k.kappa(theta)
	}
	excess := func(u float64) float64 {
		total := 0.0
		for i, k := range q.classes {
			total += k.share(rhoKappas[i], u)
		}
		return 1 - q.c/total
	}
	t := burstTilt{mode: mode{decay: theta}}
	if theta == q.least || excess(0) <= 0 {
		return t
	}
	lo, hi := 0.0, 1/q.c
	for ; excess(hi) > 0; lo, hi = hi, 16*hi {
		if hi > 1e30/q.c {
			return q.tilt(0) // only rounding keeps the shares from fitting
		}
	}
	t.u = solve.Falling(excess, lo, hi, 1e-12)
	for i, k := range q.classes {
		t.logWeight += k.logFactor(rhoKappas[i], t.u)
	}
	return t
}

// burstCurve is the backlog that the fluid of a class finds, or with none, that at any time.
type burstCurve struct {
	*burstQueue
	class *burstClass
}

// best searches the grid by bisection, since each objective falls and then rises with θ.
func (c burstCurve) best(objective func(mode) float64) float64 {
	at := func(j int) float64 {
		t := c.tilt(j)
		if k := c.class; k != nil {
			// The class's own term of the recursion: κ over the first factor of its C.
			t.logWeight += math.Log(k.share(k.rho*k.kappa(t.decay), t.u) / (k.count * k.rho))
		}
		return objective(t.mode)
	}
	if !slices.ContainsFunc(c.classes, func(k burstClass) bool { return k.removable }) {
		return at(0)
	}
	return at(sort.Search(tilts, func(j int) bool { return at(j) <= at(j+1) }))
}

func (c burstCurve) logAt(b float64) float64 {
	return c.best(func(m mode) float64 { return m.logAt(b) })
}

func (c burstCurve) level(logP float64) float64 {
	return c.best(func(m mode) float64 { return m.level(logP) })
}

func (c burstCurve) area(logCap float64) float64 {
	return c.best(func(m mode) float64 { return m.area(logCap) })
}
