package figures

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/internal/output/chart"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
)

const (
	waitLabel   = "Worst mean wait"
	bucketLabel = "Bucket size σ (packets)"
	worstLabel  = "g(k*), eq. 3"
)

var packetWait = metrics.Key{Metric: metrics.PacketWait, Node: "link"}

func worstSchedule(e *experiment) content {
	sigma, r := e.param("sigma"), e.param("r")
	times, packets, period, err := sim.PacketSchedule(e.scenario.Points[0].Network, "source")
	if !e.ok(err) {
		return content{}
	}
	// One period, and the burst that begins the next.
	end := period + 0.75/r
	admissions := chart.Series{Label: "packets admitted", Role: chart.Simulation, Shape: chart.Stems,
		Points: chart.XY(slices.Concat(times, []float64{period}), slices.Concat(packets, packets[:1]))}
	tokens := formula("a token arrives", chart.Data, evenly(0, period, int(math.Round(period*r))+1), func(float64) float64 { return 0 })
	tokens.Shape = chart.Markers
	backlog := chart.Series{Label: "simulated backlog", Points: chart.XY(e.backlogPath(end))}
	x := chart.Axis{Label: "Time", Min: new(-0.5), Max: new(end)}

	t := e.track(packetWait, "r", nil)
	wait, followers := bounds.PacketWait(sigma, r, e.capacity(), 1)
	return content{
		Chart: chart.Figure{Wide: true, Panels: []chart.Panel{
			{X: x, Y: chart.Axis{Label: "Packets", Integer: true}, Series: []chart.Series{backlog, admissions, tokens}},
		}},
		Caption: fmt.Sprintf("A bucket of σ = %g tokens gains one every 1/r = %g, and the queue serves μ = %g packet per unit of time. "+
			"The simulator finds the schedule by search, without the paper's formula.", sigma, 1/r, e.capacity()),
		Claims: []Claim{{
			"The worst schedule admits σ + 1 packets at once, and then one at each of the next k* tokens. Its mean wait is g(k*).",
			all(verdictOf(packets[0] == sigma+1 && len(packets)-1 == followers), t.attains("packet")),
			fmt.Sprintf("The search admits %g packets and then %d more, where k* = %d. Their mean wait is %s, and g(k*) is %.4g.",
				packets[0], len(packets)-1, followers, t.first().estimate(), wait),
		}},
	}
}

// attainment is the claim, common to three figures, that the worst schedule attains the bound.
func attainment(t track) Claim {
	return Claim{
		"The bound g(k*) is attained.", t.attains("packet"),
		fmt.Sprintf("Simulation of the worst schedule agrees with it %s at all %d points.", agreement(t.largestGap("packet")), len(t.samples)),
	}
}

func (e *experiment) chosenForPackets() string {
	return fmt.Sprintf("The queue serves μ = %g packet per unit of time. The paper's text does not give the values of σ and r that it plots.", e.capacity())
}

// wholeSizes are the bucket sizes over the track's range.
func (t track) wholeSizes() []float64 {
	return evenly(t.first().x, t.last().x, int(t.last().x-t.first().x)+1)
}

func waitByRate(e *experiment) content {
	panel := chart.Panel{X: fromZero("Token rate r"), Y: fromZero(waitLabel)}
	for _, sigma := range slices.Backward(e.swept("sigma")) {
		t := e.track(packetWait, "r", params{"sigma": sigma})
		curve := t.curves(evenly(0.01, 0.99, smooth))
		panel.Series = append(panel.Series, grouped(fmt.Sprintf("σ = %g", sigma), curve("packet", worstLabel), t.simulated(simulation))...)
	}
	return content{onePanel(panel), e.chosenForPackets(), []Claim{attainment(e.track(packetWait, "r", nil))}}
}

func waitByBucket(e *experiment) content {
	const veryClose = 0.01
	panel := chart.Panel{X: fromZero(bucketLabel), Y: fromZero(waitLabel)}
	bend, slopeGap := 0.0, 0.0
	for _, r := range slices.Backward(e.swept("r")) {
		t := e.track(packetWait, "sigma", params{"r": r})
		panel.Series = append(panel.Series,
			grouped(fmt.Sprintf("r = %g", r), t.curves(t.wholeSizes())("packet", worstLabel), t.simulated(simulation))...)
		slope, farthest := t.straightLine()
		bend = max(bend, farthest/t.last().value())
		slopeGap = max(slopeGap, math.Abs(slope/bounds.PacketWaitLinear(1, r, e.capacity())-1))
	}
	return content{onePanel(panel), e.chosenForPackets(), []Claim{attainment(e.track(packetWait, "sigma", nil)), {
		"The wait is very close to linear in σ, with the slope (4).", verdictOf(max(bend, slopeGap) < veryClose),
		fmt.Sprintf("No point is farther from its least-squares line than %s of the line's height, and the slopes agree with (4) %s.",
			percent(bend), agreement(slopeGap)),
	}}}
}

// straightLine fits a line to the simulated points, and gives their greatest distance from it.
func (t track) straightLine() (slope, farthest float64) {
	var xs, ys []float64
	for _, s := range t.samples {
		xs, ys = append(xs, s.x), append(ys, s.value())
	}
	intercept, slope := stat.LinearRegression(xs, ys, nil, false)
	for i, x := range xs {
		farthest = max(farthest, math.Abs(ys[i]-intercept-slope*x))
	}
	return slope, farthest
}

func linearWaitError(e *experiment) content {
	panel := chart.Panel{X: logAxis(bucketLabel), Y: chart.Axis{Label: "Error of eq. 5, in % of the wait"}}
	approached, atFirst, atLast := BorneOut, 0.0, 0.0
	for _, r := range slices.Backward(e.swept("r")) {
		t := e.track(packetWait, "sigma", params{"r": r})
		inPercent := func(sigma, wait float64) float64 {
			return 100 * (wait - bounds.PacketWaitLinear(sigma, r, e.capacity())) / wait
		}
		panel.Series = append(panel.Series, grouped(fmt.Sprintf("r = %g", r),
			mapY(t.curves(t.wholeSizes())("packet", "against g(k*)"), inPercent), mapY(t.simulated("against simulation"), inPercent))...)
		gap := func(s sample) float64 { return math.Abs(inPercent(s.x, s.value())) / 100 }
		atFirst, atLast = max(atFirst, gap(t.first())), max(atLast, gap(t.last()))
		approached = all(approached, t.last().near(t.last().bound("packet-linear"), approaches))
	}
	sizes := e.swept("sigma")
	return content{onePanel(panel), "The worst mean wait less its linear approximation (5), relative to the wait. " + e.chosenForPackets(), []Claim{{
		"As σ grows, the worst mean wait approaches (5).", approached,
		fmt.Sprintf("The error is up to %s at σ = %g, and up to %s at σ = %g.", percent(atFirst), sizes[0], percent(atLast), sizes[len(sizes)-1]),
	}}}
}
