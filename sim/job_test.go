package sim_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// numbers prints a result in full, NaN included, without the name of the kernel.
func numbers(r *sim.Result) string { return fmt.Sprint(r.Replications, r.Complete, r.Estimates) }

// everyPart needs both engines and importance sampling.
func everyPart() (*topology.Network, metrics.Request) {
	net := tandem(1, 0.9, flow("f", 20, onOff(1, 0.02, 2), "a", "b"), flow("g", 9, sources.ExpOff{Sigma: 1, Rho: 0.03, Peak: inf}, "b"))
	buffer := 2.0
	net.Nodes[1].Buffer = &buffer
	return net, metrics.Request{Overflow: []float64{1, 9}, DelayTail: []float64{1}, DelayQuantile: []float64{0.9}, MaxDelay: true}
}

func TestWorkersAndKernelsChangeNoNumber(t *testing.T) {
	net, request := everyPart()
	options := sim.Options{Seed: 2, Precision: 0.2, Engine: "stepped", Step: 0.3}
	want := numbers(mustRun(t, net, request, options))
	for i, name := range []string{"go", "avx2", "avx512", "neon"} {
		options.Kernel, options.Workers = name, 1+2*i
		result, err := sim.Run(t.Context(), net, request, options)
		if bad, ok := errors.AsType[*sim.OptionError](err); ok && bad.Option == "kernel" && name != "go" {
			continue // this processor lacks it
		} else if err != nil {
			t.Fatal(err)
		}
		if got := numbers(result); got != want {
			t.Errorf("%d workers on %s give\n%s\nwant\n%s", options.Workers, name, got, want)
		}
	}
}

func TestShardsAndSavedStatesChangeNoNumber(t *testing.T) {
	net, request := everyPart()
	options := sim.Options{Seed: 2, Replications: 75, Engine: "stepped", Step: 0.1}
	job, err := sim.Prepare(t.Context(), net, request, options)
	if err != nil {
		t.Fatal(err)
	}
	want, pause := numbers(mustRun(t, net, request, options)), errors.New("pause")
	for _, count := range []int{1, 2, 7} {
		var states []*sim.State
		for index := count; index > 0; index-- {
			state := job.Start(sim.Shard{Index: index, Count: count})
			for !state.Done() {
				if err := job.Run(t.Context(), state, func(*sim.State) error { return pause }); !errors.Is(err, pause) {
					t.Fatal(err)
				}
				saved, _ := state.MarshalBinary()
				if state, err = job.Resume(saved); err != nil {
					t.Fatal(err)
				}
			}
			states = append(states, state)
		}
		merged, err := job.Merge(states...)
		if err != nil {
			t.Fatal(err)
		}
		if got := numbers(job.Result(merged)); got != want {
			t.Errorf("%d shards give\n%s\nwant\n%s", count, got, want)
		}
		if _, err := job.Merge(append(states[1:], states[count-1], states[0])...); err == nil {
			t.Errorf("one shard too many among %d was merged", count)
		}
	}
}

func TestResumeRefusesWhatIsNotItsOwn(t *testing.T) {
	net, options := twoClasses(2, 0.1), sim.Options{Seed: 1}
	job, err := sim.Prepare(t.Context(), net, metrics.Request{}, options)
	if err != nil {
		t.Fatal(err)
	}
	saved, _ := job.Start(sim.Shard{}).MarshalBinary()
	for _, c := range [][3]string{
		{`"format":2`, `"format":3`, "format 3"}, {`"job":"`, `"job":"0`, "another job"}, {`"parts":[`, `"parts":[{},`, "damaged"},
		{`"blocks":0`, `"blocks":-1`, "damaged"}, {`"horizon":`, `"horizon":-`, "damaged"}, {`]}`, `]`, "damaged"},
	} {
		_, _, err := sim.Resume(net, metrics.Request{}, options, []byte(strings.Replace(string(saved), c[0], c[1], 1)))
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %s: got %v, want %q", c[1], err, c[2])
		}
	}
}

func TestAnInterruptedRunKeepsWhatItHas(t *testing.T) {
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	job, err := sim.Prepare(ctx, twoClasses(5, 0.07), metrics.Request{}, sim.Options{Precision: 1e-6})
	if err != nil {
		t.Fatal(err)
	}
	state := job.Start(sim.Shard{})
	if err := job.Run(ctx, state, func(*sim.State) error { interrupt(); return nil }); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	if r := job.Result(state); r.Complete || !(r.Estimates[0].Value > 0) {
		t.Errorf("got %+v", r)
	}
}

