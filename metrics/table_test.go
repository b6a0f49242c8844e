package metrics_test

import (
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
)

func TestEveryMetricIsFullyDescribed(t *testing.T) {
	for _, m := range metrics.All() {
		var request metrics.Request
		request.Add(metrics.Key{Metric: m, Level: 0.5}, metrics.Key{Metric: m, Level: 0.5})
		levels, flag := request.Field(m)
		words, known := m.Describe()
		hasLevels := m.LevelDimension() != metrics.None
		if !known || words.Title == "" || m.Dimension() == metrics.None || hasLevels != (levels != nil) || hasLevels != (words.Level != "") {
			t.Errorf("%s is described in part: %+v", m, words)
		}
		if levels != nil && len(*levels) != 1 || flag != nil && !*flag {
			t.Errorf("adding %s twice gives %+v", m, request)
		}
	}
	if _, known := metrics.Metric("jitter").Describe(); known {
		t.Error("jitter is no metric")
	}
}
