package plan

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/topology"
)

const (
	simulationGrid   = 9
	defaultTolerance = 0.01
	// closeEnough is the factor by which a run may lack precision and not be done again.
	closeEnough = 1.3
)

// simulator runs the scenario at the values that a search asks for. All runs
// have one seed, so that neighbouring values differ by the parameter, not by luck.
type simulator struct {
	*planner
	runs map[float64]run
	// chancy is set once a run has shown that it cannot find a maximum for certain.
	chancy bool
}

// run is the most precise simulation so far at one value.
type run struct {
	reading
	precision    float64
	replications int
	// final tells that asking for more precision would change nothing.
	final bool
	// simulated is false where the bounds left nothing open.
	simulated bool
	// caveat is the simulator's remark on the target nearest to failing.
	caveat string
}

// read runs ever more precisely until the verdict is beyond doubt.
func (s *simulator) read(ctx context.Context, x, precision float64) (reading, error) {
	last, known := s.runs[x]
	for !known || !last.final && !last.beyondDoubt() && last.precision > closeEnough*precision {
		next := roughest
		if known {
			next = max(last.precision/3, precision)
		}
		if err := s.simulate(ctx, x, next, 0); err != nil {
			return failing, err
		}
		last, known = s.runs[x], true
	}
	return last.reading, nil
}

// sharpen brings a probe to the precision even if its verdict is beyond doubt.
func (s *simulator) sharpen(ctx context.Context, p *probe, precision float64) error {
	if last := s.runs[p.x]; !last.final && last.precision > closeEnough*precision {
		if err := s.simulate(ctx, p.x, precision, 0); err != nil {
			return err
		}
	}
	p.reading = s.runs[p.x].reading
	return nil
}

// lookHarder repeats a run that saw nothing, if a longer one could show the targets met.
func (s *simulator) lookHarder(ctx context.Context, p *probe) error {
	const mostLonger = 200
	if p.value > 0 || !p.blind() || p.high > mostLonger {
		return nil
	}
	err := s.simulate(ctx, p.x, roughest, int(2*p.high*float64(s.runs[p.x].replications)))
	p.reading = s.runs[p.x].reading
	return err
}

// simulate runs to a precision or, unless the user has fixed or capped it, a positive number of replications.
func (s *simulator) simulate(ctx context.Context, x, precision float64, replications int) error {
	t, err := s.theoryAt(x)
	switch {
	case err != nil:
		return err
	case t == nil:
		s.runs[x] = run{reading: failing, final: true}
		return nil
	}
	r := run{precision: precision, final: true}
	var open []int
	for i, target := range t.targets {
		switch {
		case t.settles(i):
		case target.Key.Metric.IsMaximum() && s.chancy:
			r.reading = r.and(t.proof(i))
		default:
			open = append(open, i)
		}
	}
	if len(open) == 0 {
		s.runs[x] = r
		return nil
	}
	point, err := s.at(x)
	if err != nil {
		return err
	}
	opts := s.Settings.Options(point.Run)
	opts.Precision = precision
	for _, i := range open {
		opts.Only = append(opts.Only, simulated(t.targets[i]).Key)
	}
	if opts.Replications == 0 && opts.MaxReplications == 0 {
		opts.Replications = replications
	}
	result, err := s.measure(ctx, x, point, opts)
	if err != nil {
		return err
	}
	r.simulated, r.replications, r.final = true, result.Replications, opts.Replications > 0 || !result.Complete
	for _, i := range open {
		one, caveat := s.readTarget(t, i, result)
		if one.high >= r.high {
			r.caveat = caveat
		}
		r.reading = r.and(one)
	}
	if r.value == 0 {
		r.final = true // a level never reached does not hold up a run
	} else { // the shortest run is often more precise than was asked
		r.precision = min(precision, (r.high-r.low)/2/r.value)
	}
	s.runs[x] = r
	return nil
}

// simulated is the target in the form that is quickest to decide. A quantile is within
// a limit just when few enough bits wait longer than that.
func simulated(target scenarios.Target) scenarios.Target {
	if key := target.Key; key.Metric == metrics.DelayQuantile && key.Level < 1 && target.Below > 0 {
		return scenarios.Target{Key: metrics.Key{Metric: metrics.DelayTail, Node: key.Node, Flow: key.Flow, Level: target.Below}, Below: 1 - key.Level}
	}
	return target
}

