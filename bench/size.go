package main

import (
	"fmt"
	"math"
)

// growth is a workload at any multiple of its size.
type growth struct {
	name string
	at   func(factor int) workload
}

var growths = []growth{
	{"Sources, from 400", func(k int) workload { return population(400*k, 256) }},
	{"Horizon, exp-off", func(k int) workload { return random.replicated(64).lengthened(k) }},
	{"Flow-hops, from a line with 50", func(k int) workload { return line(10*k, 10*k) }},
	{"Flow-hops, from a chain with 6", func(k int) workload { return chain(2 * k).replicated(1024) }},
}

func scalingTable(r *rig) (table, error) {
	t := table{{"What grows", "1×", "10×", "100×", "100× over 10×", "Engines"}}
	for _, g := range growths {
		best, err := race(r.fluidsim(g.at(1), 1), r.fluidsim(g.at(10), 1), r.fluidsim(g.at(100), 1))
		if err != nil {
			return nil, err
		}
		t = append(t, []string{
			g.name, seconds(best[0].cpu), seconds(best[1].cpu), seconds(best[2].cpu), fmt.Sprintf("%.1f", best[2].cpu/best[1].cpu),
			best[0].Run.Engine + ", " + best[1].Run.Engine + ", " + best[2].Run.Engine,
		})
	}
	return t, nil
}

func memoryWorkloads() []workload {
	workloads := []workload{population(10_000, 32), population(1_000_000, 32), line(200, 1000), mesh(200, 1000)}
	for _, factor := range []int{1, 100} {
		w := tandem.lengthened(10 * factor)
		w.Name = fmt.Sprintf("tandem, horizon %g", w.Run.Horizon)
		workloads = append(workloads, w)
	}
	return workloads
}

func memoryTable(r *rig) (table, error) {
	t := table{{"Workload", "Stepped", "Exact"}}
	for _, w := range memoryWorkloads() {
		cells := []string{w.Name}
		// Each worker gets one block of replications. The output is not read, to keep this program small.
		for _, variant := range []workload{w.on("stepped").replicated(32), w.on("exact").replicated(2)} {
			used, err := r.runFluidsim(variant, 2)
			if err != nil {
				return nil, err
			}
			cells = append(cells, megabytes(used.memory))
		}
		t = append(t, cells)
	}
	return t, nil
}

func megabytes(bytes float64) string {
	if math.IsNaN(bytes) {
		return "unknown"
	}
	return fmt.Sprintf("%.0f MB", bytes/1e6)
}
