package sim_test

import (
	"math"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// Such a number stands for "unlimited". The batches then make an M/M/1 queue.
func TestAHugePeakGivesBatches(t *testing.T) {
	for _, peak := range []float64{1e9, 1e16, 1e30} {
		r := mustRun(t, link(1, flow("f", 10, sources.Markov{Sigma: 1, Rho: 0.05, Peak: peak})), metrics.Request{Overflow: []float64{40}}, sim.Options{Precision: 0.02})
		for key, want := range map[metrics.Key]float64{atLink(metrics.MeanBacklog, 0): 1, atLink(metrics.Overflow, 40): math.Exp(-20) / 2} {
			if e := find(t, r, key); !(math.Abs(e.Value/want-1) < 0.05) {
				t.Errorf("a peak of %g gives %+v, want %g", peak, e, want)
			}
		}
	}
}

// At equal peaks the small burst mixes with the first third of the large one. As batches, both would wait for 2.
func TestHugePeaksStillOrderBurstsThatBeginTogether(t *testing.T) {
	small, large := flow("small", 1, aligned(onOff(1, 0.1, 1e10))), flow("large", 1, aligned(onOff(3, 0.3, 1e10)))
	r := mustRun(t, link(1, small, large), metrics.Request{}, sim.Options{Warmup: new(0.0), Horizon: 9})
	for name, want := range map[string]float64{"small": 1, "large": 7.0 / 3} {
		if e := find(t, r, at(metrics.MeanDelay, "link", name, 0)); !(math.Abs(e.Value/want-1) < 1e-4) {
			t.Errorf("got %+v, want %g", e, want)
		}
	}
}

// Each burst lasts for under 1e-14 of the horizon, as a small frame does in a day on a fast link. Its fluid waits evenly from 0 to 1.
func TestBurstsNearTheClocksLimitAreMeasuredWithAWarning(t *testing.T) {
	for _, priority := range []int{0, -1} {
		f := flow("f", 1, onOff(1, 0.001, 9e7))
		f.Priority = priority
		r := mustRun(t, link(1, f, flow("idle", 1, sources.Constant{Rho: 1e-9})), metrics.Request{DelayTail: []float64{0.5}, MaxDelay: true},
			sim.Options{Horizon: 1.5e6, Replications: 2})
		for key, want := range map[metrics.Key]float64{
			at(metrics.MeanDelay, "link", "f", 0): 0.5, at(metrics.DelayTail, "link", "f", 0.5): 0.5, at(metrics.MaxDelay, "link", "f", 0): 1,
		} {
			if e := find(t, r, key); !(math.Abs(e.Value-want) <= e.StepError && e.StepError < 0.04*want) {
				t.Errorf("priority %d gives %+v, want %g", priority, e, want)
			}
		}
		if !strings.Contains(strings.Join(r.Warnings, " "), "volume by 1.5%") {
			t.Errorf("the warnings are %q", r.Warnings)
		}
	}
}

// Their fluid would be lost in rounding.
func TestBurstsTooShortForTheClockAreRefused(t *testing.T) {
	shaped := flow("f", 10, onOff(1, 1e-8, inf))
	shaped.Shape = &sources.Envelope{Sigma: 1, Rho: 0.1, Peak: 1e7}
	for remedy, net := range map[string]*topology.Network{
		"leave out its peak": link(1, flow("f", 10, onOff(1, 1e-8, 1e7))),
		"shaper's peak":      link(1, shaped),
		`capacity of "a"`:    tandem(1e16, 1, flow("f", 10, onOff(1, 0.05, inf), "a", "b")),
	} {
		if _, err := sim.Prepare(t.Context(), net, metrics.Request{}, sim.Options{}); err == nil || !strings.Contains(err.Error(), remedy) {
			t.Errorf("got %v, want %q", err, remedy)
		}
	}
	mustPrepare(t, tandem(1, 1e16, flow("f", 10, onOff(1, 0.05, inf), "a", "b")), metrics.Request{}, sim.Options{})
}
