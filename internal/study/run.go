package study

import (
	"context"
	"fmt"

	"github.com/fluidsim/fluidsim/results"
	"github.com/fluidsim/fluidsim/sim"
)

var whole = sim.Shard{Index: 1, Count: 1}

// Run simulates and bounds every point. If it is interrupted or fails on the
// way, it returns the error together with the document so far, if there is one;
// the points not reached are there without values.
func (s *Study) Run(ctx context.Context) (*results.Document, error) {
	if s.folder != nil {
		unlock, err := s.folder.LockShard(ctx, whole.Index, nil)
		if err != nil {
			return nil, err
		}
		defer unlock()
	}
	return s.collect(ctx, func(point int) (*work, error) { return s.advance(ctx, point, whole) })
}

// RunShard does one shard's part of every point, and leaves it in the folder.
func (s *Study) RunShard(ctx context.Context, shard sim.Shard) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	// Launchers start a task again while its first attempt is still dying, so wait rather than fail.
	unlock, err := s.folder.LockShard(ctx, shard.Index, func() {
		s.warn(fmt.Sprintf("shard %d is in use by another process; waiting for that one", shard.Index))
	})
	if err != nil {
		return err
	}
	defer unlock()
	for point := range s.Scenario.Points {
		if _, err := s.advance(ctx, point, shard); err != nil {
			return s.at(point, err)
		}
	}
	return nil
}

// collect makes the document. For each point, obtain gives the work, perhaps unfinished and with an error.
func (s *Study) collect(ctx context.Context, obtain func(point int) (*work, error)) (doc *results.Document, err error) {
	doc = s.newDocument()
	for i := 0; i < len(s.Scenario.Points) && err == nil; i++ {
		var point *results.Point
		if point, err = s.result(ctx, i, obtain); point != nil {
			doc.Points = append(doc.Points, *point)
		}
		err = s.at(i, err)
	}
	if len(doc.Points) == 0 && ctx.Err() == nil {
		return nil, err
	}
	for _, unreached := range s.Scenario.Points[len(doc.Points):] {
		point := blankPoint(unreached)
		point.Run = &results.Run{}
		doc.Points = append(doc.Points, point)
	}
	doc.Judge()
	return doc, err
}

// result takes the bounds first, so that an interrupted point has them at once.
func (s *Study) result(ctx context.Context, index int, obtain func(point int) (*work, error)) (*results.Point, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	point, err := s.bounded(index)
	defer delete(s.boundedPoints, index)
	if err != nil {
		return nil, err
	}
	w, err := obtain(index)
	if w == nil {
		return nil, err
	}
	result := w.job.Result(w.state)
	addEstimates(&point, result)
	correctLoads(&point, s.Scenario.Points[index].Network, result.Rates)
	return &point, err
}
