package bounds

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func checkSkipped(t *testing.T, net *topology.Network, key metrics.Key, name, reason string) {
	t.Helper()
	row := rowOf(t, net, key)
	if !slices.ContainsFunc(row.Skipped, func(s Skipped) bool { return s.Name == name && strings.Contains(s.Reason, reason) }) {
		t.Errorf("%+v: %s is not skipped for %q: %+v", key, name, reason, row)
	}
}

func at(metric metrics.Metric, node, flow string, level float64) metrics.Key {
	return metrics.Key{Metric: metric, Node: node, Flow: flow, Level: level}
}

func ranked(priority int, f topology.Flow) topology.Flow {
	f.Priority = priority
	return f
}

func TestAConstantFlowCanLeaveAQueueInBursts(t *testing.T) {
	// Held up by each batch at a, the constant flow then leaves at the rate 10. The
	// 4.5 that gather in 10 take until 10.47 to leave, by when b holds 4.26.
	net := netOf([]float64{10, 1}, along("steady", copies(1, sources.Constant{Rho: 0.45}), "a", "b"),
		along("batch", onOff(1, 100, 5, noPeak), "a"), along("small", onOff(1, 0.01, 0.001, 0.002), "b"))
	// The backlog drains at 0.55, so it is above 1 for at least 5.9 of every 20.
	for _, name := range []string{"window", "window-bucket", "busy-period"} {
		if b := boundOf(t, net, at(metrics.Overflow, "b", "", 1), name); b.Value < 0.295 {
			t.Errorf("%s is %g", name, b.Value)
		}
	}
}

func TestBehindALossOnlyTheBacklogIsBounded(t *testing.T) {
	net := withBuffer(netOf([]float64{2, 1}, along("f", onOff(5, 4, 0.1, noPeak), "a", "b")), 1)
	for _, name := range []string{"window", "window-bucket", "busy-period"} {
		boundOf(t, net, at(metrics.Overflow, "b", "", 1), name)
		boundOf(t, net, at(metrics.MeanBacklog, "b", "", 0), name)
		for _, key := range []metrics.Key{at(metrics.FreezeOut, "b", "", 1), at(metrics.DelayTail, "b", "f", 1), delayOf("b", "")} {
			checkSkipped(t, net, key, name, "may lose fluid at a")
		}
	}
	checkSkipped(t, net, delayOf("", "f"), "hop-sum", "loses nothing")
}

func TestWhereTreeApplies(t *testing.T) {
	f, ones := onOff(2, 1, 0.1, 2), []float64{1, 1, 1, 1}
	aligned, branching := copies(2, sources.OnOff{Sigma: 1, Rho: 0.1, Peak: 2, Phase: sources.Aligned}), along("f", f, "a", "d")
	branching.Multicast = []topology.Branch{{Name: "g", Path: []string{"a", "b"}}}
	for reason, flows := range map[string][]topology.Flow{
		"two from a":        {along("f", f, "a", "b", "d"), along("g", f, "a", "c", "d")},
		"g crosses a and b": {along("f", f, "a", "b", "d"), along("g", f, "a", "b")},
		"f crosses a and b": {branching, along("h", f, "b", "d")},
		"g is not random":   {along("f", f, "a", "d"), along("g", aligned, "a")},
		"g is not one":      {along("f", f, "a", "d"), along("g", shaped(f, 1, 0.2), "a")},
		"waits for higher":  {along("f", f, "a", "d"), along("g", ranked(1, f), "a")},
		"d has several":     {along("f", f, "a", "d"), along("g", ranked(1, f), "d")},
	} {
		checkSkipped(t, netOf(ones, flows...), delayOf("d", ""), "tree", reason)
	}
	// A branch that leads elsewhere, and a lower priority, change nothing.
	alone := boundOf(t, netOf(ones, along("f", f, "a", "d")), delayOf("", "f"), "tree").Value
	crowded := boundOf(t, netOf(ones, ranked(1, branching), along("low", f, "d", "a")), delayOf("", "f"), "tree").Value
	checkClose(t, "tree", crowded, alone, 1e-12)
}

func TestMeansUnderPriority(t *testing.T) {
	poisson := func(priority int, sigma, rho float64) topology.Flow {
		return ranked(priority, copies(1, sources.ExpOff{Sigma: sigma, Rho: rho, Peak: noPeak}))
	}
	// The classes down to k hold Σρσ / (2(c − Σρ)) on average.
	net := oneNode(10, poisson(3, 20, 2), poisson(2, 30, 3), poisson(1, 10, 4))
	for flow, want := range map[string]string{"f0": "1.250000", "f1": "3.500000", "f2": "18.00000"} {
		checkBound(t, net, delayOf("link", flow), "exp-off", Exact, want)
	}
	checkBound(t, net, atLink(metrics.MeanBacklog, 0), "exp-off", Exact, "85.00000")

	checkSkipped(t, oneNode(10, poisson(2, 20, 2), poisson(1, 30, 3), poisson(1, 10, 4)), delayOf("link", "f1"), "exp-off", "they differ")
	checkSkipped(t, oneNode(10, ranked(2, onOff(1, 20, 2, noPeak)), poisson(1, 30, 3)), delayOf("link", "f1"), "exp-off", "only where it is exact")
}

