package scenarios

import (
	"fmt"
	"slices"

	"github.com/fluidsim/fluidsim/metrics"
)

var plotKeys = []string{"metric", "against", "node", "flow", "level", "title", "x_scale", "y_scale", "x_label", "y_label", "bounds"}

// readPlots reads the plots at the first point, and checks that some point has rows for each.
func (r *reader) readPlots(v *value, points []Point) []Plot {
	const maxPlots = 100
	pointsAreValid := len(r.errors.kept) == 0
	var plots []Plot
	for i, item := range r.items(v, "plots", maxPlots) {
		restore := r.about(fmt.Sprintf("plot %d: ", i+1))
		s := r.section(item, plotKeys)
		plot := readPlot(s)
		if r.checkNames(s, points[0].Network) && pointsAreValid && !r.anyFailed(item) && !slices.ContainsFunc(points, plot.hasRows) {
			r.errorAt(item.at, "nothing measured matches it; %s", plot.whyEmpty(points[0].Request))
		}
		plots = append(plots, plot)
		restore()
	}
	return plots
}

func readPlot(s section) Plot {
	s.require("metric")
	plot := Plot{
		Metric: metrics.Metric(s.choice("metric", metricNames...)),
		Node:   s.text("node"), Flow: s.text("flow"), Title: s.text("title"),
		XScale: s.choice("x_scale", "linear", "log"), YScale: s.choice("y_scale", "linear", "log"),
	}
	plot.XLabel, plot.YLabel = s.text("x_label"), s.text("y_label")
	if v := s.values["bounds"]; v != nil {
		const maxBounds = 20
		names := []string{}
		for _, item := range s.r.oneOrMore(v, "bounds", maxBounds) {
			if names = append(names, item.text); item.kind != scalar {
				s.r.fail(item, "each of a plot's bounds is a name, and this is %s", item.describe())
			}
		}
		plot.Bounds = &names
	}
	if plot.Metric != "" {
		plot.Level = readLevel(s, plot.Metric)
		plot.Against = readAgainst(s, plot.Metric)
	}
	return plot
}

// readAgainst is empty for a parameter that an override has taken out of the sweep.
func readAgainst(s section, metric metrics.Metric) string {
	r, v, name := s.r, s.values["against"], s.name("against")
	if v == nil || r.failed[v] {
		return ""
	}
	p := r.findParam(name)
	switch isLevel := canonical(name) == "level"; {
	case p != nil && slices.Contains(r.swept, p):
		return p.name
	case isLevel && metric.LevelDimension() != metrics.None:
		return "level"
	case isLevel:
		r.fail(v, "%s has no levels; draw it against a swept parameter", metric)
	case p == nil:
		r.fail(v, "against must be level or a swept parameter, and is %s%s", quote(name), r.hint(name, "parameters", r.paramNames))
	case !p.isSwept:
		r.fail(v, "the parameter %s is not swept; list its values under sweep", p.name)
	}
	return ""
}

func (p Plot) hasRows(point Point) bool {
	return slices.ContainsFunc(point.Request.Keys(point.Network), func(key metrics.Key) bool {
		return key.Metric == p.Metric && (p.Node == "" || p.Node == key.Node) &&
			(p.Flow == "" || p.Flow == key.Flow) && (p.Level == nil || *p.Level == key.Level)
	})
}

func (p Plot) whyEmpty(request metrics.Request) string {
	switch levels, flag := request.Field(p.Metric); {
	case levels != nil && len(*levels) == 0, flag != nil && !*flag:
		return fmt.Sprintf("ask for %s under measure", p.Metric)
	case p.Level != nil && !slices.Contains(*levels, *p.Level):
		return fmt.Sprintf("add the level to %s under measure", p.Metric)
	}
	return whereMeasured(p.Metric)
}
