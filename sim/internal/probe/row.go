package probe

import (
	"slices"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
)

// Focus tells a row where its value lies, as far as pilots have found out.
type Focus struct {
	// Grid holds the waits at which a quantile's tail is measured.
	Grid []float64 `json:"grid,omitempty"`
	// Centre is near the mean burstiness.
	Centre float64 `json:"centre,omitempty"`
}

// Row says how the value of one key is read from samples.
type Row struct {
	metrics.Key
	Focus
	// Index is the key's position in Subject.Keys.
	Index int
	// Queue is the flow's, or for a whole node its lowest. It is nil for a row from end to end.
	Queue *model.Queue
	Hops  []*model.Hop
	// Offset is the latency and propagation that a delay includes.
	Offset float64
	// Ceiling is a value, less the offset, that cannot be exceeded; perhaps +Inf.
	Ceiling float64
	// Steppable marks what steps can give, and ExactOnly what they could not in the first release.
	Steppable, ExactOnly bool
	// First and Last delimit the row's tallies among those of its sheet.
	First, Last int

	// gauge, if set, finds the gauge that must watch levels.
	gauge  func(*Sample) *Gauge
	levels []float64
	// Each of the numerators has a tally, with mass as its denominator. A row with a gauge
	// gets one for each of its levels, and then its maximum if it has a use for that.
	numerators []reading
	mass       reading
	// wait, if set, reads both the numerator and the mass.
	wait *meanWait
}

type reading func(*Sample) float64

// LevelSlack keeps a backlog that rests on a level from passing it by rounding.
const LevelSlack = 1 + 1e-9

// Of picks out the row's tallies.
func (r *Row) Of(tallies []tally.Ratio) []tally.Ratio { return tallies[r.First:r.Last] }

// Levels are the waits or backlogs, less the offset, whose tails the row measures.
func (r *Row) Levels() []float64 { return r.levels }

// Pair is the row's numerator and its denominator in one replication. For a quantile, that is at the centre of its grid.
func (r *Row) Pair(s *Sample) [2]float64 {
	return [2]float64{r.numerators[len(r.levels)/2](s), r.mass(s)}
}

// AddDifferences enters by how much a sample exceeds that of another model, which twin
// reads. The other model's own numerator is the control.
func (r *Row) AddDifferences(s *Sample, twin *Row, other *Sample, tallies []tally.Ratio) {
	mass := r.mass(s) - twin.mass(other)
	for n, read := range r.numerators {
		rough := twin.numerators[n](other)
		tallies[n].AddControlled(read(s)-rough, mass, rough)
	}
}

// IsProbability reports whether the value lies between 0 and 1.
func (r *Row) IsProbability() bool { return r.Metric.Dimension() == metrics.Fraction }

// ratio makes r the ratio of two readings.
func (r *Row) ratio(numerator, mass reading) { r.numerators, r.mass = []reading{numerator}, mass }

// exceeds makes r the probability that a value, which is at most r.Ceiling, lies above level.
func (r *Row) exceeds(level float64) {
	r.levels = []float64{level}
	if r.Ceiling > level {
		r.Ceiling = 1
	} else {
		r.Ceiling = 0
	}
}

// askIn sets up a form to measure what the row reads.
func (r *Row) askIn(form *Sample) {
	if r.gauge != nil {
		g := r.gauge(form)
		g.Watch(r.levels...)
		g.NeedsMax = g.NeedsMax || r.readsMax()
	}
	switch r.Metric {
	case metrics.BurstinessSD:
		form.Hops[r.Hops[0].Index].Bursts.Centre = r.Centre
		fallthrough
	case metrics.Burstiness:
		form.Hops[r.Hops[0].Index].FollowBursts = true
	}
}

func (r *Row) readsMax() bool { return r.Metric.IsMaximum() || r.Metric == metrics.DelayQuantile }

// readGauge adds the numerators that read the row's gauge, once all levels are in the form.
func (r *Row) readGauge(form *Sample) {
	for _, level := range r.levels {
		i, _ := slices.BinarySearch(r.gauge(form).Levels, level)
		r.numerators = append(r.numerators, func(s *Sample) float64 { return r.gauge(s).Above[i] })
	}
	if r.readsMax() {
		r.numerators = append(r.numerators, func(s *Sample) float64 { return r.gauge(s).Max })
	}
}
