package traces

import (
	"errors"
	"fmt"
	"sort"
)

// recording is a trace being read, in the file's order.
type recording struct {
	Trace
	origin         instant
	secondsPerUnit float64
}

func (r *recording) add(t instant, bits float64) error {
	n := len(r.Times)
	if n == 0 {
		r.origin = t
	}
	if n == maxRecords {
		return fmt.Errorf("more records than the limit of %d million; use a part of the trace", maxRecords/1_000_000)
	}
	r.Times, r.Sizes = append(r.Times, t.since(r.origin)*r.secondsPerUnit), append(r.Sizes, bits)
	return nil
}

func (r *recording) warn(format string, args ...any) {
	r.Warnings = append(r.Warnings, fmt.Sprintf(format, args...))
}

// finish puts the records in order, and checks that they have a mean rate.
func (r *recording) finish() (*Trace, error) {
	if len(r.Times) < 2 {
		return nil, fmt.Errorf("a trace needs at least two records, and this has %d", len(r.Times))
	}
	r.sortByTime()
	switch {
	case r.Duration() == 0:
		return nil, fmt.Errorf("all records have the same time, so there is no mean rate (read as %s)", r.Format)
	case r.Volume() == 0:
		return nil, errors.New("every size is 0")
	case !(r.MeanRate() > 1e-100 && r.MeanRate() < 1e100):
		return nil, errors.New("the mean rate is not between 1e-100 and 1e100 bit/s")
	}
	return &r.Trace, nil
}

func (r *recording) sortByTime() {
	outOfOrder := 0
	for i, t := range r.Times[1:] {
		if t < r.Times[i] {
			outOfOrder++
		}
	}
	if outOfOrder == 0 {
		return
	}
	r.warn("sorted by time: %d of %d records were earlier than the one before", outOfOrder, len(r.Times))
	sort.Sort(byTime(r.Trace))
	first := r.Times[0]
	for i := range r.Times {
		r.Times[i] -= first
	}
}

type byTime Trace

func (s byTime) Len() int           { return len(s.Times) }
func (s byTime) Less(i, j int) bool { return s.Times[i] < s.Times[j] }
func (s byTime) Swap(i, j int) {
	s.Times[i], s.Times[j] = s.Times[j], s.Times[i]
	s.Sizes[i], s.Sizes[j] = s.Sizes[j], s.Sizes[i]
}
