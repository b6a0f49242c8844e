package figures

import (
	"fmt"
	"strings"

	"github.com/fluidsim/fluidsim/internal/output/chart"
)

const sourcesLabel = "Number of sources N"

func (e *experiment) twoClasses() string {
	return fmt.Sprintf("Half of the sources have σ = %g and half σ = %g, with π = %g and c = %g", e.param("small"), e.param("large"), e.param("peak"), e.capacity())
}

func ingressDelay(e *experiment) content {
	var figure chart.Figure
	var gaps []string
	bounded, approached, end := BorneOut, BorneOut, 0.0
	for _, load := range e.swept("load") {
		t := e.track(delayAt("link", ""), "n", params{"load": load})
		curve := t.curves(t.counts(2))
		figure.Panels = append(figure.Panels, chart.Panel{
			Title: fmt.Sprintf("Load %g", load), X: logAxis(sourcesLabel), Y: fromZero("Mean delay"),
			Series: []chart.Series{curve("poisson", "eq. 7, no peak rate"), curve("exp-off", "eq. 5"), t.simulated(simulation)},
		})
		last := t.last()
		bounded = all(bounded, t.staysBelow("exp-off"), t.staysBelow("poisson"))
		approached, end = all(approached, last.near(last.bound("exp-off"), approaches)), last.x
		gaps = append(gaps, fmt.Sprintf("%s against %s at load %g", last.estimate(), number(last.bound("exp-off")), load))
	}
	whole := e.track(delayAt("link", ""), "n", nil)
	return content{
		Chart:   figure,
		Caption: e.twoClasses() + ". They are on-off, share the load equally, and their phases are random.",
		Claims: []Claim{{
			"(5) and (7) bound the mean delay.", bounded,
			fmt.Sprintf("(5) is %s times the simulated delay, and (7) %s times.", whole.ratioRange("exp-off"), whole.ratioRange("poisson")),
		}, {
			"As N grows, the mean delay approaches (5).", approached,
			fmt.Sprintf("At N = %g it is %s.", end, strings.Join(gaps, ", ")),
		}},
	}
}

func delayByClass(e *experiment) content {
	whole := e.track(delayAt("link", ""), "n", nil)
	small, large := e.track(delayAt("link", "small"), "n", nil), e.track(delayAt("link", "large"), "n", nil)
	ns := whole.counts(2)
	smallClass, largeClass := fmt.Sprintf("σ = %g", e.param("small")), fmt.Sprintf("σ = %g", e.param("large"))
	panel := func(title string, series ...[]chart.Series) chart.Panel {
		p := chart.Panel{Title: title, X: logAxis(sourcesLabel), Y: fromZero("Mean delay")}
		p.Y.Max = new(1.1 * max(small.last().bound("exp-off"), large.last().bound("exp-off")))
		for _, s := range series {
			p.Series = append(p.Series, s...)
		}
		return p
	}
	bound := func(t track, label string) chart.Series { return t.curves(ns)("exp-off", label) }
	const label = "eq. 5 or 8"
	return content{
		Chart: chart.Figure{Panels: []chart.Panel{
			panel("(a) Against the bound for all traffic, eq. 5",
				grouped(largeClass, large.simulated(simulation)), grouped(smallClass, small.simulated(simulation)),
				grouped("all traffic", bound(whole, label), whole.simulated(simulation))),
			panel("(b) Against the bound for each class, eq. 8",
				grouped(largeClass, bound(large, label), large.simulated(simulation)),
				grouped(smallClass, bound(small, label), small.simulated(simulation))),
		}},
		Caption: fmt.Sprintf("%s, at load %g.", e.twoClasses(), e.param("load")),
		Claims: []Claim{{
			"The delay of the burstier class can exceed the bound (5) for all traffic.",
			large.last().between(0, whole.last().bound("exp-off")).opposite(),
			fmt.Sprintf("At N = %g it is %s, and (5) is %s.", large.last().x, large.last().estimate(), number(whole.last().bound("exp-off"))),
		}, {
			"(8) bounds the delay of each class.", all(small.staysBelow("exp-off"), large.staysBelow("exp-off")),
			fmt.Sprintf("It is %s times the simulated delay for σ = 1, and %s times for σ = 10.", small.ratioRange("exp-off"), large.ratioRange("exp-off")),
		}},
	}
}

func delayAtSecondNode(e *experiment) content {
	const reasonable = 0.25
	whole, through := e.track(delayAt("second", ""), "n", nil), e.track(delayAt("second", "through"), "n", nil)
	const fifth = 5 // n/5 flows go through
	ns := evenly(whole.first().x, whole.last().x, int(whole.last().x-whole.first().x)/fifth+1)
	panel := func(title string, t track) chart.Panel {
		curve := t.curves(ns)
		y := fromZero("Mean delay at node 2")
		y.Max = new(1.15 * max(through.last().bound("aggregate"), whole.last().bound("aggregate"), whole.last().value()))
		return chart.Panel{Title: title, X: chart.Axis{Label: "Number of sources at node 1, N₁"}, Y: y, Series: []chart.Series{
			curve("aggregate", "aggregate, eq. 6"), curve("small-flows", "small flows, Theorem 3"), t.simulated(simulation),
		}}
	}
	end := whole.last()
	return content{
		Chart: chart.Figure{Panels: []chart.Panel{panel("(a) All traffic", whole), panel("(b) The flows from node 1", through)}},
		Caption: fmt.Sprintf("The network of Table I: N₁ sources of ρ = %.6g/N₁ enter node 1, and a fifth of them go on to node 2, "+
			"where 200 sources of ρ = 0.03 join them. All have σ = %g and π = %g, and both nodes have c = 10.", 10*e.param("load"), e.param("sigma"), e.param("peak")),
		Claims: []Claim{{
			"The aggregate estimate lies above the mean delay at node 2.", all(whole.staysBelow("aggregate"), through.staysBelow("aggregate")),
			fmt.Sprintf("It is %s times the simulated delay of all traffic, and %s times that of the flows from node 1.",
				whole.ratioRange("aggregate"), through.ratioRange("aggregate")),
		}, {
			fmt.Sprintf("With many sources it is reasonably accurate, taken here as within %s for all traffic.", percent(reasonable)),
			end.between(end.bound("aggregate")/(1+reasonable), end.bound("aggregate")/(1-reasonable)),
			fmt.Sprintf("At N₁ = %g the delay is %s, the aggregate estimate %s and the small-flows estimate %s.",
				end.x, end.estimate(), number(end.bound("aggregate")), number(end.bound("small-flows"))),
		}},
	}
}
