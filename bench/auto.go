package main

import "fmt"

// The grid. A spread is the ratio of the two classes' bursts, and so of their periods.
var (
	gridSources = []int{2, 20, 200, 2000}
	gridSpreads = []float64{1.3, 31, 1013}
	gridPeaks   = []float64{1.01, 10, 100, batches}
)

// gridPoint has two classes at a load of 0.8, and about the same number of bursts everywhere.
func gridPoint(sources int, spread, peak float64) workload {
	const bursts, leastReplications = 2_000_000, 32
	rho, half := 0.8/float64(sources), sources/2
	// Two long periods, unless they would hold too many or too few of the short bursts.
	perReplication := min(max(2*spread*float64(half), 1000), bursts/leastReplications)
	span := perReplication / (rho * float64(half))
	return link(fmt.Sprintf("%d sources, spread %g, %s", sources, spread, peakName(peak)),
		window(int(bursts/perReplication), span/2, span/2),
		class(periodic, half, 1, rho, peak, 0), class(periodic, half, spread, rho, peak, 0))
}

func peakName(peak float64) string {
	if peak == batches {
		return "batches"
	}
	return fmt.Sprintf("peak %g", peak)
}

func autoTable(r *rig) (table, error) {
	t := table{{"Sources", "Spread"}}
	for _, peak := range gridPeaks {
		t[0] = append(t[0], peakName(peak))
	}
	for _, sources := range gridSources {
		for _, spread := range gridSpreads {
			cells := []string{fmt.Sprint(sources), fmt.Sprint(spread)}
			for _, peak := range gridPeaks {
				w := gridPoint(sources, spread, peak)
				best, err := race(r.fluidsim(w, 1), r.fluidsim(w.on("stepped"), 1), r.fluidsim(w.on("exact"), 1))
				if err != nil {
					return nil, err
				}
				cells = append(cells, fmt.Sprintf("%.2f %s [%.0f %.0f]", best[0].cpu/min(best[1].cpu, best[2].cpu), best[0].Run.Engine, 1e3*best[1].cpu, 1e3*best[2].cpu))
			}
			t = append(t, cells)
		}
	}
	return t, nil
}
