package worst

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sort"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/internal/output/chart"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

const (
	// mostCurves is how many flows, or nodes, a panel can tell apart.
	mostCurves = 8
	// mostCorners is far more than a witness's backlog has.
	mostCorners = 100_000
	// margin, as a share of the time shown, keeps the first and last events off the frame.
	margin = 0.03
)

// picture shows who sends when, and the backlogs that the marked bit meets.
func (s *Study) picture(ctx context.Context, b *bracket) (chart.Figure, error) {
	w := b.witness
	leaves := w.Arrivals[0] + w.Delay
	time := chart.Axis{Label: "Time", Unit: s.units().Of(metrics.Time).Symbol()}
	if leaves > 0 {
		time.Min, time.Max = new(-margin*leaves), new((1+margin)*leaves)
	}
	most := 0.0
	for _, flow := range w.Network.Flows {
		most = max(most, volumeOf(flow))
	}
	scale := units.ScaleFor(most, s.units().Of(metrics.Volume))
	volume := func(label string) chart.Axis {
		return chart.Axis{Label: label, Unit: scale.Symbol, Factor: 1 / scale.In(1)}
	}
	rules := []chart.Rule{{Label: "marked bit enters", At: w.Arrivals[0], Vertical: true}, {Label: "marked bit leaves", At: leaves, Vertical: true}}
	sent := chart.Panel{Title: "Who sends when", X: time, Y: volume("Sent so far"), Rules: rules}
	met := chart.Panel{Title: "The backlogs on the path", X: time, Y: volume("Backlog"), Rules: rules}

	flows := slices.Clone(w.Network.Flows)
	if len(flows) > mostCurves {
		sent.Title += fmt.Sprintf(": %d of the %d flows", mostCurves, len(flows))
	}
	slices.SortStableFunc(flows, func(x, y topology.Flow) int {
		return cmp.Or(b.closeness(y)-b.closeness(x), cmp.Compare(volumeOf(y), volumeOf(x)))
	})
	for _, flow := range flows[:min(mostCurves, len(flows))] {
		curve := chart.Series{Label: flow.Name}
		for _, p := range pointsOf(flow) {
			curve.Points = append(curve.Points, chart.Point{X: p[0], Y: p[1]})
		}
		sent.Series = append(sent.Series, until(curve, (1+margin)*leaves))
	}

	arrivals := chart.Series{Label: "marked bit arrives", Shape: chart.Stems}
	for i, hop := range b.path.Hops {
		times, backlogs, err := sim.Path(ctx, w.Network, hop.Queue.Name, sim.Options{}, mostCorners)
		if err != nil {
			return chart.Figure{}, err
		}
		curve := chart.Series{Label: hop.Queue.Name, Points: chart.XY(times, backlogs)}
		if len(b.path.Hops) > mostCurves {
			curve.Label = "each node"
		}
		// The marked bit is the last of any batch that comes with it.
		upTo := until(curve, w.Arrivals[i]+1e-9*leaves).Points
		met.Series, arrivals.Points = append(met.Series, until(curve, (1+margin)*leaves)), append(arrivals.Points, upTo[len(upTo)-1])
	}
	met.Series = append(met.Series, arrivals)
	title := fmt.Sprintf("Allowed traffic that delays %s by %s; the bound is %s", b.path.Name, s.time(w.Delay), s.time(b.bound.Value))
	return chart.Figure{Title: title, Panels: []chart.Panel{sent, met}, Columns: 1, Wide: true}, nil
}

// closeness ranks the flows of a witness: the bracket's own, then those that cross its path, then the rest.
func (b *bracket) closeness(flow topology.Flow) int {
	switch {
	case flow.Name == b.path.Flow.Name:
		return 2
	case slices.ContainsFunc(b.path.Hops, func(h *model.Hop) bool { return slices.Contains(flow.Path, h.Queue.Name) }):
		return 1
	}
	return 0
}

func volumeOf(flow topology.Flow) float64 { return slices.Max(flow.Source.(sources.Schedule).Volumes) }

// until cuts a curve off at a time, or holds its last value up to then.
func until(curve chart.Series, end float64) chart.Series {
	all := curve.Points
	n := sort.Search(len(all), func(i int) bool { return all[i].X > end })
	last := chart.Point{X: end}
	if n > 0 {
		last.Y = all[n-1].Y
	}
	if n > 0 && n < len(all) {
		last.Y += (all[n].Y - last.Y) * (end - all[n-1].X) / (all[n].X - all[n-1].X)
	}
	curve.Points = append(all[:n:n], last)
	return curve
}
