package figures

import (
	"fmt"
	"math"

	"github.com/fluidsim/fluidsim/internal/output/chart"
	"github.com/fluidsim/fluidsim/metrics"
)

const (
	overflowLabel   = "Overflow P(W > b)"
	bahadurRaoLabel = "Bahadur–Rao, eq. 18"
)

var overflowAtLink = metrics.Key{Metric: metrics.Overflow, Node: "link"}

// samplingNote says how many of a track's points come from importance sampling.
func (t track) samplingNote() string {
	sampled := 0
	for _, s := range t.samples {
		if s.Method == "importance-sampling" {
			sampled++
		}
	}
	return fmt.Sprintf("Of the %d simulated points, %d come from importance sampling.", len(t.samples), sampled)
}

func overflowByBuffer(e *experiment) content {
	t, n := e.track(overflowAtLink, "b", nil), e.param("n")
	curve := t.curves(evenly(t.first().x/2, t.last().x, smooth/2))
	probabilities := []chart.Series{
		curve("kesidis", "Kesidis–Konstantopoulos, eq. 2"), curve("chernoff", "Chernoff"),
		curve("bahadur-rao", bahadurRaoLabel), t.simulated(simulation),
	}
	var rates []chart.Series
	for _, series := range probabilities {
		rates = append(rates, mapY(series, func(_, p float64) float64 { return math.Log(1/p) / n }))
	}
	overSimulated := func(b, p float64) float64 { return p / t.at(b).value() }
	atPoints := t.curves(e.swept("b"))
	ratios := []chart.Series{
		mapY(atPoints("chernoff", "Chernoff"), overSimulated), mapY(atPoints("bahadur-rao", bahadurRaoLabel), overSimulated),
		mapY(t.simulated(simulation), overSimulated),
	}
	tighter, deep := true, t.at(2)
	for _, s := range t.samples {
		tighter = tighter && s.bound("bahadur-rao") < s.bound("kesidis")/10
	}
	return content{
		Chart: chart.Figure{Panels: []chart.Panel{
			{Title: "(a) Rate functions", X: fromZero("Buffer size b"), Y: fromZero("−ln P(W > b) / N"), Series: rates},
			{Title: "(b) Probabilities", X: fromZero("Buffer size b"), Y: logAxis(overflowLabel), Series: probabilities},
			{Title: "(c) Against simulation", X: fromZero("Buffer size b"), Y: logAxis("Ratio to simulation"), Series: ratios},
		}},
		Caption: fmt.Sprintf("N = %g sources with σ = %g, ρ = %g and π = %g, at c = N. The paper shows only the curves of (a), and no simulation; "+
			"ours gives the sources the plateau that (18) takes to be worst at each b. %s", n, e.param("sigma"), e.param("load"), e.param("peak"), t.samplingNote()),
		Claims: []Claim{{
			"The many-sources estimate (18) is much tighter than the bound of Kesidis and Konstantopoulos.",
			all(verdictOf(tighter), t.staysBelow("kesidis")),
			fmt.Sprintf("At b = %g they are %s and %s, and the simulation gives %s.",
				deep.x, number(deep.bound("bahadur-rao")), number(deep.bound("kesidis")), deep.estimate()),
		}, {
			"(18) is an upper bound.", t.staysBelow("bahadur-rao"),
			fmt.Sprintf("It is %s times the simulated overflow. The Chernoff term alone is %s times.", t.ratioRange("bahadur-rao"), t.ratioRange("chernoff")),
		}},
	}
}

func overflowBySources(e *experiment) content {
	const quiteAccurate = 2
	t := e.track(overflowAtLink, "n", nil)
	curve, hundred, end := t.curves(t.counts(1)), t.at(100), t.last()
	estimate := end.bound("bahadur-rao")
	return content{
		Chart: onePanel(chart.Panel{
			X: logAxis(sourcesLabel), Y: logAxis(overflowLabel),
			Series: []chart.Series{
				curve("bernoulli", "Bernoulli, eq. 3"), curve("mg1", "M/G/1"), curve("bahadur-rao", bahadurRaoLabel),
				t.simulated(simulation),
			},
		}),
		Caption: fmt.Sprintf("On-off sources with σ = %g, π = %g and Nρ = %g, at c = 1 and b = %g. The paper gives no peak rate; its Figure 1 has π = 5. "+
			"The M/G/1 tail is drawn without the stray factor ξ of the printed formula. %s",
			e.param("sigma"), e.param("peak"), e.param("load"), e.param("b"), t.samplingNote()),
		Claims: []Claim{{
			"The many-sources estimate (18) is an upper bound.", t.staysBelow("bahadur-rao"),
			fmt.Sprintf("At N = %g it is %s, and the simulation gives %s.", hundred.x, number(hundred.bound("bahadur-rao")), hundred.estimate()),
		}, {
			fmt.Sprintf("It becomes quite accurate as N grows, taken here as within a factor of %d.", quiteAccurate),
			end.between(estimate/quiteAccurate, estimate*quiteAccurate),
			fmt.Sprintf("At N = %g it is %s, and the simulation gives %s.", end.x, number(estimate), end.estimate()),
		}, {
			"The Bernoulli and M/G/1 values lie above the overflow.", all(t.staysBelow("bernoulli"), t.staysBelow("mg1")),
			fmt.Sprintf("At N = %g they are %s and %s times the simulated value.",
				end.x, number(end.bound("bernoulli")/end.value()), number(end.bound("mg1")/end.value())),
		}},
	}
}