func TestARunThatHitsItsCapSaysSo(t *testing.T) {
	r := mustRun(t, twoClasses(5, 0.07), metrics.Request{}, sim.Options{Precision: 1e-4, MaxReplications: 100})
	if r.Complete || r.Replications != 100 || len(r.Warnings) != 1 {
		t.Errorf("got %+v", r)
	}
}

func TestOnlyAnImpossibleLevelHasAnIntervalOfNoWidth(t *testing.T) {
	r := mustRun(t, twoClasses(10, 0.01), metrics.Request{Overflow: []float64{90, 111}}, sim.Options{Replications: 300, Rare: "off"})
	if e := find(t, r, atLink(metrics.Overflow, 90)); e.Value != 0 || !(1e-3 < e.High && e.High < 0.01) { // each replication has a few chances
		t.Errorf("a level never reached gives %+v", e)
	}
	if e := find(t, r, atLink(metrics.Overflow, 111)); e.High != 0 {
		t.Errorf("a level beyond Σσ gives %+v", e)
	}
}

// In [0, 1) a batch of 2 gives a mean backlog of 1.5; over its period of 8, 0.25.
func TestAWindowOfOnesOwnIsNotPassedOffAsTheLongRun(t *testing.T) {
	r := mustRun(t, link(1, flow("f", 1, aligned(onOff(2, 0.25, inf)))), metrics.Request{}, sim.Options{Warmup: new(0.0), Horizon: 1})
	if e := find(t, r, atLink(metrics.MeanBacklog, 0)); math.Abs(e.Value-1.5) > 1e-9 || math.Abs(e.Low-0.25) > 1e-9 {
		t.Errorf("got %+v", e)
	}
}

func TestUnitsAndOrderDoNotMatter(t *testing.T) {
	scaled := func(volume, time float64) *topology.Network {
		rate := volume / time
		return tandem(rate, 0.8*rate, flow("f", 5, onOff(volume, 0.06*rate, 3*rate), "a", "b"),
			flow("g", 3, sources.Markov{Sigma: 2 * volume, Rho: 0.05 * rate, Peak: rate}, "b"))
	}
	key := at(metrics.MeanDelay, "", "f", 0)
	for _, engine := range engines {
		want := find(t, mustRun(t, scaled(1, 1), metrics.Request{}, sim.Options{Engine: engine, Replications: 32}), key).Value
		net := scaled(1e4, 1e-6)
		slices.Reverse(net.Nodes)
		slices.Reverse(net.Flows)
		if got := find(t, mustRun(t, net, metrics.Request{}, sim.Options{Engine: engine, Replications: 32}), key).Value; math.Abs(got/want/1e-6-1) > 1e-4 {
			t.Errorf("%s engine: %g µs, against %g without units", engine, got*1e6, want)
		}
	}
}

func TestEmptyPlaces(t *testing.T) {
	for _, engine := range engines {
		for _, count := range []int{0, 3} {
			r := mustRun(t, tandem(1, 1, flow("f", count, onOff(1, 0.1, 2), "a")), metrics.Request{Overflow: []float64{0}}, sim.Options{Engine: engine})
			if backlog, delay := find(t, r, at(metrics.MeanBacklog, "b", "", 0)), find(t, r, at(metrics.MeanDelay, "b", "", 0)); backlog.High != 0 || !math.IsNaN(delay.Value) || !r.Complete {
				t.Errorf("%s engine, %d copies: got %+v", engine, count, r)
			}
		}
	}
}

