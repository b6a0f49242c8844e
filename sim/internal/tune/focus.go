package tune

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/engine/stepped"
	"github.com/fluidsim/fluidsim/sim/internal/estimate"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
	"github.com/fluidsim/fluidsim/sim/internal/window"
)

// firstFoci are guesses.
func (p *Problem) firstFoci() []probe.Focus {
	foci, slot := make([]probe.Focus, len(p.Keys)), p.Net.Spec.Slot
	for i, key := range p.Keys {
		if key.Metric == metrics.DelayQuantile {
			foci[i].Grid = wideGrid.around(max(p.Window.Relaxation/64, slot, 1e-300), threshold.FirstCell, slot)
		}
	}
	return foci
}

// focus moves the grid of each quantile, and the centre of each deviation, to where pilots
// find the value: on the exact engine, if that can follow the network. It leaves alone the rows that are settled.
func (p *Problem) focus(ctx context.Context, span Span, foci []probe.Focus, settled map[int]bool) error {
	rounds := 0
	for i, key := range p.Keys {
		switch {
		case settled[i]:
		case key.Metric == metrics.DelayQuantile && span.Deterministic:
			rounds = threshold.DeterministicGridRounds
		case key.Metric == metrics.DelayQuantile:
			rounds = threshold.GridRounds
		case key.Metric == metrics.BurstinessSD:
			rounds = max(rounds, 1)
		}
	}
	pl, before := p.newSettledPilot(span, foci), p.piloted
	pl.focuses = true
	for round := 1; round <= rounds; round++ {
		chances := estimate.NewChances(p.Subject, pl.setup.Horizon)
		wanted := func(r *probe.Row) bool {
			return (r.Metric == metrics.DelayQuantile || r.Metric == metrics.BurstinessSD) && !settled[r.Index]
		}
		t, err := pl.run(ctx, wanted)
		if errors.Is(err, engine.ErrTooManyEvents) {
			t, err = pl.try(ctx, pl.fitToSteps(), func(r *probe.Row) bool { return r.Steppable && wanted(r) }, math.Inf(1))
		}
		if err != nil {
			return err
		}
		if round >= threshold.LeastGridRounds && !span.Deterministic && p.piloted-before > pl.allowed/2 {
			rounds = round // so slow a pilot sees too little to gain from a finer grid
		}
		for _, r := range t.rows {
			if r.Metric == metrics.DelayQuantile {
				foci[r.Index].Grid = refine(estimate.Quantile{Row: r, Slot: p.Net.Spec.Slot, Deterministic: span.Deterministic}, r.Of(t.tallies))
				if round == rounds && !span.Deterministic {
					foci[r.Index].Grid = p.reachingUp(foci[r.Index].Grid, chances.Of(r), r.Of(t.tallies))
				}
			} else if mean, _ := t.tallies[r.First].Estimate(); !math.IsNaN(mean) {
				foci[r.Index].Centre = mean
			}
		}
	}
	return nil
}

// focusCoarsely centres the grids of the quantiles that a coarse model resolves, and says which
// those are. For the same work, it sees far more than the exact engine.
func (p *Problem) focusCoarsely(ctx context.Context, span Span, foci []probe.Focus, c *candidate) (settled map[int]bool, _ error) {
	if !slices.ContainsFunc(foci, func(f probe.Focus) bool { return f.Grid != nil }) {
		return nil, nil
	}
	pl := p.newPilot(span, foci).of(p.Smoothing(c.Smoothed))
	affordable := min(pl.allowed/2e9, threshold.CoarseFocusShare*c.cost) / c.seconds / kernel.Lanes
	pl.setup.Span, pl.focuses = span.Span, true
	pl.replications = kernel.Lanes * int(min(max(affordable, 1), threshold.MostPilotBlocks))
	if length := affordable * (span.Warmup + span.Horizon); affordable < 1 {
		pl.shorten(max(length, 16*c.step))
	}
	blur := p.Blurs(c.Smoothed, c.step, span.Horizon)
	chances := estimate.NewChances(p.Subject, pl.setup.Horizon)
	for round := range threshold.LeastGridRounds {
		t, err := pl.try(ctx, c.step, func(r *probe.Row) bool {
			return r.Metric == metrics.DelayQuantile && r.Steppable && (round == 0 || settled[r.Index])
		}, math.Inf(1))
		if err != nil {
			return nil, err
		}
		settled = map[int]bool{}
		for _, r := range t.rows {
			e := estimate.Quantile{Row: r}.Estimate(r.Of(t.tallies))
			if settled[r.Index] = e.Value > blur(r).Wait || r.Ceiling == 0; e.Value > 0 {
				finest := min(max(rounded((e.Value-e.Low)/e.Value/4), threshold.CoarsestCell), threshold.FirstCell/4)
				shape := narrowGrid
				if !settled[r.Index] || e.Value > 2*e.Low {
					shape = wideGrid
				} else if float64(len(t.rows))*2*denseGrid.side < threshold.ManyTallies {
					shape = denseGrid
				}
				foci[r.Index].Grid = upTo(shape.around(rounded(e.Value), finest, 0), r.Ceiling)
			}
			if round == threshold.LeastGridRounds-1 && settled[r.Index] {
				foci[r.Index].Grid = p.reachingUp(foci[r.Index].Grid, chances.Of(r), r.Of(t.tallies))
			}
		}
		p.alignGrids(span, foci, c)
	}
	return settled, nil
}

