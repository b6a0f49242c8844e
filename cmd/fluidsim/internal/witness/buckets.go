package witness

import (
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/internal/traits"
	"github.com/fluidsim/fluidsim/sources"
)

// bucket limits traffic to sigma + rho·t in any time t. A peak rate is one without a sigma.
type bucket struct{ sigma, rho float64 }

// bucketsOf lists all that the copies of a flow must keep to together. There may be none.
func bucketsOf(flow *model.Flow) []bucket {
	var envelopes []sources.Envelope
	if flow.Source != nil {
		if e, regulated := flow.Source.Envelope(); regulated {
			envelopes = append(envelopes, e)
		}
	}
	if bursts := traits.Of(flow.Source).Bursts; bursts != nil {
		envelopes = append(envelopes, sources.Envelope{Rho: math.Inf(1), Peak: bursts.Peak})
	}
	if flow.Shape != nil {
		envelopes = append(envelopes, *flow.Shape)
	}
	var buckets []bucket
	for _, e := range envelopes {
		for _, b := range []bucket{{e.Sigma, e.Rho}, {0, e.Peak}} {
			if copies := float64(flow.Count); !math.IsInf(b.rho, 1) {
				buckets = append(buckets, bucket{copies * b.sigma, copies * b.rho})
			}
		}
	}
	return buckets
}

// gathered is the relative error that rounding may leave in a time or a volume.
const gathered = 1e-13

// trim takes from a schedule what its buckets do not allow, as far as rounding explains it. On a clock that
// runs to longest, the ends of a burst are rounded, and a high peak turns that into a volume.
func trim(flow *model.Flow, s sources.Schedule, longest float64) {
	buckets, most := bucketsOf(flow), 0.0
	for _, b := range buckets {
		most = max(most, gathered*longest*b.rho)
	}
	owed, meant := make([]float64, len(buckets)), s.Volumes[0]
	for i := 1; i < len(s.Times); i++ {
		volume, time := s.Volumes[i]-meant, s.Times[i]-s.Times[i-1]
		allowed := volume
		for j, b := range buckets {
			allowed = min(allowed, b.sigma-owed[j]+b.rho*time)
		}
		volume = max(0, allowed, volume-most)
		for j, b := range buckets {
			owed[j] = max(0, owed[j]+volume-b.rho*time)
		}
		meant, s.Volumes[i] = s.Volumes[i], s.Volumes[i-1]+volume
	}
}

// conforms checks the traffic of all copies of a flow against each of its buckets.
func conforms(flow *model.Flow, s sources.Schedule) error {
	last := len(s.Times) - 1
	for _, b := range bucketsOf(flow) {
		owed, time, sent := 0.0, s.Times[0], 0.0
		for i := range s.Times {
			owed, time, sent = max(0, owed+s.Volumes[i]-sent-b.rho*(s.Times[i]-time)), s.Times[i], s.Volumes[i]
			if !(owed <= b.sigma+gathered*(s.Volumes[last]+b.rho*s.Times[last])) {
				return fmt.Errorf("the traffic found for %s exceeds its bucket by %g at time %g", flow.Name, owed-b.sigma, time)
			}
		}
	}
	return nil
}

// stretch is a batch, or a rate that lasts for some time.
type stretch struct{ batch, rate, length float64 }

// spender makes traffic that keeps to some buckets. Read backwards, it keeps to them too.
type spender struct {
	buckets []bucket
	// spent is what each bucket lacks.
	spent     []float64
	stretches []stretch
}

func (s *spender) reset(buckets []bucket) {
	s.buckets, s.spent, s.stretches = buckets, append(s.spent[:0], make([]float64, len(buckets))...), s.stretches[:0]
}

func (s *spender) send(next stretch) {
	if next.batch > 0 || next.length > 0 {
		s.stretches = append(s.stretches, next)
	}
	for i, b := range s.buckets {
		s.spent[i] = max(0, s.spent[i]+next.batch+(next.rate-b.rho)*next.length)
	}
}

// steady sends at a rate that costs no bucket anything.
func (s *spender) steady(length float64) {
	rate := math.Inf(1)
	for _, b := range s.buckets {
		rate = min(rate, b.rho)
	}
	s.send(stretch{rate: rate, length: length})
}

// greedy sends as fast as a share of each bucket allows: until one of them runs out, and
// for some time more.
func (s *spender) greedy(share, more float64) {
	left := func(i int) float64 { return max(0, share*s.buckets[i].sigma-s.spent[i]) }
	tightest := 0
	for i := range s.buckets {
		if left(i) < left(tightest) || left(i) == left(tightest) && s.buckets[i].rho < s.buckets[tightest].rho {
			tightest = i
		}
	}
	s.send(stretch{batch: left(tightest)})
	for {
		rate, lasts, next := s.buckets[tightest].rho, math.Inf(1), -1
		for i, b := range s.buckets {
			if b.rho < rate && left(i)/(rate-b.rho) < lasts {
				lasts, next = left(i)/(rate-b.rho), i
			}
		}
		if atPeak := s.buckets[tightest].sigma == 0 && next >= 0; !atPeak {
			if more <= lasts {
				s.send(stretch{rate: rate, length: more})
				return
			}
			more -= lasts
		}
		s.send(stretch{rate: rate, length: lasts})
		tightest = next
	}
}
