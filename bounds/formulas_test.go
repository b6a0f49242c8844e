package bounds

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
)

func logUniform(rng *rand.Rand, lo, hi float64) float64 { return lo * math.Pow(hi/lo, rng.Float64()) }

func randomClass(rng *rand.Rand, rate float64) Class {
	k := Class{Count: int(logUniform(rng, 1, 300))}
	k.Sigma, k.Rho = logUniform(rng, 0.1, 10), rate/float64(k.Count)
	if k.Peak = noPeak; rng.IntN(3) > 0 {
		k.Peak = k.Rho * logUniform(rng, 1.2, 300)
	}
	return k
}

func TestBusyPeriodFormulasAgree(t *testing.T) {
	for _, peak := range []float64{1.2, 3, noPeak} {
		e, worst := sources.Envelope{Sigma: 10, Rho: 0.6, Peak: peak}, 0.0
		for tau := 0.5; tau <= 25; tau += 0.01 {
			worst = max(worst, BusyPeriodDelay(e, 1, tau))
		}
		checkClose(t, "the highest D(τ)", worst, ExtremalDelay(e, 1), 1e-6)
		for _, tau := range []float64{5, WorstBusyPeriod(e, 1), 25} {
			const steps = 20000
			area := 0.0
			for i := range steps {
				area += BusyPeriodBacklog(e, 1, tau, (float64(i)+0.5)*tau/steps) / steps
			}
			checkClose(t, "the mean of the worst path", area, BusyPeriodDelay(e, 1, tau), 1e-6)
		}
	}
}

func TestPacketWaitIsTheWorstOfAllBusyPeriods(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		count, tokens, load := 1+rng.IntN(5), rng.IntN(12), 0.02+0.96*rng.Float64()
		var free, total, worst float64
		for packet := range 3000 {
			arrival := float64(max(0, packet/count-tokens)*count) / load
			total += max(0, free-arrival)
			free, worst = max(free, arrival)+1, max(worst, total/float64(packet+1))
		}
		wait, _ := PacketWait(float64(count*tokens), 3*load, 3, count)
		checkClose(t, "wait", 3*wait, worst, 1e-12)
	}
}

func TestWindowMatchesASlidingSum(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 100 {
		k := randomClass(rng, 0.5)
		length, tilt := k.Sigma/k.Rho*logUniform(rng, 0.03, 10), logUniform(rng, 0.001, 3)/k.Sigma
		active := max(length, k.BurstTime())
		period := active + k.Sigma/k.Rho
		sent := func(time float64) float64 {
			whole, rest := math.Floor(time/period), min(math.Mod(time, period), active)
			return whole*k.Rho*period + min(k.Peak*rest, k.Sigma+k.Rho*rest)
		}
		const steps = 20000
		var m0, m1, m2 float64
		for i := range steps {
			start := (float64(i) + 0.5) * period / steps
			v := sent(start+length) - sent(start)
			weight := math.Exp(tilt*v) / steps
			m0, m1, m2 = m0+weight, m1+weight*v, m2+weight*v*v
		}
		var w windowVolume
		w.set(k, length)
		logMGF, mean, variance := w.cumulants(tilt)
		// The sum places each jump only to within a step.
		checkClose(t, "log MGF", logMGF, math.Log(m0), 3e-3)
		checkClose(t, "mean", mean, m1/m0, 3e-3)
		checkClose(t, "variance", variance, m2/m0-m1*m1/(m0*m0), 3e-3)
	}
}

func TestSaddleIsTheLikeliestOfAllWindows(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 60 {
		load := 0.2 + 0.78*rng.Float64()
		classes := []Class{randomClass(rng, load/3), randomClass(rng, load/3), randomClass(rng, load/3)}
		worst, _ := classCurve(classes).Backlog(1)
		b := worst * logUniform(rng, 0.002, 1)
		found, windows := findSaddle(classes, 1, b), make([]windowVolume, len(classes))
		for length := 1e-5; length < 1e7; length *= 1.05 {
			for i, k := range classes {
				windows[i].set(k, length)
			}
			if p := tiltToward(windows, length+b, 0); !(p.rate >= found.rate*(1-1e-7)) {
				t.Fatalf("%+v at %g: found %+v, but at %g there is %+v", classes, b, found, length, p)
			}
		}
	}
}

