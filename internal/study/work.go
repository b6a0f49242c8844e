package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"runtime"
	"time"

	"github.com/fluidsim/fluidsim/bounds"
	"github.com/fluidsim/fluidsim/internal/study/store"
	"github.com/fluidsim/fluidsim/sim"
)

// SaveEvery is the usual time between saves. It is a variable so that tests can save more often.
var SaveEvery = time.Second

// largeState is the size, in bytes, from which a save costs more than a collection of its garbage.
const largeState = 4 << 20

// work is the simulation of one point, or of one shard's part of it.
type work struct {
	job   *sim.Job
	state *sim.State
}

// advance takes a shard's part of a point from where it was saved to its end.
func (s *Study) advance(ctx context.Context, point int, shard sim.Shard) (*work, error) {
	slot := store.Slot{Shard: shard.Index, Point: point + 1}
	w, err := s.load(slot, nil)
	if err == nil && w.state.Done() {
		return w, nil
	}
	if err != nil {
		if err := s.excuse(err); err != nil {
			return nil, err
		}
		job, err := s.prepare(ctx, s.folder, point)
		if err != nil {
			return nil, err
		}
		w = &work{job, job.Start(shard)}
	}
	observe := s.observer(slot.Point)
	observe(w.state)
	due := time.Now().Add(SaveEvery)
	err = w.job.Run(ctx, w.state, func(state *sim.State) error {
		observe(state)
		if time.Now().Before(due) {
			return nil
		}
		defer func(began time.Time) { due = time.Now().Add(max(SaveEvery, restAfter(began))) }(time.Now())
		return s.save(slot, state)
	})
	if err == nil || errors.Is(err, ctx.Err()) {
		err = cmp.Or(s.save(slot, w.state), err)
	}
	return w, err
}

// restAfter is the pause that keeps a chore, which grows with the rows, to a small share of the run.
func restAfter(began time.Time) time.Duration { return 20 * time.Since(began) }

// observer reports the progress of a point.
func (s *Study) observer(point int) func(*sim.State) {
	at, due := Progress{Point: point, Points: len(s.Scenario.Points)}, time.Time{}
	return func(state *sim.State) {
		if s.Observe == nil {
			return
		}
		if began := time.Now(); began.After(due) || state.Done() {
			at.Precision, at.Fraction = state.Reached()
			if state.Done() {
				at.Fraction = 1
			}
			at.Fraction, due = (float64(point-1)+at.Fraction)/float64(at.Points), time.Now().Add(2*restAfter(began))
		}
		at.Done, _ = state.Progress()
		s.Observe(at)
	}
}

// prepare gives the job of a point on which a shard has saved nothing. The folder may be nil.
func (s *Study) prepare(ctx context.Context, folder *store.Folder, index int) (*sim.Job, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	job := cmp.Or(s.jobOfOtherShards(folder, index), s.prepared[index])
	if delete(s.prepared, index); job != nil {
		return job, nil
	}
	point := s.Scenario.Points[index]
	net, err := bounds.ResolveExtremal(point.Network)
	if err != nil {
		return nil, err
	}
	return sim.Prepare(ctx, net, point.Request, s.targeted(index))
}

// jobOfOtherShards has the choices that some shard has saved for a point, or is nil. Pilots
// on another processor or in another version could choose otherwise, and then no merge would work.
func (s *Study) jobOfOtherShards(folder *store.Folder, index int) *sim.Job {
	if folder == nil {
		return nil
	}
	for shard := range folder.Manifest.Shards {
		if saved, _, err := folder.Load(store.Slot{Shard: shard + 1, Point: index + 1}); err == nil {
			if w, err := s.resume(index, nil, saved); err == nil {
				return w.job
			}
		}
	}
	return nil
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

// load reads saved work, with the errors of store.Folder.Load. Passing the
// point's job, if it is known, saves setting it up again.
func (s *Study) load(slot store.Slot, job *sim.Job) (*work, error) {
	if s.folder == nil {
		return nil, fs.ErrNotExist
	}
	data, _, err := s.folder.Load(slot)
	if err != nil {
		return nil, err
	}
	w, err := s.resume(slot.Point-1, job, data)
	if _, badOption := errors.AsType[*sim.OptionError](err); err != nil && !badOption {
		// The checksum was right, so this is another version's work and not damage.
		return nil, store.Refusal(fmt.Sprintf("%s cannot be continued by this fluidsim: %v", s.folder.Path(slot), err))
	}
	return w, err
}

func (s *Study) resume(index int, job *sim.Job, saved []byte) (*work, error) {
	if job != nil {
		state, err := job.Resume(saved)
		return &work{job, state}, err
	}
	point := s.Scenario.Points[index]
	net, err := bounds.ResolveExtremal(point.Network)
	if err != nil {
		return nil, err
	}
	job, state, err := sim.Resume(net, point.Request, s.targeted(index), saved)
	return &work{job, state}, err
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
	if len(data) > largeState {
		// Saves make nearly all the garbage of a run, which would else grow as large as the run itself.
		runtime.GC()
	}
	s.advanced = true
	return nil
}
