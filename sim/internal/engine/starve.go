package engine

import (
	"fmt"

	"github.com/fluidsim/fluidsim/internal/model"
)

// A replication runs on past its horizon until the fluid that it measured has left
// every lower queue. It gives up once that has taken both runOnFactor times the work
// before, and runOnNanoseconds: no ordinary queue is that much slower than its warm-up.
const (
	runOnFactor      = 16
	runOnNanoseconds = 2e9
)

// RunOnLimit is the cost at which a replication gives up, given those at its start and its horizon.
func RunOnLimit(start, horizon float64) float64 {
	return horizon + max(runOnFactor*(horizon-start), runOnNanoseconds)
}

// StarvedError reports a queue whose fluid waits longer than can be simulated.
type StarvedError struct{ Queue *model.Queue }

func (e StarvedError) Error() string {
	return fmt.Sprintf("at node %q, higher priorities leave priority %d next to no service, so its delay cannot be measured; raise the capacity",
		e.Queue.Name, e.Queue.Priority)
}
