package bounds

import (
	"fmt"
	"math"
	"slices"
)

func window(n *network, s *site) (backlogLaw, error) {
	if err := s.require(hasTraffic, continuousTime, hasBurstSource); err != nil {
		return backlogLaw{}, err
	}
	return windowLaw(n, s, asDeclared)
}

func windowBucket(n *network, s *site) (backlogLaw, error) { return windowLaw(n, s, byBucket) }

// windowLaw holds inside the network too, since what reaches a site in a window
// entered the network within that window and the longest wait on the way.
func windowLaw(n *network, s *site, describe form) (backlogLaw, error) {
	if err := s.require(hasTraffic, continuousTime, servedFirst, stationary, bursty); err != nil {
		return backlogLaw{}, err
	}
	if err := independentSources(s.flows); err != nil {
		return backlogLaw{}, err
	}
	c := s.Capacity
	for _, h := range s.hops {
		if n.upstream(h).err != nil {
			return backlogLaw{}, fmt.Errorf("needs a worst-case delay for %s on its way to %s", h.Name, s.Name)
		}
		if h.parent == nil && h.steady() {
			c -= h.class().rate()
		}
	}
	classes, _, err := s.lawClasses(describe, func(h *hop) float64 { return n.upstream(h).wait })
	if err != nil {
		return backlogLaw{}, err
	}
	u := &windowSum{
		mgf: newWindowMGF(classes), c: c, worst: n.worstBacklog(s), mostCells: min(max(cellsTimesHops/len(n.hops), fewCells), manyCells),
		known: map[cellEnd]float64{}, rungs: map[int]modes{}, levels: map[float64]float64{},
	}
	for _, k := range classes {
		u.sigma, u.lagged = max(u.sigma, k.Sigma), u.lagged+k.count*k.Rho*k.lag
	}
	if u.lagged >= u.worst {
		u.mostCells = 0 // no partition could improve on the worst case
	}
	return backlogLaw{curve: u}, nil
}

const (
	// A cell costs time for each flow, and every run computes the bounds. So a
	// large network gets fewer cells at each node, and looser bounds.
	manyCells, fewCells, cellsTimesHops = 200, 24, 24_000
	// θ is 2^(j/thetasPerOctave)/σ, for a j in this range.
	thetasPerOctave       = 8
	leastTheta, mostTheta = -40 * thetasPerOctave, 16 * thetasPerOctave
	// A cell with θc·length below shortCell gains little from a split, and so does
	// one whose term is exp(negligibleCell) times smaller than the largest.
	shortCell, negligibleCell = 0.7, 4
)

// windowSum cuts the lengths of windows into cells, and bounds the backlog by a
// sum of one exponential for each. Any cells and any θ give a bound at every
// level, but they are chosen for one. [Proofs, window]
type windowSum struct {
	mgf *windowMGF
	c   float64
	// sigma is the largest, lagged the mean volume that the lags add, and worst the largest backlog.
	sigma, lagged, worst float64
	mostCells            int

	known  map[cellEnd]float64
	rungs  map[int]modes
	levels map[float64]float64
}

type cellEnd struct {
	t float64
	j int
}

// cell is the windows of lengths from one time to another, which may be +Inf.
type cell struct {
	from, to float64
	// term is the cell's, before its weight, at the θ of index j.
	j    int
	term mode
}

func (u *windowSum) logAt(b float64) float64 {
	switch {
	case b >= u.worst:
		return logZero
	case b < u.lagged:
		return 0
	}
	logP, ok := u.levels[b]
	if !ok {
		logP = u.partition(func(m mode) float64 { return m.logAt(b) }, func([]cell) float64 { return b }).logAt(b)
		u.levels[b] = logP
	}
	return logP
}

// level takes the sum that was made for a tail near logP: one for each doubling of
// the exponent costs under 2% of the level, and serves all flows and quantiles.
func (u *windowSum) level(logP float64) float64 {
	const manyTerms = 2 // a sum is some e² times its largest term
	return min(u.worst, u.rung(int(math.Round(math.Log2(manyTerms-min(0, logP))))).level(logP))
}

