package metrics

import (
	"math"
	"slices"
	"testing"

	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func TestWhereEachMetricExists(t *testing.T) {
	net := &topology.Network{
		Nodes: []topology.Node{{Name: "a"}, {Name: "b", Buffer: new(1.0)}},
		Flows: []topology.Flow{
			{Name: "packets", Path: []string{"a", "b"}, Count: 2, Source: sources.Packets{}},
			{Name: "shaped", Path: []string{"a"}, Count: 1, Source: sources.OnOff{}, Shape: &sources.Envelope{}},
			{Name: "idle", Path: []string{"b"}, Source: sources.OnOff{}},
		},
	}
	places := map[Metric][]string{}
	for _, key := range (Request{FreezeOut: []float64{2, 2}, PacketWait: true, Burstiness: true}).Keys(net) {
		places[key.Metric] = append(places[key.Metric], key.Node+"/"+key.Flow)
	}
	for metric, want := range map[Metric][]string{
		MeanDelay:    {"a/", "a/packets", "a/shaped", "b/", "b/packets", "/packets", "/shaped"},
		Loss:         {"b/", "b/packets", "/packets"},
		FreezeOut:    {"a/", "b/"},
		PacketWait:   {"a/"},
		BurstinessSD: {"a/shaped"},
		ShapingDelay: {"/shaped"},
		MaxDelay:     nil,
	} {
		if !slices.Equal(places[metric], want) {
			t.Errorf("%s: got %v, want %v", metric, places[metric], want)
		}
	}
}

func TestValidate(t *testing.T) {
	if err := (Request{Overflow: []float64{0, 5}, DelayQuantile: []float64{0.5}}).Validate(); err != nil {
		t.Error(err)
	}
	for _, r := range []Request{
		{Overflow: []float64{-1}}, {FreezeOut: []float64{math.NaN()}}, {DelayTail: []float64{math.Inf(1)}}, {DelayQuantile: []float64{1}},
	} {
		if r.Validate() == nil {
			t.Errorf("%+v passed", r)
		}
	}
}