func TestTailsUnderPriority(t *testing.T) {
	high, low := onOff(10, 1, 0.02, 2), onOff(10, 3, 0.05, 2)
	net := oneNode(1, ranked(1, high), low)
	for _, name := range []string{"bursts", "window", "kingman"} {
		for _, c := range []struct {
			fifo *topology.Network
			key  metrics.Key
		}{{oneNode(1, high, low), overflow(9)}, {oneNode(1, high), at(metrics.DelayTail, "link", "f0", 2)}} {
			checkClose(t, name, boundOf(t, net, c.key, name).Value, boundOf(t, c.fifo, c.key, name).Value, 1e-9)
		}
		checkSkipped(t, net, at(metrics.DelayTail, "link", "f1", 2), name, "waits for higher")
		checkSkipped(t, net, quantileOf("link", "", 0.9), name, "only the backlog")
	}
}

func TestRegulatedTrafficAlwaysHasAProvenBound(t *testing.T) {
	f := onOff(2, 1, 0.125, 2)
	aligned := copies(2, sources.OnOff{Sigma: 1, Rho: 0.125, Peak: noPeak, Phase: sources.Aligned})
	packets := copies(2, sources.Packets{Sigma: 2.5, Rho: 0.125, Packet: 1})
	request := metrics.Request{Overflow: []float64{0, 1}, FreezeOut: []float64{1}, DelayTail: []float64{0, 1, 99}, DelayQuantile: []float64{0.9}, PacketWait: true}
	for name, other := range map[string]topology.Flow{"alike": f, "aligned": aligned, "packets": packets, "shaped": shaped(f, 0.5, 0.125), "higher": ranked(1, f)} {
		for _, capacity := range []float64{0.5, 1} { // the first is a load of exactly 1
			build := func() *topology.Network {
				return netOf([]float64{capacity, capacity}, along("f", f, "a", "b"), along("g", other, "a", "b"))
			}
			for _, net := range []*topology.Network{build(), withBuffer(build(), 0.5), slotted(build())} {
				rows, err := Compute(net, request)
				if err != nil {
					t.Fatal(err)
				}
				for _, row := range rows {
					if row.Key.Metric != metrics.Loss && !slices.ContainsFunc(row.Bounds, Bound.guaranteed) {
						t.Errorf("%s at %g: %+v", name, capacity, row)
					}
					for _, b := range row.Bounds {
						if capacity == 0.5 && !slices.Contains([]string{"tfa", "sfa", "plp", "hop-sum", "shaper", "sbb", "ebb"}, b.Name) && name != "higher" {
							t.Errorf("%s at full load: %+v has %+v", name, row.Key, b)
						}
					}
				}
			}
		}
	}
}

func TestShaperWait(t *testing.T) {
	// A batch of 4 finds 1 token, and the last of the other 3 comes after 3/0.5.
	key := at(metrics.ShapingDelay, "", "f0", 0)
	checkBound(t, oneNode(1, shaped(onOff(1, 4, 0.1, noPeak), 1, 0.5)), key, "shaper", Proven, "6.000000")
	checkSkipped(t, oneNode(1, shaped(markov(1, 4, 0.1, 2), 1, 0.5)), key, "shaper", "bucket")
}

// sentBy is what a periodic source has sent at a time since the start of a burst.
func sentBy(l sourceLaw, t float64) float64 {
	whole, rest := math.Floor(t/l.period()), math.Mod(t, l.period())
	return whole*l.Rho*l.period() + min(l.Peak*rest, l.Sigma+l.Rho*rest, l.Rho*l.period())
}

func TestWindowMGFOfAPeriodicSource(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 100 {
		l := sourceLaw{sources.Envelope{Sigma: 1, Rho: logUniform(rng, 0.05, 1), Peak: noPeak}, periodic, float64(rng.IntN(2)) * logUniform(rng, 0.1, 10)}
		if rng.IntN(3) > 0 {
			l.Peak = l.Rho * logUniform(rng, 1.1, 30)
		}
		length, theta := l.period()*logUniform(rng, 0.02, 3), logUniform(rng, 0.1, 1)
		const phases = 20_000
		want := 0.0
		for i := range phases {
			start := (float64(i) + 0.5) / phases * l.period()
			want += math.Exp(theta*(sentBy(l, start+length)-sentBy(l, start))) / phases
		}
		got := math.Exp(newWindowMGF([]lawClass{{l, 0, 1}}).log(length, theta))
		checkClose(t, "E exp(θA)", got, want, 2e-4)
		if bucket := math.Exp(l.logBucketMGF(length, theta)); bucket < got*(1-1e-9) {
			t.Errorf("%+v: the bucket allows %g, and the source has %g", l, bucket, got)
		}
	}
}

