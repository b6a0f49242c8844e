package main

import "fmt"

// gridPeaks are multiples of the capacity.
var gridPeaks = []float64{1.01, 10, 100, batches}

func gridWorkloads() []workload {
	var workloads []workload
	for _, sources := range []int{2, 40, 1000} {
		for _, load := range []float64{0.1, 0.8} {
			workloads = append(workloads, twoScales(sources, load, 1.3), twoScales(sources, load, 311))
		}
	}
	return append(workloads, line(10, 50))
}

// twoScales has two classes of equal load, whose periods are in some ratio. The
// number of short bursts is about the same whatever the arguments.
func twoScales(sources int, load, ratio float64) workload {
	const bursts, leastReplications = 2_000_000, 32
	rho, half := load/float64(sources), sources/2
	// Two long periods, unless they would hold too many or too few of the short bursts.
	perReplication := min(max(2*ratio*float64(half), 1000), bursts/leastReplications)
	span := perReplication / (load / 2)
	return link(fmt.Sprintf("%d sources, load %g, periods 1:%g", sources, load, ratio),
		window(int(bursts/perReplication), span/2, span/2),
		class(periodic, half, 1, rho, batches, 0), class(periodic, half, ratio, rho, batches, 0))
}

// autoTable has in each cell the ratio of times, and the engine that auto chose.
func autoTable(r *rig) (table, error) {
	t := table{{"Workload"}}
	for _, peak := range gridPeaks {
		t[0] = append(t[0], peakName(peak))
	}
	for _, base := range gridWorkloads() {
		cells := []string{base.Name}
		for _, peak := range gridPeaks {
			w := base.peaked(peak)
			best, err := race(r.fluidsim(w, 1), r.fluidsim(w.on("stepped"), 1), r.fluidsim(w.on("exact"), 1))
			if err != nil {
				return nil, err
			}
			cells = append(cells, fmt.Sprintf("%.2f %s", best[0].cpu/min(best[1].cpu, best[2].cpu), best[0].Run.Engine))
		}
		t = append(t, cells)
	}
	return t, nil
}
