package tightness

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/group"
	"github.com/fluidsim/fluidsim/internal/output/readable"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/results"
)

// format is the version of the JSON that a Ranking is written as.
const format = 1

// Ranking has the bounds of each metric in turn, the one whose median ratio is nearest to 1 first.
type Ranking struct {
	Format int     `json:"format"`
	Bounds []Score `json:"bounds"`
}

// Score sums up the cases of one bound, of one kind, on one metric.
type Score struct {
	Name   string         `json:"name"`
	Kind   results.Kind   `json:"kind"`
	Metric metrics.Metric `json:"metric"`
	// Cases counts the ratios of bound to simulated value, and Unresolved the
	// comparisons that gave none.
	Cases      int `json:"cases"`
	Unresolved int `json:"unresolved"`
	// The ratios are absent without cases. The worst is the largest.
	LeastRatio  results.Number `json:"least_ratio"`
	MedianRatio results.Number `json:"median_ratio"`
	WorstRatio  results.Number `json:"worst_ratio"`
	// Exceeded and Missed count those verdicts, resolved or not.
	Exceeded int `json:"exceeded"`
	Missed   int `json:"missed"`
	// Nearest counts the cases in which no bound of its kind was nearer.
	Nearest int `json:"nearest"`

	fails bool
}

// Rank scores every bound that has a case.
func Rank(cases []Case) Ranking {
	ranking := Ranking{Format: format, Bounds: []Score{}}
	for _, ofMetric := range group.By(cases, metricOf) {
		var scores []Score
		for _, ofBound := range group.By(ofMetric, boundOf) {
			scores = append(scores, score(ofBound))
		}
		slices.SortStableFunc(scores, func(a, b Score) int { return cmp.Compare(a.distance(), b.distance()) })
		ranking.Bounds = append(ranking.Bounds, scores...)
	}
	return ranking
}

// Broken names the proven bounds and users' conjectures that were exceeded, and the exact values that were not met, or is nil.
func (r Ranking) Broken() error {
	var faults []error
	for _, s := range r.Bounds {
		if n := s.Exceeded + s.Missed; n > 0 && s.fails {
			faults = append(faults, fmt.Errorf("%s (%s) on %s fails in %s", s.Name, s.Kind, s.Metric, readable.Count(n, "case")))
		}
	}
	return errors.Join(faults...)
}

func (s Score) distance() float64 {
	if s.Cases == 0 {
		return math.Inf(1)
	}
	return distance(s.MedianRatio)
}

func score(cases []Case) Score {
	first := cases[0]
	s := Score{Name: first.Bound.Name, Kind: first.Bound.Kind, Metric: first.Row.Metric}
	var ratios []results.Number
	for _, c := range cases {
		s.fails = s.fails || c.Bound.Fails()
		switch c.Bound.Verdict {
		case results.Exceeded:
			s.Exceeded++
		case results.Missed:
			s.Missed++
		}
		if !c.Resolved || !c.Bound.Ratio.Present() {
			s.Unresolved++
			continue
		}
		ratios = append(ratios, c.Bound.Ratio)
		if c.Nearest {
			s.Nearest++
		}
	}
	s.LeastRatio, s.MedianRatio, s.WorstRatio = results.Absent(), results.Absent(), results.Absent()
	if s.Cases = len(ratios); s.Cases > 0 {
		slices.Sort(ratios)
		s.LeastRatio, s.WorstRatio = ratios[0], ratios[s.Cases-1]
		s.MedianRatio = (ratios[(s.Cases-1)/2] + ratios[s.Cases/2]) / 2
	}
	return s
}

func metricOf(c Case) metrics.Metric { return c.Row.Metric }
func boundOf(c Case) [2]string       { return [2]string{c.Bound.Name, string(c.Bound.Kind)} }
