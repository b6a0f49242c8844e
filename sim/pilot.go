package sim

import (
	"context"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/measure"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/window"
	"github.com/fluidsim/fluidsim/topology"
)

const (
	// pilotSeed is not the user's, so that the choices do not depend on that.
	pilotSeed = 0x70696c6f74
	// pilotEvents is the usual size of a pilot, in events of the sources. One that
	// needs more time for its queues to fill may have pilotStretch times as many.
	pilotEvents, pilotStretch = 80_000, 32
	// pilotNanoseconds is the forecast time after which a pilot starts no more replications.
	pilotNanoseconds = 1e9
	mostPilots       = 64 * kernel.Lanes
)

// pilot is a few replications, shortened if need be, that inform the choices.
type pilot struct {
	job          *Job
	net          *topology.Network
	choices      *choices // the job's, with the pilot's window
	whole        *choices
	replications int
	lanes        measure.Lanes
}

func (j *Job) newPilot(c *choices, events float64) *pilot {
	short := *c
	p := &pilot{job: j, net: j.net, choices: &short, whole: c, replications: 1}
	setup := j.setup(c, nil)
	rate := setup.EventRate()
	if j.net.Slot > 0 {
		rate += 1 / j.net.Slot
	}
	span, usual := c.Warmup+c.Horizon, events/kernel.Lanes/rate
	allowed := min(max(usual, j.window.Relaxation/2), pilotStretch*usual)
	if c.Alike {
		allowed = pilotStretch * events / rate
	} else {
		p.replications = kernel.Lanes * int(min(max(usual/span, 1), mostPilots/kernel.Lanes))
	}
	if span > allowed {
		short.Warmup = window.WholeSlots(min(c.Warmup, allowed/4), j.net.Slot)
		short.Horizon = window.WholeSlots(min(c.Horizon, allowed-short.Warmup), j.net.Slot)
		p.net = withoutTransit(j.net)
	}
	return p
}

// newSettledPilot gives up replications before it gives up any of the warm-up, for
// what depends on how full the queues have become.
func (j *Job) newSettledPilot(c *choices) *pilot {
	const mostEvents, leastReplications = 4e6, 2
	p, setup := j.newPilot(c, pilotEvents), j.setup(c, nil)
	events := (c.Warmup + p.choices.Horizon) * setup.EventRate()
	if p.choices.Warmup < c.Warmup && events < mostEvents {
		p.choices.Warmup, p.net = c.Warmup, j.net
		p.replications = min(p.replications, max(leastReplications, int(mostEvents/8/events)))
	}
	return p
}

// withoutTransit lets traffic reach every node within a short pilot.
func withoutTransit(net *topology.Network) *topology.Network {
	near := *net
	near.Nodes = slices.Clone(net.Nodes)
	for i := range near.Nodes {
		near.Nodes[i].Latency, near.Nodes[i].Propagation = 0, 0
	}
	return &near
}

// trial is what a pilot found on one engine.
type trial struct {
	*sheet
	forecast
	// nanoseconds is the forecast time of the trial itself.
	nanoseconds float64
	tallies     []tally.Ratio
	// firstPairs holds, by the index of a row, its first numerator and its mass in each replication.
	firstPairs [][][2]float64
}

func (p *pilot) run(ctx context.Context, engineName string, s *sheet, step float64) (*trial, error) {
	setup := p.job.setup(p.choices, s.form)
	setup.Net, setup.Seed, setup.Lanes = p.net, pilotSeed, &p.lanes
	engine, width := p.job.newEngine(engineName, setup, step), 1
	if engineName == steppedEngine {
		width = kernel.Lanes
	}
	t := &trial{sheet: s, tallies: make([]tally.Ratio, s.size()), firstPairs: make([][][2]float64, len(p.job.keys))}
	done := 0
	for done < p.replications && engine.Cost() < pilotNanoseconds {
		samples, err := engine.Run(ctx, done, min(width, p.replications-done))
		if err != nil {
			return nil, err
		}
		for _, sample := range samples {
			t.add(sample)
		}
		done += len(samples)
	}
	p.replications, t.nanoseconds = done, engine.Cost()

	stretch := (p.whole.Warmup + p.whole.Horizon) / (setup.Warmup + setup.Horizon)
	overhead := 200 + 60*float64(len(p.net.Flows)) + 4*setup.Copies() + 20*float64(s.size())
	t.seconds = 1e-9 * (stretch*engine.Cost()/float64((done+width-1)/width*width) + overhead)
	t.replications = float64(done) * setup.Horizon / p.whole.Horizon * math.Pow(t.widestMean()/p.job.options.Precision, 2)
	return t, nil
}

func (t *trial) add(sample *measure.Sample) {
	t.sheet.add(sample, true, t.tallies)
	for _, r := range t.rows {
		t.firstPairs[r.index] = append(t.firstPairs[r.index], [2]float64{r.numerators[0](sample), r.mass(sample)})
	}
}

// widestMean is the largest relative half-width of a mean backlog.
func (t *trial) widestMean() float64 {
	widest := 0.0
	for i, r := range t.rows {
		if r.key.Metric != metrics.MeanBacklog {
			continue
		}
		if value, standardError := t.of(i, t.tallies)[0].Estimate(); standardError > 0 {
			widest = max(widest, 2*standardError/value)
		}
	}
	return widest
}

// centreRows moves the grid of each quantile, and the centre of each deviation, to
// where pilots find the value.
func (j *Job) centreRows(ctx context.Context, c *choices) error {
	rounds := 0
	for i, key := range j.keys {
		switch key.Metric {
		case metrics.DelayQuantile:
			c.Rows[i].Grid, rounds = newGrid(max(j.window.Relaxation/64, j.net.Slot, 1e-300), 0.4, j.net.Slot), 4
		case metrics.BurstinessSD:
			rounds = max(rounds, 1)
		}
	}
	if c.Alike && rounds > 1 {
		rounds = 10 // nothing blurs the value, so the grid can close in on it
	}
	for range rounds {
		p := j.newSettledPilot(c)
		t, err := p.run(ctx, exactEngine, j.newSheet(p.choices, func(r *row) bool {
			return r.key.Metric == metrics.DelayQuantile || r.key.Metric == metrics.BurstinessSD
		}), 0)
		if err != nil {
			return err
		}
		for i, r := range t.rows {
			tallies := t.of(i, t.tallies)
			if r.key.Metric == metrics.DelayQuantile {
				c.Rows[r.index].Grid = newTail(r, tallies, j.net.Slot).refine(c.Alike)
			} else if mean, _ := tallies[0].Estimate(); !math.IsNaN(mean) {
				c.Rows[r.index].Centre = mean
			}
		}
	}
	return nil
}
