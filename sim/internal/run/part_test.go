package run

import (
	"testing"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/simtest"
	"github.com/fluidsim/fluidsim/sim/internal/tune"
)

func TestReplicationsAllocateNothing(t *testing.T) {
	subject, err := probe.NewSubject(model.Compile(simtest.RandomNetwork(3, true)), metrics.Request{Overflow: []float64{1}})
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range []string{tune.Exact, tune.Stepped} {
		p := tune.NewProblem(subject, tune.Settings{Precision: 0.01, Engine: name, Rare: tune.Off, Horizon: 50, Kernel: kernel.Available()[0]})
		plan, err := p.Choose(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		state := Start(p, plan, Shard{})
		work := state.parts[0].newWorker()
		if allocations := testing.AllocsPerRun(3, func() {
			if _, err := work(t.Context(), 0, state.parts[0].width, state.Parts[0].Tallies); err != nil {
				t.Fatal(err)
			}
		}); allocations > 0 {
			t.Errorf("a block on the %s engine allocates %g times", name, allocations)
		}
	}
}
