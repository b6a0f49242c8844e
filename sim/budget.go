package sim

import (
	"cmp"
	"math"
)

const (
	// The first round has firstRound replications, or down to leastFirstRound if
	// they would take more than firstRoundSeconds.
	firstRound, leastFirstRound, firstRoundSeconds = 256, 32, 0.5
	// leastBursts is how many of its bursts the first round must expect of every
	// flow: one that was never seen cannot widen an interval.
	leastBursts = 64
	// The default cap on replications.
	capSeconds, leastCap = 60, 256
)

// budget is the replications of the first round, and the most that may follow in all.
type budget struct {
	First int `json:"first"`
	Limit int `json:"limit"`
}

// forecast is the time of one replication, and how many the precision may take.
type forecast struct{ seconds, replications float64 }

func (c *choices) addBudget(b budget, f forecast) {
	c.Budgets, c.Seconds = append(c.Budgets, b), c.Seconds+f.total(b)
}

func (f forecast) total(b budget) float64 {
	return f.seconds * min(max(f.replications, float64(b.First)), float64(b.Limit))
}

// countingBudget has a default cap of about so many seconds.
func (j *Job) countingBudget(c *choices, f forecast, seconds float64) budget {
	switch {
	case c.Alike:
		return budget{1, 1}
	case j.options.Replications > 0:
		return budget{j.options.Replications, j.options.Replications}
	}
	first := min(max(firstRoundSeconds/f.seconds, leastFirstRound), firstRound)
	for _, p := range j.profiles {
		if p.Together {
			first = max(first, leastBursts*p.Cycle/c.Horizon)
		} else {
			first = max(first, leastBursts*p.Cycle/p.Copies/c.Horizon)
		}
	}
	return j.cappedBudget(first, max(seconds/f.seconds, leastCap))
}

// cappedBudget has the user's cap, or else about the given one.
func (j *Job) cappedBudget(first, limit float64) budget {
	// A power of two is a round number, and steady under small changes of the forecast.
	b := budget{Limit: cmp.Or(j.options.MaxReplications, 1<<int(math.Round(math.Log2(limit))))}
	b.First = int(min(first, float64(b.Limit)))
	return b
}
