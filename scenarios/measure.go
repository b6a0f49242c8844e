package scenarios

import (
	"slices"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/metrics"
)

// metricNames are the keys of measure, and the metrics of targets and plots.
// Those that must be asked for come first, since messages list them in this order.
var metricNames = func() []string {
	var asked, always []string
	for _, metric := range metrics.All() {
		if levels, flag := new(metrics.Request).Field(metric); levels != nil || flag != nil {
			asked = append(asked, string(metric))
		} else {
			always = append(always, string(metric))
		}
	}
	return append(asked, always...)
}()

func dimensionOf(d metrics.Dimension) units.Dimension {
	switch d {
	case metrics.Time:
		return units.Time
	case metrics.Volume:
		return units.Volume
	}
	return units.Plain
}

func (r *reader) readMeasure(v *value) metrics.Request {
	defer r.about("measure: ")()
	var request metrics.Request
	s := r.section(v, metricNames)
	for _, name := range metricNames {
		metric := metrics.Metric(name)
		switch levels, flag := request.Field(metric); {
		case !s.has(name):
		case levels != nil:
			*levels = r.numbers(s.values[name], name, dimensionOf(metric.LevelDimension()), metric.ValidateLevel)
		case flag != nil:
			*flag = s.flag(name) || *flag
		case !s.flag(name):
			r.fail(s.values[name], "%s is always reported where it exists; remove this key", name)
		}
	}
	return request
}

// rowsAtMost bounds the length of Request.Keys without building it.
func rowsAtMost(point Point) int {
	request, nodes, places := point.Request, len(point.Network.Nodes), len(point.Network.Nodes)
	for _, flow := range point.Network.Flows {
		for _, branch := range flow.Branches() {
			places += len(branch.Path) + 1
		}
	}
	return nodes*(1+len(request.Overflow)+len(request.FreezeOut)) + places*(1+len(request.DelayTail)+len(request.DelayQuantile))
}

// whereMeasured says where a metric has rows, for one that was asked for elsewhere.
func whereMeasured(metric metrics.Metric) string {
	words, _ := metric.Describe()
	return words.Where
}

// checkMeasurable warns of a metric that was asked for and has no row.
func (r *reader) checkMeasurable(point Point) {
	asked := metrics.Request{PacketWait: point.Request.PacketWait, Burstiness: point.Request.Burstiness}
	if !asked.PacketWait && !asked.Burstiness || r.top["measure"] == nil {
		return
	}
	keys := asked.Keys(point.Network)
	for _, metric := range []metrics.Metric{metrics.PacketWait, metrics.Burstiness} {
		_, wanted := asked.Field(metric)
		v := r.top["measure"].child(string(metric))
		if v != nil && *wanted && !slices.ContainsFunc(keys, func(key metrics.Key) bool { return key.Metric == metric }) {
			r.warnAt(v.at, "measure: %s, and there is none", whereMeasured(metric))
		}
	}
}
