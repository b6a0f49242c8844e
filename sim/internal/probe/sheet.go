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
	// Most rows of a large network are plain mean waits. They lie together in hopWaits and waits, so that
	// AddToDrafts follows no pointers for them. others indexes the rest.
	hopWaits []hopWait
	waits    []plainWait
	others   []int
}

type hopWait struct{ hop, tally int32 }

type plainWait struct {
	meanWait
	tally int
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
	}
	sheet.layOut()
	return sheet
}

// layOut gives each row its tallies.
func (s *Sheet) layOut() {
	s.Size, s.hopWaits, s.waits, s.others = 0, nil, nil, nil
	for i, r := range s.Rows {
		r.First, r.Last = s.Size, s.Size+len(r.numerators)
		switch s.Size = r.Last; {
		case r.wait == nil || s.controlled[i] >= 0:
			s.others = append(s.others, i)
		case len(r.wait.hops) == 1:
			s.hopWaits = append(s.hopWaits, hopWait{r.wait.hops[0], int32(r.First)})
		default:
			s.waits = append(s.waits, plainWait{*r.wait, r.First})
		}
	}
}

// Abridge leaves each quantile two tallies: of the fluid that waits at all, and of its Pair. The form still measures the whole grid.
func (s *Sheet) Abridge() {
	for _, r := range s.Rows {
		if centre := len(r.levels) / 2; r.Metric == metrics.DelayQuantile {
			r.levels, r.numerators = []float64{r.levels[0], r.levels[centre]}, []reading{r.numerators[0], r.numerators[centre]}
		}
	}
	s.layOut()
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
	for _, w := range s.hopWaits {
		hop := &sample.Hops[w.hop]
		drafts[w.tally].Add(hop.Waited, hop.Admitted())
	}
	for i := range s.waits {
		w := &s.waits[i]
		waited, admitted := w.read(sample)
		drafts[w.tally].Add(waited, admitted)
	}
	for _, i := range s.others {
		r := s.Rows[i]
		own, mass, surplus := drafts[r.First:r.Last], r.mass(sample), 0.0
		if q := s.controlled[i]; q >= 0 {
			surplus = sample.Queues[q].surplus
		}
		for n, read := range r.numerators {
			own[n].AddControlled(read(sample), mass, surplus)
		}
	}
}

func (s *Sheet) readControls(sample *Sample) {
	for q, c := range s.controls {
		sample.Queues[q].surplus = sample.over(c.hops).offered - c.rate*sample.Time
	}
}
