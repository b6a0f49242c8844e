package scenarios

import (
	"slices"

	"github.com/fluidsim/fluidsim/internal/input/units"
	"github.com/fluidsim/fluidsim/metrics"
)

// metricNames are the keys of measure, and the metrics of targets and plots.
var metricNames = []string{
	string(metrics.Overflow), string(metrics.FreezeOut), string(metrics.DelayTail), string(metrics.DelayQuantile),
	string(metrics.MaxDelay), string(metrics.MaxBacklog), string(metrics.PacketWait),
	string(metrics.Burstiness), string(metrics.BurstinessSD),
	string(metrics.MeanDelay), string(metrics.MeanBacklog), string(metrics.Loss), string(metrics.ShapingDelay),
}

// askedBy is the field of a request that asks for a metric: its levels or its
// flag. Both are nil for a metric that is always measured.
func askedBy(request *metrics.Request, metric metrics.Metric) (levels *[]float64, flag *bool) {
	switch metric {
	case metrics.Overflow:
		return &request.Overflow, nil
	case metrics.FreezeOut:
		return &request.FreezeOut, nil
	case metrics.DelayTail:
		return &request.DelayTail, nil
	case metrics.DelayQuantile:
		return &request.DelayQuantile, nil
	case metrics.MaxDelay:
		return nil, &request.MaxDelay
	case metrics.MaxBacklog:
		return nil, &request.MaxBacklog
	case metrics.PacketWait:
		return nil, &request.PacketWait
	case metrics.Burstiness, metrics.BurstinessSD:
		return nil, &request.Burstiness
	}
	return nil, nil
}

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
		switch levels, flag := askedBy(&request, metric); {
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
		places += len(flow.Path) + 1
	}
	return nodes*(1+len(request.Overflow)+len(request.FreezeOut)) + places*(1+len(request.DelayTail)+len(request.DelayQuantile))
}

// whereMeasured says where a metric has rows, for one that was asked for elsewhere.
func whereMeasured(metric metrics.Metric) string {
	switch metric {
	case metrics.Loss:
		return "loss is measured at a node with a buffer, and end to end for a flow that crosses one"
	case metrics.PacketWait:
		return "packet_wait is measured for a whole node that an unshaped packets flow enters"
	case metrics.Burstiness, metrics.BurstinessSD:
		return "burstiness is measured for a node and an onoff or extremal flow of one copy that crosses it"
	case metrics.ShapingDelay:
		return "shaping_delay is measured for a flow with a shape, and no node"
	case metrics.MeanBacklog, metrics.MaxBacklog, metrics.Overflow, metrics.FreezeOut:
		return string(metric) + " is measured for a whole node, so name a node and no flow"
	}
	return string(metric) + " is measured for a node, a node and a flow that crosses it, or a flow from end to end"
}

// checkMeasurable warns of a metric that was asked for and has no row.
func (r *reader) checkMeasurable(point Point) {
	asked := metrics.Request{PacketWait: point.Request.PacketWait, Burstiness: point.Request.Burstiness}
	if !asked.PacketWait && !asked.Burstiness || r.top["measure"] == nil {
		return
	}
	keys := asked.Keys(point.Network)
	for _, metric := range []metrics.Metric{metrics.PacketWait, metrics.Burstiness} {
		_, wanted := askedBy(&asked, metric)
		v := r.top["measure"].child(string(metric))
		if v != nil && *wanted && !slices.ContainsFunc(keys, func(key metrics.Key) bool { return key.Metric == metric }) {
			r.warnAt(v.at, "measure: %s, and there is none", whereMeasured(metric))
		}
	}
}
