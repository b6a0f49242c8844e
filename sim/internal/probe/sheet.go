package probe

import (
	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
)

// Sheet is the rows that one kind of replication serves.
type Sheet struct {
	Rows []*Row
	// Form measures them all, and Size is the number of their tallies.
	Form *Sample
	Size int

	controls []control // by queue
	// controlled holds, for each row, the queue whose control serves it, or −1.
	controlled []int
}

// control is the volume that unregulated sources bring to a queue, less its known
// mean. A replication that happens to get more has longer queues, and allowing for
// that nearly halves the variance. Periodic sources always bring about the same.
type control struct {
	hops []*model.Hop
	rate float64
}

// Sheet gathers the rows that are wanted, for replications of a horizon. foci follow the keys.
func (s *Subject) Sheet(foci []Focus, horizon float64, wanted func(*Row) bool) *Sheet {
	sheet := &Sheet{Form: NewForm(s.Net), controls: make([]control, len(s.Net.Queues))}
	for _, hop := range s.Net.Hops {
		if hop.Parent == nil && hop.Flow.Shape == nil && !s.Profiles[hop.Flow.Index].Regulated {
			c := &sheet.controls[hop.Queue.Index]
			c.hops, c.rate = append(c.hops, hop), c.rate+hop.Flow.Rate()
		}
	}
	for i := range s.Keys {
		if r := s.newRow(i, foci[i], horizon); wanted(r) {
			r.askIn(sheet.Form)
			sheet.Rows, sheet.controlled = append(sheet.Rows, r), append(sheet.controlled, sheet.controlOf(r))
		}
	}
	for _, r := range sheet.Rows {
		r.readGauge(sheet.Form)
		r.First, r.Last = sheet.Size, sheet.Size+len(r.numerators)
		sheet.Size = r.Last
	}
	return sheet
}

// Abridge leaves each quantile two tallies: of the fluid that waits at all, and of its Pair. The form still measures the whole grid.
func (s *Sheet) Abridge() {
	s.Size = 0
	for _, r := range s.Rows {
		if centre := len(r.levels) / 2; r.Metric == metrics.DelayQuantile {
			r.levels, r.numerators = []float64{r.levels[0], r.levels[centre]}, []reading{r.numerators[0], r.numerators[centre]}
		}
		r.First, r.Last = s.Size, s.Size+len(r.numerators)
		s.Size = r.Last
	}
}

// controlOf is the queue where a mean or a probability of queueing begins, if that has a control.
func (s *Sheet) controlOf(r *Row) int {
	queueing := r.IsProbability() || r.Metric == metrics.MeanDelay || r.Metric == metrics.MeanBacklog
	if !queueing || len(r.Hops) == 0 || len(s.controls[r.Hops[0].Queue.Index].hops) == 0 {
		return -1
	}
	return r.Hops[0].Queue.Index
}

// Add enters one replication, in the maxima alone if it is not a fair sample.
func (s *Sheet) Add(sample *Sample, fair bool, tallies []tally.Ratio) {
	s.readControls(sample)
	for i, r := range s.Rows {
		if !fair && !r.Metric.IsMaximum() {
			continue
		}
		own, mass := r.Of(tallies), r.mass(sample)
		for n, read := range r.numerators {
			if q := s.controlled[i]; q >= 0 {
				own[n].AddControlled(read(sample), mass, sample.Queues[q].surplus)
			} else {
				own[n].Add(read(sample), mass)
			}
		}
	}
}

// AddToDrafts is Add for a fair sample.
func (s *Sheet) AddToDrafts(sample *Sample, drafts []tally.Draft) {
	s.readControls(sample)
	for i, r := range s.Rows {
		own, mass, surplus := drafts[r.First:r.Last], r.mass(sample), 0.0
		if q := s.controlled[i]; q >= 0 {
			surplus = sample.Queues[q].surplus
		}
		for n, read := range r.numerators {
			own[n].Add(read(sample), mass, surplus)
		}
	}
}

func (s *Sheet) readControls(sample *Sample) {
	for q, c := range s.controls {
		sample.Queues[q].surplus = sample.over(c.hops).offered - c.rate*sample.Time
	}
}
