package traffic

import (
	"math"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/fluidsim/fluidsim/sources"
)

// Runs describes the longer bursts that a copy's grains make up.
type Runs struct {
	// Rate is the part of the mean rate that they bring. The typical bit of it lies in a run of Volume, sent at Peak.
	Rate, Volume, Peak float64
	// Outliers is set for a recording with a few bursts far larger than these.
	Outliers *Runs
}

// A recording's runs are found from so many of its bits, in windows down to so many halvings of its period.
const (
	sampledBits = 256
	halvings    = 36
	// outlying is how many times larger than the others a burst must be, to be a kind of its own.
	outlying = 4
)

// runsOf looks at windows around evenly spaced bits of a recording. What they hold beyond the mean
// rate grows with the window until that holds a whole run.
func runsOf(s sources.Trace) Runs {
	period, sent := s.Period(), floats.CumSum(make([]float64, len(s.Sizes)), s.Sizes)
	total := sent[len(sent)-1]
	sentBy := func(t float64) float64 {
		loops := math.Floor((t - s.Times[0]) / period)
		t -= loops * period
		i := max(0, sort.Search(len(sent), func(i int) bool { return s.Times[i] > t })-1)
		if s.Fluid && i+1 < len(s.Times) {
			return loops*total + sent[i] - s.Sizes[i]*(s.Times[i+1]-t)/(s.Times[i+1]-s.Times[i])
		}
		return loops*total + sent[i]
	}
	var excess, fastest [halvings]float64
	for bit := range sampledBits {
		volume := total * (float64(bit) + 0.5) / sampledBits
		i := sort.SearchFloat64s(sent, volume)
		at := s.Times[i]
		if s.Fluid {
			at += (s.Times[i+1] - at) * (1 - (sent[i]-volume)/s.Sizes[i])
		}
		for k := range halvings {
			window := math.Ldexp(period, k-halvings)
			rate := (sentBy(at+window/2) - sentBy(at-window/2)) / window
			excess[k] += (rate - total/period) * window / sampledBits
			fastest[k] = max(fastest[k], rate)
		}
	}
	// A window that holds half a run can lie wholly within it.
	runs, half := Runs{Rate: total / period, Volume: max(0, floats.Max(excess[:]))}, 0
	for half+1 < halvings && excess[half+1] < runs.Volume/2 {
		half++
	}
	runs.Peak = fastest[half]
	if largest := largestBursts(s, total, period); largest.Volume > outlying*runs.Volume {
		runs.Outliers = &largest
	}
	return runs
}

// largestBursts may hold too few of a recording's bits for any to be sampled. They are the largest
// stretch that builds a backlog at twice the mean rate, as often as explains those of its kind.
func largestBursts(s sources.Trace, total, period float64) (largest Runs) {
	eachBurst := func(visit func(volume, time float64)) {
		rate := 2 * total / period
		var backlog, most, volume, start, end, built, lasted float64
		for i, size := range s.Sizes {
			if backlog -= rate * (s.Times[i] - end); backlog <= 0 || i == 0 {
				visit(built, lasted)
				backlog, most, volume, built, start = 0, 0, 0, 0, s.Times[i]
			}
			if end = s.Times[i]; s.Fluid && i+1 < len(s.Times) {
				end = s.Times[i+1]
			}
			if backlog, volume = backlog+size-rate*(end-s.Times[i]), volume+size; backlog > most {
				most, built, lasted = backlog, volume, end-start
			}
		}
		visit(built, lasted)
	}
	eachBurst(func(volume, time float64) {
		if volume > largest.Volume {
			largest.Volume, largest.Peak = volume, volume/time
		}
	})
	eachBurst(func(volume, _ float64) {
		if outlying*volume > largest.Volume {
			largest.Rate += volume * volume / largest.Volume / period
		}
	})
	return largest
}
