package soundness

import (
	"math"
	"slices"
	"testing"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// units are the sizes, in new units, of one old unit of volume and of time.
type units struct{ volume, time float64 }

func (u units) of(d metrics.Dimension) float64 {
	if factor, ok := map[metrics.Dimension]float64{metrics.Volume: u.volume, metrics.Time: u.time}[d]; ok {
		return factor
	}
	return 1
}

func (u units) rate() float64 { return u.volume / u.time }

func times(values []float64, factor float64) []float64 {
	scaled := make([]float64, len(values))
	for i, v := range values {
		scaled[i] = v * factor
	}
	return scaled
}

func (u units) envelope(sigma, rho, peak float64) sources.Envelope {
	return sources.Envelope{Sigma: sigma * u.volume, Rho: rho * u.rate(), Peak: peak * u.rate()}
}

func (u units) source(source sources.Source) sources.Source {
	switch s := source.(type) {
	case sources.OnOff:
		e := u.envelope(s.Sigma, s.Rho, s.Peak)
		return sources.OnOff{Sigma: e.Sigma, Rho: e.Rho, Peak: e.Peak, Plateau: s.Plateau * u.time, Phase: s.Phase}
	case sources.Extremal:
		e := u.envelope(s.Sigma, s.Rho, s.Peak)
		s.Sigma, s.Rho, s.Peak, s.Level = e.Sigma, e.Rho, e.Peak, s.Level*u.volume
		return s
	case sources.ExpOff:
		return sources.ExpOff(u.envelope(s.Sigma, s.Rho, s.Peak))
	case sources.Markov:
		return sources.Markov(u.envelope(s.Sigma, s.Rho, s.Peak))
	case sources.Packets:
		return sources.Packets{Sigma: s.Sigma * u.volume, Rho: s.Rho * u.rate(), Packet: s.Packet * u.volume, Phase: s.Phase}
	case sources.Trace:
		return sources.Trace{Times: times(s.Times, u.time), Sizes: times(s.Sizes, u.volume), Rho: s.Rho * u.rate(), Fluid: s.Fluid}
	case sources.Modulated:
		scaled := sources.Modulated{Slot: s.Slot * u.time, Transitions: s.Transitions}
		for _, outcomes := range s.Arrivals {
			outcomes = slices.Clone(outcomes)
			for i := range outcomes {
				outcomes[i].Volume *= u.volume
			}
			scaled.Arrivals = append(scaled.Arrivals, outcomes)
		}
		return scaled
	}
	return sources.Constant{Rho: source.MeanRate() * u.rate()}
}

// network also reverses the order of the nodes and of the flows.
func (u units) network(net *topology.Network) *topology.Network {
	scaled := &topology.Network{Slot: net.Slot * u.time}
	for _, n := range slices.Backward(net.Nodes) {
		n.Capacity, n.LineRate = n.Capacity*u.rate(), n.LineRate*u.rate()
		n.Latency, n.Propagation = n.Latency*u.time, n.Propagation*u.time
		n.MaxPacket *= u.volume
		if n.Buffer != nil {
			n.Buffer = new(*n.Buffer * u.volume)
		}
		scaled.Nodes = append(scaled.Nodes, n)
	}
	for _, f := range slices.Backward(net.Flows) {
		if f.Source = u.source(f.Source); f.Shape != nil {
			f.Shape = new(u.envelope(f.Shape.Sigma, f.Shape.Rho, f.Shape.Peak))
		}
		if f.SBB != nil {
			f.SBB = &sources.SBB{Rate: f.SBB.Rate * u.rate(), Terms: slices.Clone(f.SBB.Terms)}
			for i, term := range f.SBB.Terms {
				f.SBB.Terms[i].Decay /= math.Pow(u.volume, term.Shape)
			}
		}
		scaled.Flows = append(scaled.Flows, f)
	}
	return scaled
}

func (u units) request(r metrics.Request) metrics.Request {
	r.Overflow, r.FreezeOut, r.DelayTail = times(r.Overflow, u.volume), times(r.FreezeOut, u.volume), times(r.DelayTail, u.time)
	return r
}

func compute(t *testing.T, net *topology.Network, request metrics.Request) map[metrics.Key][]bounds.Bound {
	t.Helper()
	rows, err := bounds.Compute(net, request)
	if err != nil {
		t.Fatal(err)
	}
	byKey := map[metrics.Key][]bounds.Bound{}
	for _, row := range rows {
		byKey[row.Key] = row.Bounds
		for _, skipped := range row.Skipped {
			if skipped.Reason == "its value is beyond the range of floating point" {
				t.Errorf("%+v: %s is not a number", row.Key, skipped.Name)
			}
		}
	}
	return byKey
}

func TestBoundsDoNotDependOnUnitsOrOrder(t *testing.T) {
	u, dir := units{volume: 12e3, time: 1e-5}, t.TempDir()
	for seed := *first; seed < *first+uint64(*networks); seed++ {
		scenario, text := draw(t, seed, dir)
		point := scenario.Points[0]
		scaled := compute(t, u.network(point.Network), u.request(point.Request))
		for key, want := range compute(t, point.Network, point.Request) {
			key.Level *= u.of(key.Metric.LevelDimension())
			factor := u.of(key.Metric.Dimension())
			same := slices.EqualFunc(want, scaled[key], func(a, b bounds.Bound) bool {
				// A search among true bounds may end at another one after a rounding.
				tolerance := 1e-5
				if slices.Contains([]string{"bernoulli", "sbb", "ebb", "window", "window-bucket", "tree", "hop-sum"}, a.Name) {
					tolerance = 0.02
				}
				return a.Name == b.Name && a.Kind == b.Kind && math.Abs(b.Value/factor-a.Value) <= tolerance*a.Value+1e-12
			})
			if !same {
				t.Errorf("network %d, %+v:\n%v times %g is not\n%v\n%s", seed, key, want, factor, scaled[key], text)
				break
			}
		}
	}
}
