package tune

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/engine/stepped"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
	"github.com/fluidsim/fluidsim/sim/internal/window"
)

// pilotSeed is not the user's, so that the plan does not depend on that.
const pilotSeed = 0x70696c6f74

// pilot is a few replications, shortened if need be, that inform the plan.
type pilot struct {
	// model is what runs: the problem, or a smoothing of it.
	problem, model *Problem
	whole          Span // of the job
	foci           []probe.Focus
	setup          engine.Setup
	// replications falls to what a trial could afford, so that later ones see the same paths.
	replications int
	// allowed is the forecast nanoseconds, crowding aside, after which a trial starts no more replications.
	allowed float64
	// focuses says that the trials tally the whole grid of each quantile, which no other choice needs.
	focuses bool
}

// choosesFreely reports whether nothing settles the kind of replication, so that the pilots only save time.
func (p *Problem) choosesFreely(span Span) bool {
	return p.Engine == Auto && p.Step == 0 && p.Replications == 0 && p.Net.Spec.Slot == 0 && !span.Deterministic
}

// newPilot is of the usual size, or longer if a queue needs that to fill.
func (p *Problem) newPilot(span Span, foci []probe.Focus) *pilot {
	return p.pilotOf(span, foci, threshold.PilotEvents, p.Window.Relaxation)
}

// newStepPilot also waits for the fluid to pass along its paths. The last nodes of a long one would
// otherwise see so little of it that noise alone shortened the step.
func (p *Problem) newStepPilot(span Span, foci []probe.Focus) *pilot {
	return p.pilotOf(span, foci, threshold.PilotEvents/p.strictness(), max(p.Window.Relaxation, p.Window.Warmup))
}

// pilotOf has about so many events, or more if it takes those to last for half the time of settling.
func (p *Problem) pilotOf(span Span, foci []probe.Focus, events, settling float64) *pilot {
	pl := &pilot{problem: p, model: p, whole: span, foci: foci, setup: p.Setup(span, nil), replications: 1, allowed: p.pilotNanoseconds()}
	if p.choosesFreely(span) {
		pl.allowed = min(pl.allowed, 1e9*math.Sqrt(threshold.PilotWorth*p.Allowed()))
	}
	pl.setup.Seed, pl.setup.Lanes = pilotSeed, new(engine.Lanes)
	rate, slot := pl.setup.EventRate(), p.Net.Spec.Slot
	if slot > 0 {
		rate += 1 / slot
	}
	length, usual := span.Warmup+span.Horizon, events/kernel.Lanes/rate
	allowed := min(max(usual, settling/2), threshold.PilotStretch*usual)
	if span.Deterministic {
		allowed = threshold.PilotStretch * events / rate
	} else {
		pl.replications = kernel.Lanes * int(min(max(usual/length, 1), threshold.MostPilotBlocks))
	}
	if length > allowed {
		pl.shorten(allowed)
	}
	return pl
}

// newSettledPilot gives up replications before it gives up any of the warm-up, for
// what depends on how full the queues have become.
func (p *Problem) newSettledPilot(span Span, foci []probe.Focus) *pilot {
	pl := p.newPilot(span, foci)
	events := (span.Warmup + pl.setup.Horizon) * pl.setup.EventRate()
	if pl.setup.Warmup < span.Warmup && events < threshold.SettledPilotEvents {
		pl.setup.Warmup, pl.setup.NoTransit = span.Warmup, span.NoTransit
		pl.replications = min(pl.replications, max(threshold.LeastSettledPilots, int(threshold.SettledPilotEvents/8/events)))
	}
	return pl
}

// of is a pilot of a coarse model on the same sample paths.
func (pl *pilot) of(model *Problem) *pilot {
	other := *pl
	other.setup.Parcels = true
	if model != pl.model {
		other.model, other.setup.Net, other.setup.Profiles, other.setup.Lanes = model, model.Net, model.Profiles, new(engine.Lanes)
	}
	return &other
}

// trial is what a pilot found on one engine.
type trial struct {
	forecast
	// nanoseconds is the forecast time of the trial itself.
	nanoseconds float64
	// done replications were run, in so many lanes. overhead is the nanoseconds that each takes outside the engine.
	done, lanes, overhead float64
	rows                  []*probe.Row
	tallies               []tally.Ratio
	// size is the number of tallies that the job would keep for the rows.
	size int
	// worth is the number of the job's replications that would measure as long.
	worth float64
	// pairs holds, by the index of a row, its Pair in each replication. It is nil if nothing ran.
	pairs [][][2]float64
}

// run tries the wanted rows on the exact engine. Where its work is far more than the sources' events suggested, it shortens the pilot.
func (pl *pilot) run(ctx context.Context, wanted func(*probe.Row) bool) (*trial, error) {
	p, limit := pl.problem, pl.allowed/float64(min(pl.replications, threshold.LeastPilots))
	for tries := 1; !math.IsInf(p.pace, 1); tries++ {
		length := pl.setup.Warmup + pl.setup.Horizon
		if tries == threshold.MostPilotTries || pl.setup.Horizon <= 4*p.Net.Spec.Slot {
			limit = math.Inf(1)
		}
		if p.pace*length < threshold.VainTry*limit {
			switch t, err := pl.try(ctx, 0, wanted, limit); {
			case err == nil:
				p.pace = t.nanoseconds / p.Crowding() / t.done / length
				return t, nil
			case errors.Is(err, engine.ErrTooManyEvents):
				p.pace = math.Inf(1)
				continue
			case !errors.Is(err, errTooLong):
				return nil, err
			}
		}
		pl.shorten(length / 4)
	}
	return nil, engine.ErrTooManyEvents
}

