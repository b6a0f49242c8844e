package tune

import (
	"context"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/estimate"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// focus moves the grid of each quantile, and the centre of each deviation, to where
// pilots find the value.
func (p *Problem) focus(ctx context.Context, span Span) ([]probe.Focus, error) {
	foci, rounds, slot := make([]probe.Focus, len(p.Keys)), 0, p.Net.Spec.Slot
	for i, key := range p.Keys {
		switch key.Metric {
		case metrics.DelayQuantile:
			foci[i].Grid, rounds = newGrid(max(p.Window.Relaxation/64, slot, 1e-300), threshold.FirstCell, slot), threshold.GridRounds
		case metrics.BurstinessSD:
			rounds = max(rounds, 1)
		}
	}
	if span.Deterministic && rounds > 1 {
		rounds = threshold.DeterministicGridRounds
	}
	for range rounds {
		t, err := p.newSettledPilot(span, foci).run(ctx, 0, func(r *probe.Row) bool {
			return r.Metric == metrics.DelayQuantile || r.Metric == metrics.BurstinessSD
		})
		if err != nil {
			return nil, err
		}
		for _, r := range t.rows {
			if r.Metric == metrics.DelayQuantile {
				foci[r.Index].Grid = refine(estimate.Quantile{Row: r, Slot: slot, Deterministic: span.Deterministic}, r.Of(t.tallies))
			} else if mean, _ := t.tallies[r.First].Estimate(); !math.IsNaN(mean) {
				foci[r.Index].Centre = mean
			}
		}
	}
	return foci, nil
}

const (
	// gridSide is the number of levels on each side of a grid's centre.
	gridSide = 16
	// gridReach is the logarithm of how far the outermost lie from it.
	gridReach = 7
)

// newGrid has levels a share finest apart near centre, and ever wider away from it.
func newGrid(centre, finest, slot float64) []float64 {
	growth := 1.0
	for range 20 { // solves finest·(growth^gridSide − 1)/(growth − 1) = gridReach
		growth = math.Pow(1+gridReach/finest*max(growth-1, 0.05), 1.0/gridSide)
	}
	growth = math.Round(growth*64) / 64
	grid := []float64{0, centre}
	factor, gap := 1.0, finest
	for range gridSide {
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
	return newGrid(e.Value, min(max(finest/e.Value, 1e-9), threshold.FirstCell), q.Slot)
}