func TestBadOptionsAreNamed(t *testing.T) {
	for name, options := range map[string]sim.Options{
		"engine": {Engine: "fast"}, "kernel": {Kernel: "sse"}, "precision": {Precision: math.NaN()},
		"warmup": {Warmup: new(-1.0)}, "horizon": {Horizon: 1e300}, "step": {Step: 10, Horizon: 1},
	} {
		_, err := sim.Run(t.Context(), twoClasses(1, 0.1), metrics.Request{}, options)
		if bad, ok := errors.AsType[*sim.OptionError](err); !ok || bad.Option != name {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

func TestPath(t *testing.T) {
	times, backlogs, err := sim.Path(t.Context(), link(1, flow("f", 1, aligned(onOff(3, 0.5, 2)))), "link", sim.Options{}, 100)
	near := func(a, b float64) bool { return math.Abs(a-b) < 1e-9 }
	if err != nil || !slices.EqualFunc(times, []float64{0, 0, 2, 4, 8}, near) || !slices.EqualFunc(backlogs, []float64{0, 0, 2, 0, 0}, near) {
		t.Errorf("got %v, %v, %v", times, backlogs, err)
	}
}

// The second network has the same names, and so the same rows.
func TestResumeRefusesAnotherNetwork(t *testing.T) {
	build := func() *topology.Network { return twoClasses(2, 0.1) }
	job, err := sim.Prepare(t.Context(), build(), metrics.Request{}, sim.Options{})
	if err != nil {
		t.Fatal(err)
	}
	saved, _ := job.Start(sim.Shard{}).MarshalBinary()
	for name, change := range map[string]func(*topology.Network){
		"capacity": func(n *topology.Network) { n.Nodes[0].Capacity *= 1.000001 },
		"latency":  func(n *topology.Network) { n.Nodes[0].Latency = 1 },
		"count":    func(n *topology.Network) { n.Flows[1].Count++ },
		"kind":     func(n *topology.Network) { n.Flows[0].Source = sources.ExpOff{Sigma: 1, Rho: 0.1, Peak: 1.01} },
		"shaper":   func(n *topology.Network) { n.Flows[0].Shape = &sources.Envelope{Sigma: 1, Rho: 0.2, Peak: 1} },
	} {
		net := build()
		change(net)
		if _, _, err := sim.Resume(net, metrics.Request{}, sim.Options{}, saved); err == nil {
			t.Errorf("a network with another %s continued the run", name)
		}
	}
	net := build()
	net.Nodes[0].Capacity = math.Nextafter(1, 0)
	if _, _, err := sim.Resume(net, metrics.Request{}, sim.Options{}, saved); err != nil {
		t.Errorf("the last bit, in which processors may differ, gives: %v", err)
	}
}

// With so many rows, exact replications are summed in blocks. A fixed number of them is not.
func TestBlocksOfManyRowsAgreeWithExactSumsAndRepeat(t *testing.T) {
	net := link(1)
	for i := range 300 {
		net.Flows = append(net.Flows, flow(fmt.Sprint("f", i), 1, onOff(1+float64(i)/300, 0.002, inf)))
	}
	options := sim.Options{Engine: "exact", Precision: 1e-6, MaxReplications: 100, Workers: 3}
	job := mustPrepare(t, net, metrics.Request{}, options)
	whole := runShard(t, job, 1, 1)
	merged, err := job.Merge(runShard(t, job, 1, 2), runShard(t, job, 2, 2))
	if saved, _ := whole.MarshalBinary(); err != nil || !strings.Contains(string(saved), `"block":`) {
		t.Fatalf("no blocks, or %v", err)
	}
	got := job.Result(whole)
	if numbers(got) != numbers(job.Result(merged)) {
		t.Error("shards change the numbers")
	}
	options.Replications = 100
	for i, want := range mustRun(t, net, metrics.Request{}, options).Estimates {
		if e := got.Estimates[i]; !(math.Abs(e.Value-want.Value)+math.Abs(e.High-want.High) < 1e-9*want.Value) {
			t.Fatalf("got %+v, want %+v", e, want)
		}
	}
}

func TestAStateShowsItsFields(t *testing.T) {
	job := mustPrepare(t, twoClasses(2, 0.1), metrics.Request{}, sim.Options{Engine: sim.EngineExact, Replications: 40, Horizon: 50})
	state := job.Start(sim.Shard{Index: 2, Count: 4})
	if err := job.Run(t.Context(), state, nil); err != nil {
		t.Fatal(err)
	}
	if part := state.Parts[0]; state.Shard.Index != 2 || state.Choices.Horizon != 50 || !part.Done || part.Replications != 10 || part.Tallies[0].N != 10 {
		t.Errorf("shard %v, with %+v, has %+v", state.Shard, state.Choices, part)
	}
	saved, _ := json.Marshal(state)
	if resumed, err := job.Resume(saved); err != nil || !resumed.Done() {
		t.Errorf("its JSON resumes with the error %v", err)
	}
}
