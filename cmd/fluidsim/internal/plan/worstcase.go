package plan

import (
	"fmt"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/internal/traits"
	"github.com/fluidsim/fluidsim/scenarios"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func isWorstCase(b bounds.Bound) bool { return b.Name == "tfa" || b.Name == "sfa" || b.Name == "plp" }

// worstCase is what deterministic calculus guarantees of each target's metric,
// or +Inf: a mean is at most its maximum, and a tail is 0 beyond it.
func worstCase(point scenarios.Point) []float64 {
	keys := keysOf(point.Targets)
	// Peak rates can overload a node, and then nothing is guaranteed.
	rows, _ := rowsFor(atPeakRates(point.Network), keys)
	values := make([]float64, len(keys))
	for i, key := range keys {
		values[i] = math.Inf(1)
		for _, b := range boundsOf(rows, key) {
			if isWorstCase(b) {
				values[i] = min(values[i], b.Value)
			}
		}
	}
	return values
}

// limitedByPeak is true of a flow that nothing but its peak rate limits.
func limitedByPeak(flow topology.Flow) bool {
	bursts := traits.Of(flow.Source).Bursts
	return bursts != nil && flow.Shape == nil && !math.IsInf(bursts.Peak, 1)
}

// atPeakRates has each source without a bucket do its worst: stay at its peak.
func atPeakRates(net *topology.Network) *topology.Network {
	worst := *net
	worst.Flows = slices.Clone(net.Flows)
	for i, flow := range worst.Flows {
		if limitedByPeak(flow) {
			// Peaks that fill a node exactly do not overload it.
			worst.Flows[i].Source = sources.Constant{Rho: traits.Of(flow.Source).Bursts.Peak * (1 - 1e-10)}
		}
	}
	return &worst
}

// worstCaseNote says how the worst case treats the flows without a bucket, if there are any.
func worstCaseNote(net *topology.Network) string {
	note := ""
	for _, flow := range net.Flows {
		if limitedByPeak(flow) {
			note = "Sources without a bucket are given their peak rate."
			continue
		}
		if flow.Source != nil {
			if _, regulated := flow.Source.Envelope(); regulated || flow.Shape != nil {
				continue
			}
		}
		return fmt.Sprintf("Nothing limits the bursts of flow %q.", flow.Name)
	}
	return note
}
