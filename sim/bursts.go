package sim

import (
	"math"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// lonePeriodic reports whether all that varies is one periodic source.
func lonePeriodic(profiles []traffic.Profile) bool {
	varying := 0.0
	for _, p := range profiles {
		if p.Cycle > 0 && p.Period == 0 {
			return false
		}
		if p.Cycle > 0 {
			varying += p.Copies
		}
	}
	return varying <= 1
}

// independentBursts counts the chances that a key's flows have, in a replication,
// to meet another burst. A lone periodic source has nothing to meet, and gets +Inf.
func (j *Job) independentBursts(key metrics.Key, stops []stop, horizon float64) float64 {
	if j.lonePeriodic {
		return math.Inf(1)
	}
	if key.Node == "" {
		stops = stops[:1]
	}
	bursts := 0.0
	for _, s := range stops {
		switch p := j.profiles[j.places.hops[s.node][s.hop].Flow]; {
		case p.Cycle == 0 || p.Together:
			bursts++
		case p.Period > 0:
			bursts += p.Copies * min(1, horizon/p.Cycle)
		default:
			bursts += p.Copies * horizon / p.Cycle
		}
	}
	return bursts
}
