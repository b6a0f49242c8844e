package plp

import (
	"math/big"
	"slices"
)

// date is a moment at a node's input. Date 0 follows the bit in question. Every date of the
// output is one of the input too, under the same number: when that fluid arrived. Some also
// give rise to a new date, the start of the service period in which they lie.
//
// With a period for every date, their number would double at each node. So periods come in
// runs: the start of one gets a period at the node before, and so on. One run begins at the
// root, which is Bouillard's program. The dates of that run may each begin one more.
type date struct {
	// periods has a bit for each depth at which the date went back to the start of a period.
	periods *big.Int
	// running marks the latest date of a run, and second those that the first run does not have.
	running, second bool
	// younger are the nearest dates that are known to be no older. For the start of a period,
	// the first is the date that lies in it.
	younger []int
}

// atLeastAsOld holds since later fluid lies in no earlier period. Other pairs may come in either order.
func (d date) atLeastAsOld(other date) bool {
	return new(big.Int).AndNot(other.periods, d.periods).Sign() == 0
}

// endDates are those of the root's output.
func endDates() []date { return []date{{periods: new(big.Int), running: true}} }

// inputDates lists each date after all that are younger.
func inputDates(output []date, depth int, beginRuns bool) []date {
	dates := slices.Clone(output)
	for k, d := range output {
		if dates[k].running = false; !d.running && (d.second || !beginRuns) {
			continue
		}
		start := date{periods: new(big.Int).SetBit(d.periods, depth, 1), running: true, second: d.second || !d.running, younger: []int{k}}
		for i := len(dates) - 1; i >= len(output); i-- {
			implied := func(j int) bool { return dates[j].atLeastAsOld(dates[i]) }
			if start.atLeastAsOld(dates[i]) && !slices.ContainsFunc(start.younger, implied) {
				start.younger = append(start.younger, i)
			}
		}
		dates = append(dates, start)
	}
	return dates
}
