package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"time"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/internal/store"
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
	return s.collect(ctx, func(point int, job *sim.Job) (*sim.State, error) {
		return s.advance(ctx, point, job, whole)
	})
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
		job, err := s.prepare(ctx, point)
		if err == nil {
			_, err = s.advance(ctx, point, job, shard)
		}
		if err != nil {
			return s.at(point, err)
		}
	}
	return nil
}

// stateOf gives the state of a point's job. It may give a partial one with an error.
type stateOf func(point int, job *sim.Job) (*sim.State, error)

func (s *Study) collect(ctx context.Context, obtain stateOf) (doc *results.Document, err error) {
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

func (s *Study) result(ctx context.Context, index int, obtain stateOf) (*results.Point, error) {
	job, err := s.prepare(ctx, index)
	if err != nil {
		return nil, err
	}
	point, err := boundedPoint(s.Scenario.Points[index])
	if err != nil {
		return nil, err
	}
	state, err := obtain(index, job)
	if state == nil {
		return nil, err
	}
	addEstimates(&point, job.Result(state))
	return &point, err
}

func (s *Study) prepare(ctx context.Context, index int) (*sim.Job, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if job, ok := s.prepared[index]; ok {
		delete(s.prepared, index)
		return job, nil
	}
	point := s.Scenario.Points[index]
	net, err := bounds.ResolveExtremal(point.Network)
	if err != nil {
		return nil, err
	}
	return sim.Prepare(ctx, net, point.Request, s.options(index))
}

// advance takes a shard's part of a point from where it was saved to its end.
func (s *Study) advance(ctx context.Context, point int, job *sim.Job, shard sim.Shard) (*sim.State, error) {
	slot := store.Slot{Shard: shard.Index, Point: point + 1}
	state, err := s.load(slot, job)
	if err == nil && state.Done() {
		return state, nil
	}
	if err != nil {
		if err := s.excuse(err); err != nil {
			return nil, err
		}
		state = job.Start(shard)
	}
	saved := time.Now()
	err = job.Run(ctx, state, func(state *sim.State) error {
		if s.Observe != nil {
			done, goal := state.Progress()
			s.Observe(Progress{slot.Point, len(s.Scenario.Points), done, goal})
		}
		if time.Since(saved) < s.SaveEvery {
			return nil
		}
		defer func() { saved = time.Now() }()
		return s.save(slot, state)
	})
	if err == nil || errors.Is(err, ctx.Err()) {
		err = cmp.Or(s.save(slot, state), err)
	}
	return state, err
}

// excuse drops a failure to load if the work may be done afresh.
func (s *Study) excuse(err error) error {
	_, damaged := errors.AsType[*store.DamagedError](err)
	_, refused := errors.AsType[store.Refusal](err)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case damaged, refused && s.overwrite:
		s.warn(err.Error() + "; redoing its work")
		return nil
	case refused:
		return fmt.Errorf("%w; --overwrite redoes its work", err)
	}
	return err
}

// load has the errors of store.Folder.Load.
func (s *Study) load(slot store.Slot, job *sim.Job) (*sim.State, error) {
	if s.folder == nil {
		return nil, fs.ErrNotExist
	}
	data, _, err := s.folder.Load(slot)
	if err != nil {
		return nil, err
	}
	state, err := job.Resume(data)
	if err != nil {
		// The checksum was right, so this is another version's work and not damage.
		return nil, store.Refusal(fmt.Sprintf("%s cannot be continued by this fluidsim: %v", s.folder.Path(slot), err))
	}
	return state, nil
}

func (s *Study) save(slot store.Slot, state *sim.State) error {
	if s.folder == nil {
		return nil
	}
	data, err := state.MarshalBinary()
	if err != nil {
		return err
	}
	if err := s.folder.Save(slot, data, state.Done()); err != nil {
		return fmt.Errorf("%w; the same command continues from the last save", err)
	}
	s.advanced = true
	return nil
}
