package main

import (
	"bytes"
	_ "embed"
	"fmt"
	"strings"
)

//go:embed baseline/eventsim.c
var baselineSource string

func (r *rig) buildBaseline() error {
	_, err := r.execute(baselineSource, nil, "gcc", "-O3", "-march=native", "-o", r.program("eventsim"), "-x", "c", "-", "-lm")
	return err
}

// baseline runs the C simulator, which takes nodes in a line and sources with a peak.
func (r *rig) baseline(w workload) contender {
	return func() (outcome, error) {
		var out bytes.Buffer
		used, err := r.execute(baselineInput(w), &out, r.program("eventsim"))
		if err != nil {
			return outcome{}, err
		}
		o := outcome{usage: used}
		for line := range strings.Lines(out.String()) {
			var node, flow int
			var delay float64
			if _, err := fmt.Sscan(line, &node, &flow, &delay); err != nil {
				return o, fmt.Errorf("the baseline printed %q: %w", line, err)
			}
			o.Rows = append(o.Rows, row{key: key{Metric: "mean_delay", Node: w.Nodes[node].Name, Flow: w.Flows[flow].Name}, Value: delay})
		}
		return o, nil
	}
}

func baselineInput(w workload) string {
	var text strings.Builder
	fmt.Fprintln(&text, w.Run.Replications, w.Run.Warmup, w.Run.Horizon, len(w.Nodes), len(w.Flows))
	for _, n := range w.Nodes {
		fmt.Fprintln(&text, n.Capacity)
	}
	for _, f := range w.Flows {
		first, exponential := w.entry(f), 0
		if f.Source == expOff {
			exponential = 1
		}
		fmt.Fprintln(&text, f.Count, f.Sigma, f.Rho, f.Peak, first, first+len(f.Path)-1, exponential)
	}
	return text.String()
}
