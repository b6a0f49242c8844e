package stepped

import (
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// bank is the replications that run side by side, with all that their nodes share.
type bank struct {
	setup   engine.Setup
	kernels *kernel.Set
	step    float64
	// The steps run from −warmupSteps to measuredSteps, blockSteps at a time.
	warmupSteps, measuredSteps, blockSteps int
	// rounding is a backlog, in steps, that may be no more than the rounding of parcels.
	rounding float64

	flows   [kernel.Lanes][]*traffic.Flow
	samples [kernel.Lanes]*probe.Sample
	lanes   int // in use
	queued  int // the rows that queues keep after this block
	tracers []*tracer
	needs   needs
	scratch *scratch // during a run
	work    engine.Work
}
