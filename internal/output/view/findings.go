package view

import (
	"fmt"
	"slices"
	"strings"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

var urgency = []results.Outcome{results.TargetMissed, results.Unresolved, results.TargetMet}

// TargetsAnswer says in a sentence whether the targets are met, and is empty without any.
func (d Document) TargetsAnswer() (sentence string, allMet bool) {
	outcomes := d.tally().targets
	total, met := len(d.TargetsByUrgency()), outcomes[results.TargetMet]
	var parts []string
	for _, word := range urgency {
		n := outcomes[word]
		switch {
		case n == 0:
		case total == 1:
			return fmt.Sprintf("The target is %s.", word), met == 1
		case n == total:
			return fmt.Sprintf("All %d targets are %s.", n, word), met == n
		default:
			parts = append(parts, fmt.Sprintf("%d %s", n, word))
		}
	}
	if total == 0 {
		return "", true
	}
	return fmt.Sprintf("Of %d targets: %s.", total, strings.Join(parts, ", ")), false
}

// Headline lists the metrics that people size a network by, the most telling first.
var Headline = []metrics.Metric{metrics.Loss, metrics.MaxDelay, metrics.DelayQuantile, metrics.DelayTail, metrics.MeanDelay, metrics.Overflow}

// Highlights has a sentence on the worst place for each of the Headline metrics.
func (d Document) Highlights(tracks []Track) (sentences []string) {
	for _, metric := range Headline {
		worst, ok := worstEntry(tracks, metric)
		if !ok {
			continue
		}
		words, _ := readable.Words(metric)
		where := []string{readable.Place(metric, worst.Node, worst.Flow)}
		if worst.Level.Present() {
			where = append(where, "level "+d.Level(worst))
		}
		if label := d.Label(d.Points[worst.Point]); label != "" {
			where = append(where, label)
		}
		lead := words.Title + ", where it is largest"
		if metric == metrics.Loss && worst.Value > 0 {
			lead = "Up to " + readable.Percent(units.Round(float64(worst.Value), 2)) + " of the traffic is lost"
		}
		sentences = append(sentences, fmt.Sprintf("%s (%s): %s.", lead, strings.Join(where, "; "), d.found(worst.Row)))
	}
	return sentences
}

// worstEntry has the largest value at the highest level that is ever passed, or else is at the
// lowest level. It is one from end to end, which is what a flow's users feel, if there are any.
func worstEntry(tracks []Track, metric metrics.Metric) (worst Entry, found bool) {
	tracks = slices.DeleteFunc(slices.Clone(tracks), func(t Track) bool { return t.Metric != metric })
	endToEnd := slices.ContainsFunc(tracks, func(t Track) bool { return t.Node == "" })
	var most []float64
	for _, t := range tracks {
		for i, rank := range t.LevelRanks() {
			size := Size(t.Entries[i].Row)
			if !size.Present() || t.Node != "" && endToEnd {
				continue
			}
			height := float64(rank + 1)
			if size == 0 {
				height = -height
			}
			if weight := []float64{height, units.Round(float64(size), sameDigits), t.load}; slices.Compare(weight, most) > 0 {
				worst, most = t.Entries[i], weight
			}
		}
	}
	return worst, most != nil
}

// Target is a target, and the position of its point in the document.
type Target struct {
	Point int
	results.Target
}

// TargetsByUrgency lists all targets, since a long list may be cut short or folded.
func (d Document) TargetsByUrgency() (targets []Target) {
	for _, outcome := range urgency {
		for p, point := range d.Points {
			for _, target := range point.Targets {
				if target.Outcome == outcome {
					targets = append(targets, Target{p, target})
				}
			}
		}
	}
	return targets
}
