package view

import (
	"cmp"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/metrics"
)

// importance is how much a track matters, where there are too many to show.
type importance struct {
	// HasTarget is set where the track itself has one. Wanted tracks are the last to be left out:
	// they also stand for the nodes and flows that have a target on any metric.
	HasTarget, Wanted bool
	// peak is the largest value, without digits that only rounding sets. load is that
	// of the track's node, or the highest on its path.
	peak, load float64
}

// sameDigits is how many digits two values share if they count as a tie.
const sameDigits = 6

// ByImportance orders tracks by their largest value and then by load, both falling.
func ByImportance(a, b Track) int {
	return cmp.Or(cmp.Compare(b.peak, a.peak), cmp.Compare(b.load, a.load))
}

func (d Document) weigh(tracks []Track) {
	loads, targeted := map[metrics.Key]float64{}, map[metrics.Key]bool{}
	for _, point := range d.Points {
		for _, load := range point.Loads {
			node := metrics.Key{Node: load.Node}
			loads[node] = max(loads[node], load.Rate/load.Capacity)
		}
		for _, t := range point.Targets {
			targeted[metrics.Key{Metric: t.Metric, Node: t.Node, Flow: t.Flow}], targeted[metrics.Key{Node: t.Node, Flow: t.Flow}] = true, true
			targeted[metrics.Key{Flow: t.Flow}] = true
		}
	}
	nodes := map[string]int{}
	for _, t := range tracks {
		if flow := (metrics.Key{Flow: t.Flow}); t.Metric == metrics.MeanDelay && t.Node != "" {
			loads[flow], nodes[t.Flow] = max(loads[flow], loads[metrics.Key{Node: t.Node}]), nodes[t.Flow]+1
		}
	}
	for i := range tracks {
		t := &tracks[i]
		t.HasTarget = targeted[metrics.Key{Metric: t.Metric, Node: t.Node, Flow: t.Flow}]
		// On a path of one node, the row there stands for the one from end to end.
		t.Wanted = targeted[metrics.Key{Node: t.Node, Flow: t.Flow}] || t.Flow != "" && nodes[t.Flow] == 1 && targeted[metrics.Key{Flow: t.Flow}]
		if t.load = loads[metrics.Key{Node: t.Node}]; t.Node == "" {
			t.load = loads[metrics.Key{Flow: t.Flow}]
		}
		for _, entry := range t.Entries {
			if size := float64(Size(entry.Row)); size > t.peak {
				t.peak = size
			}
		}
		t.peak = units.Round(t.peak, sameDigits)
	}
}
