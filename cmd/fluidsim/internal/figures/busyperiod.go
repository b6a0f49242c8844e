package figures

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/interp"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/internal/output/chart"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
)

// singleSource is the contract and the capacity of a scenario with one source, which must be able to queue.
func (e *experiment) singleSource() (source sources.Envelope, c float64, ok bool) {
	source, c = sources.Envelope{Sigma: e.param("sigma"), Rho: e.param("rho"), Peak: e.param("peak")}, e.capacity()
	return source, c, e.need(source.Rho < c && c < source.Peak, "rho below %g and peak above it", c)
}

func (e *experiment) capacity() float64 { return e.scenario.Points[0].Network.Nodes[0].Capacity }

func chosenParameters(source sources.Envelope, c float64) string {
	return fmt.Sprintf("The paper gives no numbers; here σ = %g, ρ = %g, π = %g and c = %g.", source.Sigma, source.Rho, source.Peak, c)
}

// backlogPath simulates the first point's only node for so long.
func (e *experiment) backlogPath(duration float64) (times, backlogs []float64) {
	const corners = 1000
	net := e.scenario.Points[0].Network
	times, backlogs, err := sim.Path(e.ctx, net, net.Nodes[0].Name, sim.Options{Horizon: duration}, corners)
	if !e.ok(err) {
		return []float64{0, duration}, []float64{0, 0}
	}
	return times, backlogs
}

func shortBusyPeriod(e *experiment) content {
	return busyPeriod(e, true, "A short busy period is worst when the source sends at its peak rate and then falls silent.")
}

func longBusyPeriod(e *experiment) content {
	return busyPeriod(e, false, "A long busy period is worst when the source empties its bucket at the peak rate, goes on at ρ, and then falls silent.")
}

func busyPeriod(e *experiment, short bool, statement string) content {
	const marks = 21
	source, c, ok := e.singleSource()
	tau, longest := e.param("tau"), source.Sigma/(c-source.Rho)
	// Beyond these limits the scenario's source would break its bucket, or the queue would empty on the way.
	most := longest
	if short {
		most = source.BurstVolume() / c
	}
	if !ok || !e.need(tau <= most, "tau at most %g", most) {
		return content{}
	}
	worst := func(t float64) float64 { return bounds.BusyPeriodBacklog(source, c, tau, t) }
	envelope := func(t float64) float64 { return min(source.Peak*t, source.Sigma+source.Rho*t) - c*t }

	times, backlogs := e.backlogPath(tau)
	var path interp.PiecewiseLinear
	_ = path.Fit(withoutRepeats(times, backlogs)) // always nil
	// Both paths are straight between these corners, so they differ most at one of them.
	corners := []float64{0, c * tau / source.Peak, source.BurstTime(), max(0, (c*tau-source.Sigma)/source.Rho), tau}
	slices.Sort(corners)
	gap, top := 0.0, slices.Max(backlogs)
	for _, t := range slices.Concat(times, corners) {
		if t <= tau {
			gap = max(gap, math.Abs(path.Predict(t)-worst(t))/top)
		}
	}
	delay := e.track(metrics.Key{Metric: metrics.MeanDelay, Node: "link"}, "tau", nil).first()
	limit := bounds.BusyPeriodDelay(source, c, tau)

	return content{
		Chart: onePanel(chart.Panel{
			X: fromZero("Time since the busy period began"), Y: fromZero("Backlog"),
			Series: []chart.Series{
				formula("envelope less service", chart.Proven, []float64{0, source.BurstTime(), longest}, envelope),
				formula("worst path w*", chart.Exact, corners, worst),
				formula(simulation, chart.Simulation, evenly(0, tau, marks), path.Predict),
			},
			Rules: []chart.Rule{{Label: "end of the busy period, τ", At: tau, Vertical: true}},
		}),
		Caption: fmt.Sprintf("The backlog during a busy period of length τ = %g. %s", tau, chosenParameters(source, c)),
		Claims: []Claim{{
			statement + " The backlog then follows w*, and the mean delay is D(τ).",
			all(verdictOf(gap < rounding), delay.near(limit, 0.01)),
			fmt.Sprintf("The simulated path follows w* %s. Its mean delay is %s, and D(τ) is %.4g.", agreement(gap), delay.estimate(), limit),
		}},
	}
}

// withoutRepeats keeps the last corner at each time.
func withoutRepeats(times, backlogs []float64) (ts, ws []float64) {
	for i, t := range times {
		if i+1 == len(times) || times[i+1] > t {
			ts, ws = append(ts, t), append(ws, backlogs[i])
		}
	}
	return ts, ws
}

func delayByBusyPeriod(e *experiment) content {
	source, c, ok := e.singleSource()
	if !ok {
		return content{}
	}
	burstOnly, longest := source.BurstVolume()/c, source.Sigma/(c-source.Rho)
	best := bounds.WorstBusyPeriod(source, c)
	limit := func(tau float64) float64 { return bounds.BusyPeriodDelay(source, c, tau) }

	at := func(node string) track {
		return e.track(metrics.Key{Metric: metrics.MeanDelay, Node: node}, "share", nil)
	}
	points, worst := at("short"), at("worst").first()
	for i := range points.samples {
		points.samples[i].x *= burstOnly
	}
	for _, s := range at("long").samples {
		s.x = burstOnly + s.x*(longest-burstOnly)
		points.samples = append(points.samples, s)
	}
	onCurve, gap := BorneOut, 0.0
	for _, s := range points.samples {
		onCurve = all(onCurve, s.near(limit(s.x), 0.01))
		gap = max(gap, math.Abs(s.value()/limit(s.x)-1))
	}
	worst.x = best
	extremal := track{samples: []sample{worst}}

	return content{
		Chart: onePanel(chart.Panel{
			X: fromZero("Length of the busy period τ"), Y: fromZero("Mean delay"),
			Series: []chart.Series{
				formula("D(τ), eq. 15", chart.Exact, evenly(0, longest, smooth), limit),
				points.simulated(simulation), extremal.simulated("simulation, extremal source"),
			},
			Rules: []chart.Rule{{Label: "τ*, eq. 16", At: best, Vertical: true}},
		}),
		Caption: "Each point is a periodic source whose busy periods all take the worst path of length τ. " + chosenParameters(source, c),
		Claims: []Claim{{
			"D(τ) is the mean delay of the worst busy period of length τ.", onCurve,
			fmt.Sprintf("All %d simulated points lie on it %s.", len(points.samples), agreement(gap)),
		}, {
			"The delay is greatest at τ*, and not in the longest busy period.",
			all(extremal.attains("extremal"), points.staysBelow("extremal"), points.last().between(0, float64(worst.Low))),
			fmt.Sprintf("It is %s at τ* = %.4g, and %s at τ = %.4g.", worst.estimate(), best, points.last().estimate(), longest),
		}},
	}
}
