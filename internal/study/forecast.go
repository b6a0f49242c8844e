package study

import (
	"context"
	"slices"

	"github.com/fluidsim/fluidsim/internal/study/store"
	"github.com/fluidsim/fluidsim/sim"
)

// forecastPoints limits the jobs that are held in memory, and the wait before a large sweep starts.
const forecastPoints = 16

// Forecast is a rough figure for the CPU time of the study, in seconds, from a
// sample of its points. It also finds the settings that the simulator refuses there.
func (s *Study) Forecast(ctx context.Context) (float64, error) { return s.forecastRest(ctx, nil, 0) }

// forecastRest is Forecast for the points that a shard has yet to finish in a
// folder, which may be nil. It counts the work of all shards on those points.
func (s *Study) forecastRest(ctx context.Context, folder *store.Folder, shard int) (float64, error) {
	var left []int
	for point := range s.Scenario.Points {
		if folder == nil || !s.finished(folder, store.Slot{Shard: shard, Point: point + 1}) {
			left = append(left, point)
		}
	}
	sampled := min(len(left), forecastPoints)
	s.prepared = make(map[int]*sim.Job, sampled)
	seconds := 0.0
	for i := range sampled {
		point := left[i*(len(left)-1)/max(1, sampled-1)]
		job, err := s.prepare(ctx, folder, point)
		if err != nil {
			return 0, s.at(point, err)
		}
		s.prepared[point] = job
		seconds += job.Seconds()
	}
	return seconds * float64(len(left)) / float64(max(1, sampled)), nil
}

// mayReopen reports whether a point could need more work than was saved as finished.
func (s *Study) mayReopen(point int) bool {
	return s.options(point).Budget > 0 || len(s.Scenario.Points[point].Targets) > 0
}

// finished reports whether a slot's work is soundly saved, and done under the present budget and targets.
func (s *Study) finished(folder *store.Folder, slot store.Slot) bool {
	data, done, _ := folder.Load(slot)
	if !done || !s.mayReopen(slot.Point-1) {
		return done
	}
	w, err := s.resume(slot.Point-1, nil, data)
	return err != nil || w.state.Done()
}

// Unfinished lists the shards of a folder that have work left under the present budget and targets.
func (s *Study) Unfinished(folder *store.Folder, warn func(string)) ([]int, error) {
	shards, err := folder.Unfinished(warn)
	for shard := 1; shard <= folder.Manifest.Shards && err == nil; shard++ {
		for point := range s.Scenario.Points {
			if s.mayReopen(point) && !slices.Contains(shards, shard) && !s.finished(folder, store.Slot{Shard: shard, Point: point + 1}) {
				shards = append(shards, shard)
			}
		}
	}
	slices.Sort(shards)
	return shards, err
}