func TestWindowMGFOfAMarkovSource(t *testing.T) {
	l := sourceLaw{Envelope: sources.Envelope{Sigma: 2, Rho: 0.3, Peak: 1.5}, pattern: exponentialBursts}
	const length, steps = 4.0, 400_000
	for _, theta := range []float64{0.01, 0.4, 2} {
		on, off := l.Rho/l.Peak, 1-l.Rho/l.Peak
		for range steps {
			change := (off/l.silence() - on/l.BurstTime()) * length / steps
			on, off = on*math.Exp(theta*l.Peak*length/steps)+change, off-change
		}
		checkClose(t, "E exp(θA)", math.Exp(l.logMarkovMGF(length, theta)), on+off, 1e-4)
	}
}

func TestWindowMGFOfAnExpOffSource(t *testing.T) {
	l := sourceLaw{Envelope: sources.Envelope{Sigma: 2, Rho: 0.3, Peak: 0.8}, pattern: exponentialSilences}
	const stepsPerBurst = 2000
	step := l.BurstTime() / stepsPerBurst
	for _, theta := range []float64{0.05, 0.5, 2} {
		// on[i] is the weight of the bursts that end i steps from now, discounted by the peak.
		on, off := slices.Repeat([]float64{l.Rho / l.Peak / stepsPerBurst}, stepsPerBurst), 1-l.Rho/l.Peak
		for i := 1; i <= 20*stepsPerBurst; i++ {
			starting := -off * math.Expm1(-step/l.silence())
			on, off = append(on[1:], starting), (off-starting)*math.Exp(-theta*l.Peak*step)+on[0]
			if length := float64(i) * step; i%(stepsPerBurst/2) == 0 {
				want := math.Log(off+floats.Sum(on)) + theta*l.Peak*length
				if got := newWindowMGF([]lawClass{{l, 0, 1}}).log(length, theta); got < want*(1-1e-3) || got > want+1 {
					t.Errorf("θ = %g, t = %g: log M is bounded by %g, and is %g", theta, length, got, want)
				}
			}
		}
	}
}

func TestBurstFactorIsItsProduct(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for range 200 {
		k := burstClass{count: math.Ceil(logUniform(rng, 0.5, 5000)), removable: true, r: float64(rng.IntN(2)) * logUniform(rng, 1e-14, 1)}
		rhoKappa, u := logUniform(rng, 1.01, 1e6), logUniform(rng, 1e-4, 10)
		want := 0.0
		for j := 0.0; j < k.count; j++ {
			want += max(0, math.Log((k.count-j)*rhoKappa/(k.share(rhoKappa, u)-j*k.r)))
		}
		checkClose(t, "log C", k.logFactor(rhoKappa, u), want, 1e-6)
	}
}

func TestAScheduleHasOnlyItsWorstCase(t *testing.T) {
	once := copies(1, sources.Schedule{Times: []float64{0, 1}, Volumes: []float64{0, 5}})
	net := netOf([]float64{1, 1}, along("once", once, "a", "b"), along("f", onOff(2, 1, 0.1, 2), "b"))
	rows, err := Compute(net, metrics.Request{Overflow: []float64{1}, DelayTail: []float64{1}, DelayQuantile: []float64{0.5}})
	if err != nil {
		t.Fatal(err)
	}
	for _, row := range rows {
		for _, b := range row.Bounds {
			if !slices.Contains([]string{"tfa", "sfa", "plp", "hop-sum"}, b.Name) {
				t.Errorf("%+v has %+v", row.Key, b)
			}
		}
	}
}

func TestATraceBelowItsRhoLeavesNoTailExact(t *testing.T) {
	// The formulas take the trace's rho of 0.5 off the capacity, but it sends 0.2 and 0.4 in turn.
	rates := func(rho, second float64) topology.Flow {
		return copies(1, sources.Trace{Times: []float64{0, 1, 2}, Sizes: []float64{0.2, second, 0}, Rho: rho, Fluid: true})
	}
	for name, flow := range map[string]topology.Flow{"ndd1": onOff(5, 1, 0.08, noPeak), "ams": markov(5, 1, 0.08, 1)} {
		for want, trace := range map[Kind]topology.Flow{Proven: rates(0.5, 0.4), Exact: rates(0, 0.2)} {
			if got := boundOf(t, oneNode(1, flow, trace), overflow(1), name).Kind; got != want {
				t.Errorf("%s beside %+v is %s, want %s", name, trace.Source, got, want)
			}
		}
	}
}

func TestAQuantileInvertsItsTail(t *testing.T) {
	net := oneNode(1, onOff(30, 1, 0.02, 2))
	for _, name := range []string{"kesidis", "bernoulli", "bursts", "bursts-bucket", "kingman", "busy-period"} {
		delay := boundOf(t, net, quantileOf("link", "", 0.999), name).Value
		tail := func(d float64) float64 { return boundOf(t, net, atLink(metrics.DelayTail, d), name).Value }
		if there, before := tail(delay), tail(0.999*delay); there > 1e-3*(1+1e-9) || before < 1e-3 {
			t.Errorf("%s: the tail is %g at the quantile %g, and %g just before", name, there, delay, before)
		}
	}
}
