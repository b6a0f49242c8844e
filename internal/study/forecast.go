package study

import (
	"context"

	"github.com/fluidsim/fluidsim/sim"
)

// forecastPoints limits the jobs that are held in memory, and the wait before a large sweep starts.
const forecastPoints = 32

// Forecast is a rough figure for the CPU time of the whole study, in seconds,
// from points spread over the sweep. It also finds the settings that the
// simulator refuses at those points, before any work is done.
func (s *Study) Forecast(ctx context.Context) (float64, error) {
	points := len(s.Scenario.Points)
	sampled := min(points, forecastPoints)
	s.prepared = make(map[int]*sim.Job, sampled)
	seconds := 0.0
	for i := range sampled {
		point := i * (points - 1) / max(1, sampled-1)
		job, err := s.job(ctx, point)
		if err != nil {
			return 0, s.at(point, err)
		}
		s.prepared[point] = job
		seconds += job.Seconds()
	}
	return seconds * float64(points) / float64(sampled), nil
}