// alignGrids lets the flows that a coarse model bundles share most of their levels.
func (p *Problem) alignGrids(span Span, foci []probe.Focus, c *candidate) {
	if c.step == 0 {
		return
	}
	model := p.Smoothing(c.Smoothed)
	setup := model.Setup(span, nil)
	setup.Parcels = true
	bundled := stepped.Bundled(setup, c.step)
	ofBundles := func(r *probe.Row) bool { return r.Grid != nil && r.Flow != "" && bundled[r.Hops[0].Flow.Index] }
	for _, r := range model.Sheet(foci, span.Horizon, ofBundles).Rows {
		foci[r.Index].Grid = upTo(aligned(r.Grid), r.Ceiling)
	}
}

// aligned moves each level but the first, which is 0, by at most half of either cell beside it. It
// becomes a multiple of a power of two, so like cells of other grids end at the same levels.
func aligned(grid []float64) []float64 {
	moved := slices.Clone(grid)
	for i := 1; i < len(grid); i++ {
		cell := grid[i] - grid[i-1]
		if i+1 < len(grid) {
			cell = min(cell, grid[i+1]-grid[i])
		}
		unit := math.Ldexp(1, math.Ilogb(cell))
		moved[i] = math.Round(grid[i]/unit) * unit * probe.LevelSlack
	}
	return slices.Compact(moved)
}

// gridShape has so many levels on each side of its centre. reach is the logarithm of how far the outermost lie from it.
type gridShape struct{ side, reach float64 }

// Every level costs work in each replication, so a grid is narrow where the pilots have seen much. Where
// rows are few it is dense too: a coarse model may miss the centre, and no run gets narrower than its cell allows.
var wideGrid, narrowGrid, denseGrid = gridShape{16, 7}, gridShape{7, 2}, gridShape{16, 2}

// around has levels a share finest apart near centre, and ever wider away from it.
func (g gridShape) around(centre, finest, slot float64) []float64 {
	growth := 1.0
	for range 20 { // solves finest·(growth^g.side − 1)/(growth − 1) = g.reach
		growth = math.Pow(1+g.reach/finest*max(growth-1, 0.05), 1.0/g.side)
	}
	growth = math.Round(growth*64) / 64
	grid := []float64{0, centre}
	factor, gap := 1.0, finest
	for range int(g.side) {
		factor, gap = factor*(1+gap+gap*gap/2), gap*growth
		grid = append(grid, centre*factor, centre/factor)
	}
	for i := range grid {
		if slot > 0 {
			grid[i] = math.Round(grid[i]/slot) * slot
		}
		grid[i] *= probe.LevelSlack
	}
	slices.Sort(grid)
	return slices.Compact(grid)
}

// upTo adds a level just below the longest wait. Behind a full buffer much fluid waits just that
// long, and nothing could be interpolated in a cell that held it.
func upTo(grid []float64, ceiling float64) []float64 {
	level := ceiling * (1 - threshold.LastCell)
	if i, found := slices.BinarySearch(grid, level); !found && i < len(grid) {
		return slices.Insert(grid, i, level)
	}
	return grid
}

// reachingUp adds levels between the longest wait that a pilot saw and the longest
// that is likely at all, if the pilot was far too short to find the quantile.
func (p *Problem) reachingUp(grid []float64, unseen estimate.Unseen, tallies []tally.Ratio) []float64 {
	added := 2 * wideGrid.side
	top, far := unseen.FarQuantile(&tallies[0])
	seen := max(tallies[len(tallies)-1].Max, top*1e-5)
	if !far || top <= seen {
		return grid
	}
	grid = slices.Clone(grid)
	for i := 1.0; i <= added; i++ {
		grid = append(grid, window.WholeSlots(rounded(seen*math.Pow(top/seen, i/added)), p.Net.Spec.Slot)*probe.LevelSlack)
	}
	slices.Sort(grid)
	return slices.Compact(grid)
}

// refine is a grid centred on an estimate, and as fine as its doubts allow.
func refine(q estimate.Quantile, tallies []tally.Ratio) []float64 {
	e := q.Estimate(tallies)
	if !(e.Value > 0) {
		return q.Grid
	}
	i, _ := slices.BinarySearch(q.Grid, e.Value)
	cell := tallies[len(tallies)-1].Max - q.Grid[i-1]
	if i < len(q.Grid) {
		cell = min(cell, q.Grid[i]-q.Grid[i-1])
	}
	finest := cell / 8
	if spread := min((e.Value-e.Low-e.StepError)/4, threshold.CoarsestCell*e.Value); spread > finest && !q.Deterministic {
		finest = spread
	}
	return wideGrid.around(e.Value, min(max(finest/e.Value, 1e-9), threshold.FirstCell), q.Slot)
}
