package main

import "fmt"

// agreement is the most that a mean delay may differ for a speed-up to count. The
// two programs draw different random numbers.
const agreement = 0.02

func speedWorkloads() []workload {
	return []workload{ingress, crowd, random, tandem, nearby(ingress), nearby(crowd), nearby(random), nearby(tandem), fiveClasses()}
}

func speedTable(r *rig) (table, error) {
	if err := r.buildBaseline(); err != nil {
		return nil, err
	}
	t := table{{"Workload", "fluidsim", "Baseline", "Speed-up", "Delays differ by", "Engine"}}
	for _, w := range speedWorkloads() {
		best, err := race(r.fluidsim(w, 1), r.baseline(w))
		if err != nil {
			return nil, err
		}
		ours, theirs := best[0], best[1]
		difference, speedUp := ours.difference(theirs, "mean_delay"), "DISAGREE"
		if -agreement < difference && difference < agreement {
			speedUp = fmt.Sprintf("%.1f×", theirs.cpu/ours.cpu)
		}
		t = append(t, []string{w.Name, seconds(ours.cpu), seconds(theirs.cpu), speedUp, percent(difference), ours.Run.Engine})
	}
	return t, nil
}

func workersTable(r *rig) (table, error) {
	t := table{{"Workload", "Engine", "One worker", "Two workers", "Gain", "Cores kept busy"}}
	// Each takes a second or two, so that starting the program counts for little.
	for _, w := range []workload{ingress.replicated(131072), random.replicated(8192), tandem.replicated(32768), ingress.replicated(4096).on("exact")} {
		best, err := race(r.fluidsim(w, 1), r.fluidsim(w, 2))
		if err != nil {
			return nil, err
		}
		one, two := best[0], best[1]
		t = append(t, []string{
			w.Name, one.Run.Engine, seconds(one.elapsed), seconds(two.elapsed),
			fmt.Sprintf("%.2f×", one.elapsed/two.elapsed), fmt.Sprintf("%.2f", two.cpu/two.elapsed),
		})
	}
	return t, nil
}
