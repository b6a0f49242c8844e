package sim

import (
	"context"
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/measure"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
)

// sheet is the rows that one kind of replication serves, with a tally for each of their pairs.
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
		s.starts = append(s.starts, s.size()+len(r.pairs))
	}
	return s
}

// readGauge adds the pairs that read the row's gauge, once all levels are in the form.
func (r *row) readGauge(form *measure.Sample) {
	for _, level := range r.levels {
		i, _ := slices.BinarySearch(r.gauge(form).Levels, level)
		r.pairs = append(r.pairs, func(s *measure.Sample) (x, y float64) { return r.gauge(s).Above[i], r.mass(s) })
	}
	if r.isMaximum() || r.key.Metric == metrics.DelayQuantile {
		r.pairs = append(r.pairs, func(s *measure.Sample) (x, y float64) { return r.gauge(s).Max, r.mass(s) })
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
		own := s.of(i, tallies)
		switch {
		case !fair && !r.isMaximum():
		case r.control >= 0:
			x, y := r.pairs[0](sample)
			own[0].AddControlled(x, y, sample.Nodes[r.control].Surplus)
		default:
			for p, read := range r.pairs {
				own[p].Add(read(sample))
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