// fitToSteps shortens the pilot, and the job's horizon, for a network that the exact engine
// cannot follow. There every rate changes in nearly every step. It gives the first step.
func (pl *pilot) fitToSteps() float64 {
	p := pl.problem
	step := cmp.Or(p.Step, stepped.FirstStep(p.Setup(pl.whole, nil)))
	pace := threshold.BusyHopNanoseconds * float64(len(p.Net.Hops)) / step
	if length := max(pl.allowed/pace, threshold.LeastPilotSteps*step); length < pl.setup.Warmup+pl.setup.Horizon {
		pl.shorten(length)
	}
	pl.whole = p.affordableSpan(pl.whole, 1e-9*pace*(pl.whole.Warmup+pl.whole.Horizon))
	return step
}

// suits reports whether the whole job could keep the parcels of a step, which a pilot is too short to show.
func (pl *pilot) suits(step float64) bool {
	job := pl.setup
	job.Span, job.Form = pl.whole.Span, pl.model.Sheet(pl.foci, pl.whole.Horizon, func(r *probe.Row) bool { return r.Steppable }).Form
	return stepped.Suits(job, step, pl.problem.Window.Relaxation)
}

func (pl *pilot) shorten(length float64) {
	slot := pl.problem.Net.Spec.Slot
	pl.setup.Warmup = window.WholeSlots(min(pl.setup.Warmup, length/4), slot)
	pl.setup.Horizon = window.WholeSlots(min(pl.setup.Horizon, max(length-pl.setup.Warmup, length/2)), slot)
	pl.setup.NoTransit = true
}

var errTooLong = errors.New("the pilot takes too long")

// metered is a context that ends when an engine has done so much work.
type metered struct {
	context.Context //nolint:containedctx // it is one
	work            *engine.Work
	nanoseconds     float64
}

func (m metered) Err() error {
	if m.work.Cost() > m.nanoseconds {
		return errTooLong
	}
	return m.Context.Err()
}

// try runs the pilot on the engine of a step. It gives up if the first block takes more than limit nanoseconds.
func (pl *pilot) try(ctx context.Context, step float64, wanted func(*probe.Row) bool, limit float64) (*trial, error) {
	p, setup := pl.problem, pl.setup
	sheet := pl.model.Sheet(pl.foci, setup.Horizon, wanted)
	setup.Form = sheet.Form
	e, width := p.NewEngine(setup, step), BlockWidth(step)
	t := &trial{rows: sheet.Rows, size: sheet.Size, overhead: Overhead(setup, sheet), pairs: make([][][2]float64, len(p.Keys))}
	if !pl.focuses {
		sheet.Abridge()
	}
	t.tallies = make([]tally.Ratio, sheet.Size)
	done, within := 0, ctx
	if !math.IsInf(limit, 1) {
		within = metered{ctx, e.Work(), limit}
	}
	worked := func() float64 { return e.Work().Cost() + float64(done)*t.overhead }
	building := float64(width) * (threshold.HopNanoseconds*float64(len(setup.Net.Hops)) + threshold.LevelNanoseconds*float64(t.size))
	defer func() { p.piloted += building + p.reading(sheet.Size) + p.Crowding()*worked() }()
	for ; done < pl.replications && (done == 0 || worked() < pl.allowed); within = ctx {
		samples, err := e.Run(within, done, min(width, pl.replications-done))
		if err != nil {
			return nil, err
		}
		for _, sample := range samples {
			sheet.Add(sample, true, t.tallies)
			for _, r := range t.rows {
				t.pairs[r.Index] = append(t.pairs[r.Index], r.Pair(sample))
			}
		}
		done += len(samples)
	}
	pl.replications, t.nanoseconds = done, p.Crowding()*e.Work().Cost()
	t.done, t.lanes = float64(done), float64((done+width-1)/width*width)
	t.forecast = pl.forecast(t)
	return t, nil
}

// fitHorizon shortens the job's horizon if a trial on the exact engine shows that to be needed.
func (pl *pilot) fitHorizon(reference *trial) {
	if span := pl.problem.affordableSpan(pl.whole, reference.seconds); span != pl.whole {
		pl.whole = span
		reference.forecast = pl.forecast(reference)
	}
}

// forecast scales a trial up to the span of the job.
func (pl *pilot) forecast(t *trial) forecast {
	stretch := (pl.whole.Warmup + pl.whole.Horizon) / (pl.setup.Warmup + pl.setup.Horizon)
	t.worth = t.done * pl.setup.Horizon / pl.whole.Horizon
	return forecast{
		seconds:      1e-9 * (stretch*t.nanoseconds/t.lanes + pl.problem.Crowding()*t.overhead),
		replications: t.worth * math.Pow(t.widestMean()/pl.problem.Precision, 2),
	}
}

// widestMean is the largest relative half-width of a mean backlog.
func (t *trial) widestMean() float64 {
	widest := 0.0
	for _, r := range t.rows {
		if r.Metric != metrics.MeanBacklog {
			continue
		}
		if value, standardError := t.tallies[r.First].Estimate(); standardError > 0 {
			widest = max(widest, 2*standardError/value)
		}
	}
	return widest
}

// missesQueues reports whether some node can queue but seldom did in the trial.
func (t *trial) missesQueues() bool { return t.seesAQueueLessThan(threshold.LeastPilotHits) }

func (t *trial) seesAQueueLessThan(hits int64) bool {
	return slices.ContainsFunc(t.rows, func(r *probe.Row) bool {
		seen := &t.tallies[r.First]
		return r.Metric == metrics.MeanBacklog && r.Ceiling > 0 && seen.Hits < min(seen.N, hits)
	})
}
