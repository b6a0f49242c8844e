package model

import (
	"fmt"
	"testing"

	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func TestHopsJoinQueuesInTheOrderOfThePaths(t *testing.T) {
	flow := func(name string, count int, path ...string) topology.Flow {
		return topology.Flow{Name: name, Count: count, Path: path, Source: sources.Constant{Rho: 1}}
	}
	n := Compile(&topology.Network{
		Nodes: []topology.Node{{Name: "last", Capacity: 9}, {Name: "first", Capacity: 9}},
		Flows: []topology.Flow{flow("absent", 0, "first"), flow("through", 2, "first", "last"), flow("local", 3, "last")},
	})
	var got []string
	for _, q := range n.Queues {
		for _, hop := range q.Hops {
			got = append(got, fmt.Sprintln(q.Name, q.Rate, hop.Flow.Name, hop.Parent != nil, len(hop.Children), hop.Ends != nil))
		}
	}
	if want := "[first 2 through false 1 false\n last 5 through true 0 true\n last 5 local false 0 true\n]"; fmt.Sprint(got) != want {
		t.Errorf("got %q, want %q", got, want)
	}
	for place, want := range map[[2]string]int{{"last", ""}: 2, {"last", "through"}: 1, {"", "through"}: 2} {
		if hops := n.HopsOf(place[0], place[1]); len(hops) != want || hops[want-1].Queue != n.Queue("last") {
			t.Errorf("%q covers %d hops, want %d that end at the last node", place, len(hops), want)
		}
	}
}
