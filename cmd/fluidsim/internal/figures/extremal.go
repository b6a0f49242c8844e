package figures

import (
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/internal/output/chart"
	"github.com/fluidsim/fluidsim/metrics"
)

func delayAt(node, flow string) metrics.Key {
	return metrics.Key{Metric: metrics.MeanDelay, Node: node, Flow: flow}
}

func delayByLoad(e *experiment) content {
	t := e.track(delayAt("link", ""), "load", nil)
	curve := t.curves(evenly(0.02, 0.92, smooth))
	closer := true
	for _, s := range t.samples {
		closer = closer && s.bound("extremal-mix")-s.value() < (s.bound("poisson")-s.value())/2
	}
	return content{
		Chart: onePanel(chart.Panel{
			X: fromZero("Load ρ/c"), Y: logAxis("Mean delay"),
			Series: []chart.Series{
				curve("poisson", "Poisson batches"), curve("extremal-mix", "eq. 29"), curve("extremal", "eq. 7"),
				t.simulated(simulation),
			},
		}),
		Caption: fmt.Sprintf("One source with the plateau that is worst for mean delay. The paper gives no numbers; here σ = %g, π = %g and c = %g.",
			e.param("sigma"), e.param("peak"), e.capacity()),
		Claims: []Claim{{
			"The extremal source attains (7).", t.attains("extremal"),
			fmt.Sprintf("Simulation and (7) agree %s at all %d loads.", agreement(t.largestGap("extremal")), len(t.samples)),
		}, {
			"The stochastic estimate (29) is a bound, and much closer than the Poisson one.",
			all(t.staysBelow("extremal-mix"), verdictOf(closer)),
			fmt.Sprintf("It is %s times the simulated delay, and the Poisson bound %s times.", t.ratioRange("extremal-mix"), t.ratioRange("poisson")),
		}},
	}
}

func delayOfExtremalMix(e *experiment) content {
	t := e.track(delayAt("link", ""), "n", nil)
	ns, end := t.counts(2), t.last()
	peakless := func(n float64) float64 {
		point, err := e.scenario.At(params{"n": n})
		if !e.ok(err) {
			return math.NaN()
		}
		var classes []bounds.Class
		for _, flow := range point.Network.Flows {
			envelope, _ := flow.Source.Envelope()
			envelope.Peak = math.Inf(1)
			classes = append(classes, bounds.Class{Envelope: envelope, Count: flow.Count})
		}
		return bounds.ExtremalMixDelay(classes, e.capacity())
	}
	return content{
		Chart: onePanel(chart.Panel{
			X: logAxis(sourcesLabel), Y: fromZero("Mean delay"),
			Series: []chart.Series{
				formula("eq. 32, no peak rate", chart.Conjectured, ns, peakless),
				t.curves(ns)("extremal-mix", "eq. 31"), t.simulated(simulation),
			},
		}),
		Caption: fmt.Sprintf("%s. The paper gives no load; here it is %g, shared equally.", e.twoClasses(), e.param("load")),
		Claims: []Claim{{
			"The conjectured (31) bounds the mean delay.", t.staysBelow("extremal-mix"),
			fmt.Sprintf("It is %s times the simulated delay.", t.ratioRange("extremal-mix")),
		}, {
			"As N grows, the mean delay approaches (32).", end.near(peakless(end.x), approaches),
			fmt.Sprintf("At N = %g it is %s, where (32) is %s and (31), which keeps the peak rate, is %s.",
				end.x, end.estimate(), number(peakless(end.x)), number(end.bound("extremal-mix"))),
		}},
	}
}
