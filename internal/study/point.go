package study

import (
	"fmt"
	"maps"
	"slices"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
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
	addFormulas(bounded.Rows, point.Formulas)
	return bounded, err
}

// addFormulas sets the scenario's own bounds beside the others.
func addFormulas(rows []results.Row, formulas []scenarios.Formula) {
	byKey := map[metrics.Key][]scenarios.Formula{}
	for _, f := range formulas {
		byKey[f.Key] = append(byKey[f.Key], f)
	}
	for i := range rows {
		row := &rows[i]
		for _, f := range byKey[row.Key()] {
			// A later version may ship a bound under the name that a user has chosen.
			if _, taken := row.Bound(f.Name); taken || slices.ContainsFunc(row.Skipped, func(s results.Skipped) bool { return s.Name == f.Name }) {
				f.Name += " (own)"
			}
			if f.Reason != "" {
				row.Skipped = append(row.Skipped, results.Skipped{Name: f.Name, Reason: f.Reason})
			} else {
				row.Bounds = append(row.Bounds, results.Bound{Name: f.Name, Kind: results.Kind(f.Kind), Own: true, Value: results.Number(f.Value), Ratio: results.Absent()})
			}
		}
	}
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
		Engine: result.Engine, Kernel: result.Kernel, Replications: result.Replications, Pairs: result.Pairs,
		Step: result.Step, Warmup: result.Warmup, Horizon: result.Horizon, Complete: result.Complete,
		Deterministic: result.Deterministic,
	}
	point.Warnings = append(point.Warnings, result.Warnings...)
	for i, estimate := range result.Estimates {
		row := &point.Rows[i]
		row.Value, row.Low, row.High = results.Number(estimate.Value), results.Number(estimate.Low), results.Number(estimate.High)
		row.StepError, row.Method, row.Note = estimate.StepError, estimate.Method, estimate.Note
	}
}

// correctLoads puts the rates that some flows really send, for each copy, in place of those that they may.
func correctLoads(point *results.Point, net *topology.Network, rates map[string]float64) {
	if len(rates) == 0 {
		return
	}
	sent := *net
	sent.Flows = slices.Clone(net.Flows)
	for i, flow := range sent.Flows {
		if rate, less := rates[flow.Name]; less {
			sent.Flows[i].Source = sources.Constant{Rho: rate}
			if share := rate / flow.Source.MeanRate(); share < 0.9 {
				point.Warnings = append(point.Warnings, fmt.Sprintf(
					"Flow %q sends only %.0f%% of its rho, since its copies lose tokens while they wait to burst together. With phase: aligned they lose none.", flow.Name, 100*share))
			}
		}
	}
	point.Loads = results.Loads(&sent)
}
