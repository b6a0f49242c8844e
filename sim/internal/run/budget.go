package run

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/fluidsim/fluidsim/sim/internal/threshold"
)

// allowed is the forecast seconds that all shards together may take.
func (s *State) allowed() float64 {
	settings := s.problem.Settings
	settings.Budget = s.Budget
	return settings.Allowed()
}

// Spent is the forecast seconds of the shard's work so far, with its share of the pilots.
func (s *State) Spent() float64 {
	seconds := s.Plan.PilotSeconds / float64(s.Shard.Count)
	for _, p := range s.Parts {
		seconds += float64(p.Work) / 1e9
	}
	return seconds
}

// blockSeconds is the work that a block of part i has taken, or else the pilots' forecast of it.
// It is 0 under a plan of the first release, which keeps to its limits instead.
func (s *State) blockSeconds(i int) float64 {
	if p := &s.Parts[i]; p.Blocks > 0 && s.Plan.Quotas[i].Seconds > 0 {
		return float64(p.Work) / 1e9 / float64(p.Blocks)
	}
	return s.Plan.Quotas[i].Seconds * float64(min(s.parts[i].width, s.Plan.Quotas[i].Limit))
}

// buys is how many blocks of part i the shard's seconds pay for. Shards take blocks in
// turn, so the earlier ones round up and the later ones down.
func (s *State) buys(i int, seconds float64) float64 {
	if s.blockSeconds(i) == 0 {
		return math.Inf(1)
	}
	return max(0, math.Floor(seconds/s.blockSeconds(i)+float64(s.Shard.Count-s.Shard.Index)/float64(s.Shard.Count)))
}

// reach is the most blocks that part i could come to, if it had the budget to itself.
func (s *State) reach(i int) float64 {
	share := cmp.Or(s.Plan.Quotas[i].Share, 1)
	return min(float64(s.limit(i)), s.buys(i, share*s.allowed()/float64(s.Shard.Count)))
}

// keepToBudget lowers the goals to what is left of the budget, of which each unfinished
// part may take its share. A part that can afford no block is done.
func (s *State) keepToBudget() {
	// The first part counts most of the rows, and has as much as all the others together.
	left, weights := s.allowed()/float64(s.Shard.Count)-s.Spent(), make([]float64, len(s.Parts))
	for i, p := range s.Parts {
		if !p.Done {
			weights[i] = 1
		}
	}
	weights[0] *= max(1, floats.Sum(weights[1:]))
	share := left / floats.Sum(weights)
	for i := range s.Parts {
		p, own := &s.Parts[i], share*weights[i]
		if p.Done {
			continue
		}
		if p.Blocks == 0 {
			own *= threshold.UntriedShare
		}
		more := min(float64(p.Goal-p.Blocks), max(1, s.buys(i, own)), s.buys(i, left), max(0, s.reach(i)-float64(p.Blocks)))
		if assured := s.problem.Assured(s.Plan.Quotas[i]); assured > 0 {
			more = max(more, float64(s.Shard.blocks(assured, s.parts[i].width)-p.Blocks))
		}
		p.Goal, p.Done = p.Blocks+int(more), more == 0
		left -= more * s.blockSeconds(i)
	}
}
