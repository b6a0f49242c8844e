package traffic

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/fluidsim/fluidsim/internal/dev/property"
	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func start(flow topology.Flow, r Replication) *Flow {
	flow.Name, flow.Path = "f", []string{"n"}
	net := &topology.Network{Nodes: []topology.Node{{Name: "n", Capacity: 1.25 * flow.Rate()}}, Flows: []topology.Flow{flow}}
	f := Flows(model.Compile(net))[0]
	f.Reset(r)
	return f
}

// replay gives a flow's volume, the most by which it ran ahead of the rate rho, and its highest rate.
func replay(f *Flow, r Replication, rho float64) (volume, excess, peak float64) {
	now, rate, bucket := r.Start, 0.0, 0.0
	for now < r.End {
		e := f.Next()
		if e.Time < now-1e-9 {
			panic("events out of order")
		}
		elapsed := min(e.Time, r.End) - now
		volume, bucket = volume+rate*elapsed, max(0, bucket+(rate-rho)*elapsed)
		if now, rate = e.Time, e.Rate; now < r.End {
			volume, bucket, peak = volume+e.Batch, bucket+e.Batch, max(peak, rate)
			if e.Batch > 0 {
				peak = math.Inf(1)
			}
		}
		excess = max(excess, bucket)
	}
	return volume, excess, peak
}

func drawEnvelope(t *rapid.T) sources.Envelope {
	rho := rapid.Float64Range(0.1, 1).Draw(t, "rho")
	return sources.Envelope{
		Sigma: rapid.Float64Range(0.5, 5).Draw(t, "sigma"), Rho: rho,
		Peak: rho * rapid.SampledFrom([]float64{1.05, 2, 40, math.Inf(1)}).Draw(t, "peak"),
	}
}

func TestRegulatedFlowsKeepToTheirEnvelopes(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		e, phase := drawEnvelope(t), sources.Phase(rapid.IntRange(0, 2).Draw(t, "phase"))
		flow := topology.Flow{Count: rapid.SampledFrom([]int{1, 1, 2, 5, 40}).Draw(t, "count")}
		flow.Source = rapid.SampledFrom([]sources.Source{
			sources.OnOff{Sigma: e.Sigma, Rho: e.Rho, Peak: e.Peak, Phase: phase},
			sources.OnOff{Sigma: e.Sigma, Rho: e.Rho, Peak: e.Peak, Phase: phase, Plateau: 7},
			sources.Packets{Sigma: e.Sigma, Rho: e.Rho, Packet: e.Sigma / 3, Phase: phase},
			sources.Constant{Rho: e.Rho},
			sources.Trace{Times: []float64{5, 5, 6, 9}, Sizes: []float64{1, e.Sigma, 2, 1}},
			sources.Trace{Times: []float64{4, 5, 6, 9, 11}, Sizes: []float64{1, e.Sigma, 0, 1, 0}, Fluid: true},
			sources.ExpOff(e), sources.Markov(e),
		}).Draw(t, "source")
		envelope, regulated := flow.Source.Envelope()
		if !regulated || rapid.Bool().Draw(t, "shaped") {
			envelope = drawEnvelope(t)
			envelope.Peak *= 1.2 * flow.Source.MeanRate() / envelope.Rho
			envelope.Rho, flow.Shape = 1.2*flow.Source.MeanRate(), &envelope
		}
		r, n := Replication{Seed: rapid.Uint64().Draw(t, "seed"), Start: -13, End: 500}, float64(flow.Count)
		if _, excess, peak := replay(start(flow, r), r, n*envelope.Rho); excess > n*envelope.Sigma+1e-7 || peak > n*envelope.Peak*(1+1e-9) {
			t.Fatalf("excess %g and peak %g, for %g × %+v", excess, peak, n, envelope)
		}
	})
}

// A source that starts in its stationary state sends at its mean rate from the first moment.
func TestSourcesStartInTheirStationaryState(t *testing.T) {
	const replications = 4000
	for _, source := range []sources.Source{
		sources.OnOff{Sigma: 2, Rho: 0.5, Peak: 1.5, Plateau: 3}, sources.OnOff{Sigma: 2, Rho: 0.5, Peak: math.Inf(1)},
		sources.ExpOff{Sigma: 2, Rho: 0.5, Peak: 1}, sources.ExpOff{Sigma: 0.1, Rho: 0.5, Peak: 0.52}, sources.ExpOff{Sigma: 2, Rho: 0.5, Peak: math.Inf(1)},
		sources.Markov{Sigma: 2, Rho: 0.5, Peak: 1}, sources.Markov{Sigma: 2, Rho: 0.5, Peak: math.Inf(1)},
		sources.Trace{Times: []float64{0, 1, 7}, Sizes: []float64{1, 2, 3}},
		sources.Trace{Times: []float64{2, 3, 9, 20}, Sizes: []float64{1, 2, 30, 0}, Fluid: true},
		sources.Modulated{Slot: 1, Transitions: [][]float64{{0.9, 0.1}, {0.3, 0.7}},
			Arrivals: [][]sources.Outcome{{{Volume: 0, Probability: 1}}, {{Volume: 1, Probability: 0.5}, {Volume: 3, Probability: 0.5}}}},
	} {
		for _, count := range []int{1, 6} {
			r := Replication{Start: -1, End: 2}
			f := start(topology.Flow{Count: count, Source: source}, r)
			var sum, squares float64
			for r.Index = range replications {
				f.Reset(r)
				volume, _, _ := replay(f, r, 0)
				sum, squares = sum+volume/replications, squares+volume*volume/replications
			}
			if want := 3 * float64(count) * source.MeanRate(); math.Abs(sum-want) > 4*math.Sqrt((squares-sum*sum)/replications) {
				t.Errorf("%d × %+v sends %g, want %g", count, source, sum, want)
			}
		}
	}
}

func TestAnUnknownKindIsAnError(t *testing.T) {
	type unknown struct{ sources.OnOff }
	flow := topology.Flow{Name: "f", Path: []string{"n"}, Count: 1, Source: unknown{sources.OnOff{Sigma: 1, Rho: 0.1, Peak: 2}}}
	net := &topology.Network{Nodes: []topology.Node{{Name: "n", Capacity: 1}}, Flows: []topology.Flow{flow}}
	if _, err := Profiles(model.Compile(net)); err == nil {
		t.Error("it was taken for some other kind")
	}
}
