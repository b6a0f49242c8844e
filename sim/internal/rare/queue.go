package rare

import (
	"errors"
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// rounding is the relative difference below which two volumes or rates are equal.
const rounding = 1e-12

// A model is the stationary law of one copy of a source, backwards in time.
type model interface {
	// logMGF is log E exp(θ·A(t)).
	logMGF(theta, t float64) float64
	// most is the largest possible A(t).
	most(t float64) float64
	// tilt is the law of count copies up to the horizon, with a density
	// proportional to exp(θ·A(t)) against the true one.
	tilt(count int, theta, t, horizon float64) law
}

// A law adds random traffic to a past.
type law interface {
	draw(p *past, r *random.Stream)
}

// class is all the copies of one source.
type class struct {
	model
	count int
	// bucket has the source's parameters; only a periodic source keeps to it.
	bucket sources.Envelope
	// period is +Inf for a source that is not periodic.
	period float64
}

func (c class) periodic() bool { return !math.IsInf(c.period, 1) }

// queue is a node, its traffic and the level in question.
type queue struct {
	capacity, buffer, level float64
	classes                 []class
	// steady is the rate of the constant sources, and meanRate that of all.
	steady, meanRate float64
}

func newQueue(node topology.Node, flows []topology.Flow, level float64) (*queue, error) {
	q := &queue{capacity: node.Capacity, buffer: node.Limit(), level: level}
	position := map[sources.Source]int{}
	for _, flow := range flows {
		if flow.Count == 0 {
			continue
		}
		c, err := classOf(flow)
		if err != nil {
			return nil, fmt.Errorf("flow %q %w", flow.Name, err)
		}
		q.meanRate += flow.Rate()
		if c.model == nil {
			q.steady += flow.Rate()
			continue
		}
		if node.Buffer != nil && level < q.buffer && math.IsInf(c.bucket.Peak, 1) {
			return nil, fmt.Errorf("flow %q sends batches into a finite buffer, which importance sampling does not cover", flow.Name)
		}
		if i, seen := position[flow.Source]; seen {
			q.classes[i].count += c.count
			continue
		}
		position[flow.Source] = len(q.classes)
		q.classes = append(q.classes, c)
	}
	if q.meanRate >= q.capacity && !q.outOfReach() {
		return nil, errors.New("importance sampling needs a load below 1")
	}
	return q, nil
}

// classOf gives a class without a model for a flow that sends at a steady rate.
func classOf(flow topology.Flow) (class, error) {
	if flow.Shape != nil {
		return class{}, errors.New("is shaped, and importance sampling does not cover shapers")
	}
	c := class{count: flow.Count, period: math.Inf(1)}
	switch s := flow.Source.(type) {
	case sources.Constant:
	case sources.OnOff:
		if s.Phase != sources.Random {
			return c, errors.New("has fixed phases, and importance sampling needs random ones")
		}
		c.model, c.bucket, c.period = newPeriodic(s), sources.Envelope{Sigma: s.Sigma, Rho: s.Rho, Peak: s.Peak}, s.Period()
	case sources.Markov:
		c.model, c.bucket = newMarkov(s), sources.Envelope(s)
	case sources.ExpOff:
		c.model, c.bucket = newExpOff(s), sources.Envelope(s)
	default:
		return c, errors.New("is not onoff, exp-off, markov or constant, the sources that importance sampling covers")
	}
	if c.bucket.Sigma == 0 || c.bucket.Rho == 0 || c.bucket.Peak <= c.bucket.Rho {
		c.model = nil
	}
	return c, nil
}

// outOfReach reports that the buffer, or the sources' envelopes, keep the
// backlog within the level.
func (q *queue) outOfReach() bool {
	if q.level >= q.buffer {
		return true
	}
	lasting := q.steady
	for _, c := range q.classes {
		if c.periodic() {
			lasting += float64(c.count) * c.bucket.Rho
		} else {
			lasting += float64(c.count) * c.bucket.Peak
		}
	}
	if lasting > q.capacity*(1+rounding) {
		return false
	}
	// The envelope is concave, so it is farthest above the service at a corner.
	for _, corner := range q.classes {
		t := corner.bucket.BurstTime()
		if corner.periodic() && q.envelope(t) > q.needed(t)*(1+rounding) {
			return false
		}
	}
	return true
}

func (q *queue) envelope(t float64) float64 {
	volume := q.steady * t
	for _, c := range q.classes {
		if c.periodic() && t >= c.bucket.BurstTime() {
			volume += float64(c.count) * (c.bucket.Sigma + c.bucket.Rho*t)
		} else {
			volume += float64(c.count) * c.bucket.Peak * t
		}
	}
	return volume
}

// needed is the volume that a window t must exceed to lift the backlog above the level.
func (q *queue) needed(t float64) float64 { return q.level + q.capacity*t }

// canExceed reports whether a window t can bring more than volume.
func (q *queue) canExceed(t, volume float64) bool {
	most := q.steady * t
	for _, c := range q.classes {
		most += float64(c.count) * c.most(t)
	}
	return most > volume*(1+rounding)
}

// drift is the offered rate less the capacity. Peaks that add up to the capacity
// must not fill the queue by rounding.
func (q *queue) drift(rate float64) float64 {
	if math.Abs(rate-q.capacity) <= q.capacity*rounding {
		return 0
	}
	return rate - q.capacity
}

// events is about how many changes of rate and batches a time t holds.
func (q *queue) events(t float64) float64 {
	sum := 0.0
	for _, c := range q.classes {
		cycle := c.period
		if !c.periodic() {
			cycle = c.bucket.BurstVolume() / c.bucket.Rho
		}
		sum += 2 * float64(c.count) * t / cycle
	}
	return sum
}