func TestBernoulliBeatsEqualParts(t *testing.T) {
	equalParts := func(u windowUnion, parts int) float64 {
		return u.logSum(floats.Span(make([]float64, parts+1), 0, u.longest()))
	}
	figure1 := windowUnion{Class{sources.Envelope{Sigma: 0.05, Rho: 0.7, Peak: 5}, 50}, 50, 1}
	checkDigits(t, "200 equal parts", math.Exp(equalParts(figure1, 200)), "2.43098e-6")
	rng := rand.New(rand.NewPCG(4, 4))
	for u, round := figure1, 0; round < 150; round++ {
		best := min(0, u.logBest())
		for parts := 1; parts < 3000; parts += 1 + parts/4 {
			if equal := equalParts(u, parts); equal < best-0.01 {
				t.Errorf("%+v: found %g, but %d equal parts give %g", u, best, parts, equal)
				break
			}
		}
		u = windowUnion{Class: randomClass(rng, 0.1+0.88*rng.Float64()), c: 1}
		u.b = worstBacklog(u.Class, 1) * logUniform(rng, 0.01, 1)
	}
}

func TestProvenTailsLieAboveTheExactOne(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	for range 200 {
		k := randomClass(rng, 0.1+0.88*rng.Float64())
		k.Peak = noPeak
		b := worstBacklog(k, 1) * rng.Float64()
		exact := logNDD1(k.Count, 1/k.Rho, b/k.Sigma)
		for name, logP := range map[string]float64{
			"kesidis": logKesidis(k, 1, b), "bernoulli": windowUnion{k, 1, b}.logBest(),
			"kingman": -newPoissonQueue([]Class{k}, 1).exponent * b,
		} {
			if !(logP >= exact) {
				t.Errorf("%+v at %g: %s has logarithm %g, and the truth %g", k, b, name, logP, exact)
			}
		}
	}
}

func TestFormsOfErlangsTailAgreeWhereTheyMeet(t *testing.T) {
	for _, load := range []float64{0.05, 0.5, 0.9} {
		asymptote := newPoissonQueue([]Class{{sources.Envelope{Sigma: 1, Rho: load}, 1}}, 1).logAsymptote
		checkClose(t, "near", math.Exp(logBenesSum(load, 2.5)), erlangSum(load, 2.5), 1e-9)
		checkClose(t, "far", logBenesSum(load, 1000), asymptote(1000), 1e-11)
		if load == 0.9 {
			checkClose(t, "at 10", erlangSum(load, 10), math.Exp(asymptote(10)), 1e-8)
		}
	}
}

func TestThousandsOfMarkovSources(t *testing.T) {
	// With peaks above the capacity, the mean has a closed form and the queue is
	// busy for a share of the time equal to its load.
	net := oneNode(1, copies(5000, sources.Markov{Sigma: 2, Rho: 0.8 / 5000, Peak: 1.5}))
	checkClose(t, "mean delay", boundOf(t, net, meanDelay, "ams").Value, boundOf(t, net, meanDelay, "exp-off").Value, 1e-7)
	checkClose(t, "busy", boundOf(t, net, overflow(0), "ams").Value, 0.8, 1e-7)

	// The queue is busy at least whenever the input exceeds the capacity, and by
	// conservation the idle capacity is used by neither.
	const count, channels = 3000, 1060.5
	busy := boundOf(t, oneNode(channels, markovOnOff(count, 1)), overflow(0), "ams").Value
	above := 0.0
	for on := 1061.0; on <= count; on++ {
		logAll, _ := math.Lgamma(count + 1)
		logOn, _ := math.Lgamma(on + 1)
		logOff, _ := math.Lgamma(count - on + 1)
		above += math.Exp(logAll - logOn - logOff + on*math.Log(1./3) + (count-on)*math.Log(2./3))
	}
	if busy < above || busy > 2.5*above {
		t.Errorf("busy for %g of the time, and overloaded for %g", busy, above)
	}

	whole := boundOf(t, oneNode(5, markovOnOff(10, 1)), overflow(1), "ams").Value
	checkClose(t, "a whole number of channels", whole, boundOf(t, oneNode(5-1e-9, markovOnOff(10, 1)), overflow(1), "ams").Value, 1e-7)
	batches := boundOf(t, oneNode(1, copies(7, sources.Markov{Sigma: 2, Rho: 0.1, Peak: noPeak})), overflow(3), "ams").Value
	checkClose(t, "batches", batches, boundOf(t, oneNode(1, copies(7, sources.Markov{Sigma: 2, Rho: 0.1, Peak: 1e8})), overflow(3), "ams").Value, 1e-6)
}

