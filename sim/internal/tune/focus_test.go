package tune

import (
	"fmt"
	"slices"
	"testing"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func TestAlignedLevelsStayInTheirCells(t *testing.T) {
	for centre := 1e-5; centre < 1e5; centre *= 1.7 {
		grid := narrowGrid.around(centre, 0.01, 0)
		moved := aligned(grid)
		if len(moved) != len(grid) || moved[0] != 0 {
			t.Fatalf("%v became %v", grid, moved)
		}
		for i := 1; i < len(grid)-1; i++ {
			if 2*moved[i] < grid[i-1]+grid[i] || 2*moved[i] > grid[i]+grid[i+1] {
				t.Errorf("level %d of %v moved to %g", i, grid, moved[i])
			}
		}
	}
}

func TestTheFlowsOfABundleShareTheirLevels(t *testing.T) {
	net := &topology.Network{Nodes: []topology.Node{{Name: "a", Capacity: 1}, {Name: "b", Capacity: 0.9}}}
	for i := range 40 {
		net.Flows = append(net.Flows, topology.Flow{Name: fmt.Sprint(i), Count: 10, Source: sources.OnOff{Sigma: 1, Rho: 0.002, Peak: 0.05}, Path: []string{"a", "b"}})
	}
	subject, err := probe.NewSubject(model.Compile(net), metrics.Request{DelayQuantile: []float64{0.9}})
	if err != nil {
		t.Fatal(err)
	}
	p := NewProblem(subject, Settings{})
	foci := p.firstFoci()
	for i := range foci {
		if foci[i].Grid != nil {
			foci[i].Grid = wideGrid.around(3+float64(i)/1000, 0.02, 0)
		}
	}
	span, _ := p.ChooseSpan()
	p.alignGrids(span, foci, &candidate{step: 0.1})
	var levels []float64
	for i, key := range p.Keys {
		if key.Node == "b" && key.Flow != "" {
			levels = append(levels, foci[i].Grid...)
		}
	}
	if slices.Sort(levels); len(levels) < 1000 || len(slices.Compact(levels)) > 100 {
		t.Errorf("the flows watch %d levels, of which %d differ", len(levels), len(slices.Compact(levels)))
	}
}
