package sim

import (
	"context"
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/measure"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
)

// sheet is the rows that one kind of replication serves, with a tally for each of their numerators.
type sheet struct {
	rows     []*row
	starts   []int // where each row's tallies begin, and then their number
	form     *measure.Sample
	controls []control
}

// newSheet gathers the rows that pass a test, and the form that measures them all.
func (j *Job) newSheet(c *choices, wanted func(*row) bool) *sheet {
	s := &sheet{form: measure.NewForm(j.net), starts: []int{0}, controls: j.controls}
	for i := range j.keys {
		r := j.newRow(i, c)
		if !wanted(r) {
			continue
		}
		if r.gauge != nil {
			r.gauge(s.form).Watch(r.levels...)
		}
		if r.setUp != nil {
			r.setUp(s.form)
		}
		s.rows = append(s.rows, r)
	}
	for _, r := range s.rows {
		r.readGauge(s.form)
		s.starts = append(s.starts, s.size()+len(r.numerators))
	}
	return s
}

// readGauge adds the numerators that read the row's gauge, once all levels are in the form.
func (r *row) readGauge(form *measure.Sample) {
	for _, level := range r.levels {
		i, _ := slices.BinarySearch(r.gauge(form).Levels, level)
		r.numerators = append(r.numerators, func(s *measure.Sample) float64 { return r.gauge(s).Above[i] })
	}
	if r.isMaximum() || r.key.Metric == metrics.DelayQuantile {
		r.numerators = append(r.numerators, func(s *measure.Sample) float64 { return r.gauge(s).Max })
	}
}

func (s *sheet) size() int { return s.starts[len(s.starts)-1] }

// of picks out the tallies of row i.
func (s *sheet) of(i int, tallies []tally.Ratio) []tally.Ratio {
	return tallies[s.starts[i]:s.starts[i+1]]
}

// add enters one replication, in the maxima alone if it is not a fair sample.
func (s *sheet) add(sample *measure.Sample, fair bool, tallies []tally.Ratio) {
	readControls(s.controls, sample)
	for i, r := range s.rows {
		if !fair && !r.isMaximum() {
			continue
		}
		own, mass := s.of(i, tallies), r.mass(sample)
		for n, read := range r.numerators {
			if r.control >= 0 {
				own[n].AddControlled(read(sample), mass, sample.Nodes[r.control].Surplus)
			} else {
				own[n].Add(read(sample), mass)
			}
		}
	}
}

// worker adds n replications, from the index first on, to tallies.
type worker func(ctx context.Context, first, n int, tallies []tally.Ratio) error

// counter is the worker that reads an engine's samples. With linedUp, replication 0
// is the moment when the fixed phases line up: the worst, and no fair sample.
func (s *sheet) counter(engine measure.Engine, linedUp bool) worker {
	return func(ctx context.Context, first, n int, tallies []tally.Ratio) error {
		samples, err := engine.Run(ctx, first, n)
		for i, sample := range samples {
			s.add(sample, !linedUp || first+i > 0, tallies)
		}
		return err
	}
}
