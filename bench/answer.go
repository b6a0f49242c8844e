package main

import (
	"embed"
	"maps"
	"slices"
	"strconv"
)

//go:embed networks
var networkFiles embed.FS

// usersNetworks have the size and mix that users bring. They run with the default settings.
var usersNetworks = []string{"office", "access", "fabric", "avionics"}

func networkFile(name string) ([]byte, error) {
	return networkFiles.ReadFile("networks/" + name + ".yaml")
}

func answerTable(r *rig) (table, error) {
	t := table{{"Network", "Replications", "Pairs", "Run", "Mean delays", "Slowest metric"}}
	for _, name := range usersNetworks {
		text, err := networkFile(name)
		if err != nil {
			return nil, err
		}
		o, err := r.simulateText(name, text, 1)
		if err != nil {
			return nil, err
		}
		times := o.timesToAnswer()
		t = append(t, []string{
			name, strconv.Itoa(o.Run.Replications), strconv.Itoa(o.Run.Pairs),
			seconds(o.cpu), seconds(times["mean_delay"]), seconds(slices.Max(slices.Collect(maps.Values(times)))),
		})
	}
	return t, nil
}

// timesToAnswer gives, by metric, the processor time for ±1% on half of the rows that have a
// value. It scales the time of the run by the square of the width that it reached.
func (o outcome) timesToAnswer() map[string]float64 {
	widths := map[string][]float64{}
	for _, r := range o.Rows {
		if r.Value > 0 && r.High > 0 {
			widths[r.Metric] = append(widths[r.Metric], (r.High-r.Low)/2/r.Value)
		}
	}
	times := map[string]float64{}
	for metric, all := range widths {
		slices.Sort(all)
		median := (all[(len(all)-1)/2] + all[len(all)/2]) / 2 / 0.01
		times[metric] = o.cpu * median * median
	}
	return times
}
