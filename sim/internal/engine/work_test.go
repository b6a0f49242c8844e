package engine_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/simtest"
	"github.com/fluidsim/fluidsim/sim/internal/tune"
	"github.com/fluidsim/fluidsim/topology"
)

var taskNames = [len(engine.Work{})]string{
	"Event", "Piece", "Reading", "Frame", "Overlap", "HopSlot", "SlotEvent",
	"QueueStep", "InputStep", "WeighStep", "LevelStep", "ShareStep", "SourceBlock", "BurstEdge", "StepEvent", "LinkChange",
	"HeadStep", "TableStep", "LookupStep", "SpreadStep", "TailStep", "JoinStep", "BundleStep", "Stretch", "Rung",
}

// BenchmarkTaskTimes times every engine on random networks, and fits the nanoseconds of each
// task to them. It also reports how far the forecasts are from the times, with today's weights.
func BenchmarkTaskTimes(b *testing.B) {
	// Each row is the work of one timed run, divided by its nanoseconds.
	var rows []engine.Work
	for seed := uint64(0); b.Loop(); {
		for range 96 {
			seed++
			net := []func(uint64, bool) *topology.Network{simtest.RandomNetwork, simtest.RandomPriorityNetwork}[seed/2%2](seed, seed%2 == 1)
			request := []metrics.Request{{}, {Overflow: []float64{1}, FreezeOut: []float64{1, 2}}, everything}[seed%3]
			r := newRig(b, net, request, engine.Span{Horizon: 1024})
			rows = append(rows, r.workPerNanosecond(b, 0), r.workPerNanosecond(b, 1.0/4))
			r.setup.Parcels = true
			rows = append(rows, r.workPerNanosecond(b, 1.0/4), r.workPerNanosecond(b, 4))
			r = newRig(b, simtest.Crowded(*net), request, engine.Span{Horizon: 256})
			r.setup.Parcels = true
			rows = append(rows, r.workPerNanosecond(b, 1.0/16))
			net.Slot = float64(1+seed%8) / 2
			rows = append(rows, newRig(b, net, request, engine.Span{Horizon: 1024}).workPerNanosecond(b, 0))
		}
	}
	for task, nanoseconds := range fitWeights(rows) {
		b.ReportMetric(nanoseconds, "ns/"+taskNames[task])
	}
	var ratios []float64
	for _, row := range rows {
		ratios = append(ratios, row.Cost())
	}
	slices.Sort(ratios)
	for _, percent := range []int{10, 50, 90} {
		b.ReportMetric(ratios[len(ratios)*percent/100], fmt.Sprintf("forecast/time-p%d", percent))
	}
}

// workPerNanosecond takes the quickest of a few runs, which other processes have disturbed least.
func (r rig) workPerNanosecond(b *testing.B, step float64) engine.Work {
	const runs = 5
	e, quickest := r.NewEngine(r.setup, step), time.Hour
	for range runs {
		start := time.Now()
		if _, err := e.Run(b.Context(), 0, tune.BlockWidth(step)); err != nil {
			b.Fatal(err)
		}
		quickest = min(quickest, time.Since(start))
	}
	work := *e.Work()
	floats.Scale(1/float64(runs*quickest), work[:])
	return work
}

// fitWeights brings every row's weighted sum near 1, by least squares with no weight below 0.
func fitWeights(rows []engine.Work) engine.Work {
	weights := engine.Nanoseconds
	for range 2000 {
		for task := range weights {
			slope, curvature := 0.0, 0.0
			for _, row := range rows {
				slope, curvature = slope+row[task]*(floats.Dot(row[:], weights[:])-1), curvature+row[task]*row[task]
			}
			weights[task] = max(0, weights[task]-slope/curvature)
		}
	}
	return weights
}
