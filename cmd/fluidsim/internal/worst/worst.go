// Package worst brackets the largest delay of each flow between a witness and a bound.
package worst

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/cmd/fluidsim/internal/witness"
	"github.com/fluidsim/fluidsim/internal/input/spelling"
	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/scenarios"
)

// Options say which flows to bracket, and how. Only Flows changes the result.
type Options struct {
	// Flows are names of flows or of their further paths; none means all.
	Flows   []string
	Workers int
	// Observe, if set, is told of the progress, by one goroutine at a time.
	Observe func(label string, fraction float64)
}

// Refusal is a question that cannot be answered as it was asked.
type Refusal struct{ error }

// Study holds the brackets of a scenario.
type Study struct {
	scenario *scenarios.Scenario
	// points follow the scenario's.
	points [][]*bracket
	// oneFlow says that a single flow was asked for.
	oneFlow bool
}

// bracket encloses the largest delay of one path.
type bracket struct {
	net  *model.Network
	path *model.Path
	// unbounded, if set, is why there is neither a bound nor a witness.
	unbounded error
	bound     bounds.Bound
	witness   witness.Witness
	// cautious is the bound for the nodes as declared, which a target must meet too. It is worked out only if there is one.
	cautious  float64
	hasTarget bool
}

// Search brackets the flows at every point of a scenario.
func Search(ctx context.Context, scenario *scenarios.Scenario, options Options) (*Study, error) {
	s := &Study{scenario: scenario, oneFlow: len(options.Flows) == 1}
	if err := s.choose(options.Flows); err != nil {
		return nil, Refusal{err}
	}
	all := slices.Concat(s.points...)
	var progress sync.Mutex
	done := 0
	pool, ctx := errgroup.WithContext(ctx)
	pool.SetLimit(min(cmp.Or(options.Workers, runtime.GOMAXPROCS(0)), runtime.NumCPU()))
	for _, b := range all {
		pool.Go(func() error {
			if err := ctx.Err(); err != nil {
				return err
			}
			err := b.close(ctx)
			progress.Lock()
			defer progress.Unlock()
			if done++; options.Observe != nil {
				options.Observe(fmt.Sprintf("flow %d/%d", done, len(all)), float64(done)/float64(len(all)))
			}
			return err
		})
	}
	return s, pool.Wait()
}

// choose lists the brackets that are asked for.
func (s *Study) choose(flows []string) error {
	var names []string
	for _, point := range s.scenario.Points {
		if point.Network.Slot > 0 {
			return errors.New("worst needs continuous time, and the scenario sets run.slot; 'fluidsim bounds' bounds the worst case in slots")
		}
		net, chosen := model.Compile(point.Network), []*bracket{}
		for _, path := range net.Paths {
			if names = append(names, path.Name); len(flows) == 0 || slices.Contains(flows, path.Name) {
				key := metrics.Key{Metric: metrics.MaxDelay, Flow: path.Name}
				hasTarget := slices.ContainsFunc(point.Targets, func(t scenarios.Target) bool { return t.Key == key })
				chosen = append(chosen, &bracket{net: net, path: path, hasTarget: hasTarget})
			}
		}
		s.points = append(s.points, chosen)
	}
	for _, flow := range flows {
		if !slices.Contains(names, flow) {
			return fmt.Errorf("no flow named %q sends anything%s", flow, spelling.Hint(flow, "flows", slices.Compact(slices.Sorted(slices.Values(names)))))
		}
	}
	return nil
}

// close finds both ends of the bracket.
func (b *bracket) close(ctx context.Context) error {
	ends, err := witness.Enclose(ctx, b.net, b.path)
	if errors.Is(err, bounds.ErrUnbounded) {
		b.unbounded = err
		return nil
	} else if err != nil {
		return err
	}
	if b.bound, b.witness = ends.Bound, ends.Witness; b.hasTarget {
		declared, err := bounds.LongestDelay(b.net.Spec, b.path.Name, true)
		if b.cautious = declared.Value; err != nil {
			b.cautious = math.Inf(1)
		}
	}
	return nil
}

func (b *bracket) ratio() float64 {
	if b.bound.Value == 0 {
		return 1
	}
	return b.witness.Delay / b.bound.Value
}