// readTarget takes a run's word on one target. What was never seen tells nothing below its
// upper limit, so a theorem may lower that.
func (s *simulator) readTarget(t *theory, i int, result *sim.Result) (_ reading, caveat string) {
	target := simulated(t.targets[i])
	e := result.Estimates[slices.IndexFunc(result.Estimates, func(e sim.Estimate) bool { return e.Key == target.Key })]
	r := reading{e.Value, max(e.Low-e.StepError, 0), e.High + e.StepError}
	switch {
	case target.Key.Metric.IsMaximum() && !result.Deterministic:
		s.chancy = true
		return t.proof(i), ""
	case math.IsNaN(e.Value):
		r = unknown(0)
	case target.Key.Metric.IsMaximum():
		r = exactly(e.Value)
	case math.IsNaN(e.Low) || math.IsNaN(e.High):
		r, e.Note = unknown(e.Value), "one replication gives no interval"
	case e.Value == 0:
		r = reading{high: e.High}
	}
	r = r.relativeTo(target.Below)
	if proof := t.proof(i); r.blind() && proof.meets() {
		r.high = max(r.value, proof.value)
	}
	return r, e.Note
}

func (s *simulator) measure(ctx context.Context, x float64, point scenarios.Point, opts sim.Options) (*sim.Result, error) {
	net, err := bounds.ResolveExtremal(point.Network)
	if err != nil {
		return nil, err
	}
	var request metrics.Request
	request.Add(opts.Only...)
	job, err := sim.Prepare(ctx, net, request, opts)
	if err != nil {
		return nil, err
	}
	label := fmt.Sprintf("%s = %s, to ±%s", s.Parameter, s.found(x), readable.Percent(opts.Precision))
	state := job.Start(sim.Shard{})
	err = job.Run(ctx, state, func(state *sim.State) error {
		if done, goal := state.Progress(); s.Observe != nil {
			s.Observe(label, float64(done)/float64(max(goal, 1)))
		}
		return nil
	})
	return job.Result(state), err
}

func (p *planner) bySimulation(ctx context.Context) (Answer, error) {
	if net := p.typical.Network; net != nil {
		if i := slices.IndexFunc(net.Flows, func(f topology.Flow) bool { return f.Source == nil }); i >= 0 {
			return noAnswer(Simulation, Simulation, fmt.Sprintf("Flow %q has no source to simulate.", net.Flows[i].Name)), nil
		}
	}
	runner := &simulator{planner: p, runs: map[float64]run{}}
	s := &search{
		axis: p.axis, maximize: p.Maximize, points: simulationGrid,
		tolerance: cmp.Or(p.Settings.Options(p.typical.Run).Precision, defaultTolerance),
		gauge:     func(x, precision float64) (reading, error) { return runner.read(ctx, x, precision) },
	}
	bad, good, found := s.run()
	answer := p.answer(Simulation, Simulation, s, bad, good, found)
	if found && s.err == nil {
		s.err = runner.addInterval(ctx, &answer, s, bad, good)
	}
	if i := slices.IndexFunc(s.scanned, func(p probe) bool { return !p.surelyFails() }); !found && i >= 0 {
		answer.Unresolved, answer.Note = true, cannotTell
		answer.addNote(runner.runs[s.scanned[i].x].caveat)
	}
	if runner.chancy {
		const why = "No simulation of random traffic shows that a maximum is never passed"
		if !found || !slices.ContainsFunc(p.typical.Targets, func(t scenarios.Target) bool { return !t.Key.Metric.IsMaximum() }) {
			return noAnswer(Simulation, Simulation, why+"; only a proof does."), s.err
		}
		answer.borrowed, answer.partial = true, true
		answer.addNote(why + ", so such targets go by their tightest proven bound.")
	} else if found && bad.x == good.x && !runner.runs[good.x].simulated {
		answer.borrowed = true
		answer.addNote("A proven bound meets the targets there, so it was not simulated.")
	}
	return answer, s.err
}
