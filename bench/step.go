package main

import "fmt"

// stepFactors multiply the automatic step.
var stepFactors = []float64{0.25, 0.5, 1, 2, 4}

func stepWorkloads() []workload {
	bursty := func(peak float64) workload {
		return link(peakName(peak), window(16384, 600, 600), class(periodic, 50, 1, .007, peak, 0), class(periodic, 50, 3, .007, peak, 0))
	}
	workloads := []workload{ingress.replicated(1024), crowd.replicated(48), random.replicated(256), tandem, bursty(40), bursty(batches)}
	for i := range workloads {
		w := &workloads[i]
		w.Measure, w.Run.Rare = map[string][]float64{"overflow": {2.5, 7.5}, "freeze_out": {2.5, 7.5}}, "off"
	}
	return workloads
}

// stepTable has the means alone in one run and the probabilities in another, since
// asking for a probability can shorten the automatic step.
func stepTable(r *rig) (table, error) {
	t := table{{"Workload", "Worst of", "Automatic step"}}
	for _, factor := range stepFactors {
		if factor == 1 {
			t[0] = append(t[0], "Automatic")
		} else {
			t[0] = append(t[0], fmt.Sprintf("× %g", factor))
		}
	}
	for _, w := range stepWorkloads() {
		exact, err := r.simulate(w.on("exact"), 2)
		if err != nil {
			return nil, err
		}
		plain := w
		plain.Measure = nil
		means, err := stepErrors(r, plain, exact, "mean_delay", "mean_backlog")
		if err != nil {
			return nil, err
		}
		probabilities, err := stepErrors(r, w, exact, "overflow", "freeze_out")
		if err != nil {
			return nil, err
		}
		t = append(t, append([]string{w.Name, "means"}, means...), append([]string{"", "probabilities"}, probabilities...))
	}
	return t, nil
}

// stepErrors gives the automatic step, and then the error at each multiple of it.
func stepErrors(r *rig, w workload, exact outcome, metrics ...string) ([]string, error) {
	w = w.on("stepped")
	automatic, err := r.simulate(w, 2)
	if err != nil {
		return nil, err
	}
	cells := []string{fmt.Sprintf("%.3g", automatic.Run.Step)}
	for _, factor := range stepFactors {
		o := automatic
		if factor != 1 {
			w.Run.Step = factor * automatic.Run.Step
			if o, err = r.simulate(w, 2); err != nil {
				return nil, err
			}
		}
		cells = append(cells, percent(o.difference(exact, metrics...)))
	}
	return cells, nil
}