func TestAMillionSourcesFarOut(t *testing.T) {
	// So many periodic batches are nearly Poisson, with the exponent ξ = 0.675472.
	net := oneNode(1, onOff(1e6, 1, 0.7e-6, noPeak))
	logOf := func(level float64, name string) float64 {
		bound := boundOf(t, net, overflow(level), name)
		if log10, tiny := bound.Details["log10"]; tiny {
			return log10
		}
		return math.Log10(bound.Value)
	}
	for _, level := range []float64{1000, 5000} {
		exact := logOf(level, "ndd1")
		checkClose(t, "M/D/1", logOf(level, "mg1"), math.Log10(0.799)-0.675472*level/math.Ln10, 1e-5)
		checkClose(t, "exact", exact, logOf(level, "mg1"), 3*level/1e6)
		// Chernoff's exponent is right to first order in the number of batches.
		if gap := logOf(level, "chernoff") - exact; math.Abs(gap) > math.Log10(level) {
			t.Errorf("chernoff is 1e%g times the truth", gap)
		}
		if proven := logOf(level, "bernoulli"); !(proven > exact && proven <= 0) {
			t.Errorf("bernoulli is 1e%g, and the truth 1e%g", proven, exact)
		}
	}
	checkClose(t, "a tiny source", boundOf(t, oneNode(1, onOff(1, 1, 1e-15, noPeak)), meanDelay, "extremal").Value, 0.5, 1e-12)
}

func TestDerivedBounds(t *testing.T) {
	// One markov source has the overflow 2/3·exp(−b), at a load of 2/3.
	net := oneNode(1, markovOnOff(1, 2))
	net.Nodes[0].Latency = 5
	value := func(metric metrics.Metric, level float64, kind Kind) float64 {
		bound := boundOf(t, net, atLink(metric, level), "ams")
		if bound.Kind != kind {
			t.Errorf("%s is %s, want %s", metric, bound.Kind, kind)
		}
		return bound.Value
	}
	checkClose(t, "freeze-out", value(metrics.FreezeOut, 2, Exact), math.Exp(-2), 1e-12)
	checkClose(t, "delay tail", value(metrics.DelayTail, 7, Exact), math.Exp(-2), 1e-12)
	checkClose(t, "within the latency", value(metrics.DelayTail, 4, Exact), 1, 0)
	checkClose(t, "quantile", value(metrics.DelayQuantile, 0.999, Exact), 5+math.Log(1000), 1e-9)

	withBuffer(net, 3)
	admitted := 1 - math.Exp(-3)
	checkClose(t, "loss", value(metrics.Loss, 0, Proven), math.Exp(-3), 1e-12)
	checkClose(t, "delay tail", value(metrics.DelayTail, 7, Proven), math.Exp(-2)/admitted, 1e-12)
	checkClose(t, "quantile", value(metrics.DelayQuantile, 0.5, Proven), 5-math.Log(0.5*admitted), 1e-9)
	checkClose(t, "quantile at the buffer", value(metrics.DelayQuantile, 0.999, Proven), 8, 0)
	withBuffer(net, 0)
	checkClose(t, "quantile without a queue", value(metrics.DelayQuantile, 0.5, Proven), 5, 0)
}

func TestHoeffdingJustBelowOne(t *testing.T) {
	for p := 0.01; p < 1; p += 0.01 {
		checkClose(t, "the bound", newHoeffding(3, p).logAbove(math.Nextafter(1, 0)), 3*math.Log(p), 1e-9)
	}
}
