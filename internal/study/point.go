package study

import (
	"maps"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/sim"
)

// blankPoint has the point's rows and targets, with no value and no bound.
func blankPoint(point scenarios.Point) results.Point {
	blank := results.Point{Params: map[string]float64{}, Loads: results.Loads(point.Network), Rows: []results.Row{}}
	maps.Copy(blank.Params, point.Params)
	for _, key := range point.Request.Keys(point.Network) {
		blank.Rows = append(blank.Rows, results.NewRow(key))
	}
	for _, target := range point.Targets {
		blank.Targets = append(blank.Targets, results.NewTarget(target.Key, target.Below))
	}
	return blank
}

func boundedPoint(point scenarios.Point) (results.Point, error) {
	bounded := blankPoint(point)
	rows, err := bounds.Compute(point.Network, point.Request)
	for i, computed := range rows {
		row := &bounded.Rows[i]
		for _, bound := range computed.Bounds {
			row.Bounds = append(row.Bounds, convertBound(bound))
		}
		for _, skipped := range computed.Skipped {
			row.Skipped = append(row.Skipped, results.Skipped{Name: skipped.Name, Reason: skipped.Reason})
		}
	}
	return bounded, err
}

func convertBound(bound bounds.Bound) results.Bound {
	converted := results.Bound{Name: bound.Name, Kind: results.Kind(bound.Kind), Value: results.Number(bound.Value), Ratio: results.Absent()}
	if len(bound.Details) > 0 {
		converted.Details = make(map[string]results.Number, len(bound.Details))
		for name, value := range bound.Details {
			converted.Details[name] = results.Number(value)
		}
	}
	return converted
}

// addEstimates relies on sim and bounds both following the order of Request.Keys.
func addEstimates(point *results.Point, result *sim.Result) {
	point.Run = &results.Run{
		Engine: result.Engine, Kernel: result.Kernel, Replications: result.Replications,
		Step: result.Step, Warmup: result.Warmup, Horizon: result.Horizon, Complete: result.Complete,
	}
	point.Warnings = append(point.Warnings, result.Warnings...)
	for i, estimate := range result.Estimates {
		row := &point.Rows[i]
		row.Value, row.Low, row.High = results.Number(estimate.Value), results.Number(estimate.Low), results.Number(estimate.High)
		row.StepError, row.Method, row.Note = estimate.StepError, estimate.Method, estimate.Note
	}
}