func (u *windowSum) area(logCap float64) float64 {
	return min(u.worst*math.Exp(logCap), u.rung(2).area(logCap))
}

// rung is the sum whose terms fall to exp(−2^k) at the lowest level.
func (u *windowSum) rung(k int) modes {
	if u.rungs[k] == nil {
		reach := func(m mode) float64 { return (m.logWeight + math.Exp2(float64(k))) / m.decay }
		u.rungs[k] = u.partition(reach, func(cells []cell) (b float64) {
			for _, c := range cells {
				b = max(b, reach(c.term))
			}
			return b
		})
	}
	return u.rungs[k]
}

// partition gives each cell the θ of least cost, and keeps splitting the cell
// whose term is largest at a level.
func (u *windowSum) partition(cost func(mode) float64, level func([]cell) float64) modes {
	cells := []cell{u.tune(cell{to: math.Inf(1)}, cost)}
	for len(cells) < u.mostCells {
		i := u.worstCell(cells, level(cells))
		if i < 0 {
			break
		}
		first, second := cells[i], cells[i]
		if first.to = (first.from + first.to) / 2; math.IsInf(first.to, 1) {
			first.to = max(2*first.from, u.sigma/u.c)
		}
		second.from = first.to
		cells[i] = u.tune(second, cost)
		cells = slices.Insert(cells, i, u.tune(first, cost))
	}
	return u.sum(cells)
}

// worstCell is the one to split next, or −1.
func (u *windowSum) worstCell(cells []cell, b float64) int {
	const nearOne = -0.5
	worst, itsTerm, largest := -1, logZero, logZero
	for i, c := range cells {
		term := c.term.logAt(b)
		largest = max(largest, term)
		if term > itsTerm && (term > nearOne || c.term.decay*u.c*(c.to-c.from) > shortCell) {
			worst, itsTerm = i, term
		}
	}
	if itsTerm < largest-negligibleCell {
		return -1
	}
	return worst
}

// sum weighs the cells' terms, and adds up those of one θ.
func (u *windowSum) sum(cells []cell) modes {
	var sum modes
	for i, c := range cells {
		if i+1 < len(cells) && cells[i+1].j <= c.j {
			c.term.logWeight += math.Log(-math.Expm1(-c.term.decay * u.c * (c.to - c.from)))
		}
		if same := slices.IndexFunc(sum, func(m mode) bool { return m.decay == c.term.decay }); same >= 0 {
			sum[same].logWeight = modes{sum[same], c.term}.logAt(0)
		} else {
			sum = append(sum, c.term)
		}
	}
	return sum
}

// tune walks from a cell's θ to that of least cost, in steps that grow while they gain.
func (u *windowSum) tune(c cell, cost func(mode) float64) cell {
	for c.term = u.term(c, c.j); math.IsInf(c.term.logWeight, 1) && c.j > leastTheta; c.term = u.term(c, c.j) {
		c.j -= thetasPerOctave
	}
	least := cost(c.term)
	moves := func(step int) bool {
		j := min(max(c.j+step, leastTheta), mostTheta)
		term := u.term(c, j)
		if !(cost(term) < least) {
			return false
		}
		c.j, c.term, least = j, term, cost(term)
		return true
	}
	for step := 1; step > 0; {
		if moves(step) || moves(-step) {
			step *= 2
		} else {
			step /= 2
		}
	}
	return c
}

func (u *windowSum) term(c cell, j int) mode {
	theta := math.Exp2(float64(j)/thetasPerOctave) / u.sigma
	if math.IsInf(c.to, 1) {
		burst, rate := u.mgf.line(theta)
		if !(rate < u.c) {
			return mode{math.Inf(1), theta}
		}
		return mode{theta*(burst-(u.c-rate)*c.from) - math.Log1p(-rate/u.c), theta}
	}
	end := cellEnd{c.to, j}
	logM, ok := u.known[end]
	if !ok {
		logM = u.mgf.log(c.to, theta)
		u.known[end] = logM
	}
	return mode{logM - theta*u.c*c.from, theta}
}
