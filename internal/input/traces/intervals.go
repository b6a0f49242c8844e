package traces

import (
	"errors"
	"math"
	"slices"
)

// interval is a volume that flows at a steady rate.
type interval struct{ from, to, bits float64 }

// pairedIntervals reads records that come in pairs: a start with its size, and an end.
func (r *recording) pairedIntervals(rates bool) ([]interval, error) {
	intervals := make([]interval, len(r.Times)/2)
	for i := range intervals {
		v := interval{r.Times[2*i], r.Times[2*i+1], r.Sizes[2*i]}
		if v.to < v.from {
			return nil, errors.New("an interval ends before it starts")
		}
		if rates {
			v.bits *= v.to - v.from
		}
		intervals[i] = v
	}
	return intervals, nil
}

// intervalsBeside gives each record, in order of time, the interval before or after it. The interval at
// the open end is as long as its neighbour. Rates with the same time are averaged, and volumes added.
func (r *recording) intervalsBeside(side string, rates bool) (intervals []interval) {
	edges := slices.Compact(slices.Clone(r.Times))
	n := len(edges)
	if side == before {
		edges = slices.Insert(edges, 0, 2*edges[0]-edges[1])
	} else {
		edges = append(edges, 2*edges[n-1]-edges[n-2])
	}
	for i, next := 0, 0; i < n; i++ {
		v, first := interval{from: edges[i], to: edges[i+1]}, next
		for ; next < len(r.Times) && r.Times[next] == r.Times[first]; next++ {
			v.bits += r.Sizes[next]
		}
		if rates {
			v.bits *= (v.to - v.from) / float64(next-first)
		}
		intervals = append(intervals, v)
	}
	return intervals
}

// flow replaces the records by the sum of the intervals, as fluid. It counts the stretches in which several overlap.
func (r *recording) flow(intervals []interval) (overlaps int) {
	edges := make([]float64, 0, 2*len(intervals))
	for _, v := range intervals {
		edges = append(edges, v.from, v.to)
	}
	slices.Sort(edges)
	// Edges that only rounding keeps apart would have rates of any size between them.
	origin, tolerance := edges[0], 1e-13*max(math.Abs(edges[0]), math.Abs(edges[len(edges)-1]))
	distinct := edges[:1]
	for _, edge := range edges {
		if edge > distinct[len(distinct)-1]+tolerance {
			distinct = append(distinct, edge)
		}
	}
	edges = slices.Clone(distinct)
	index := func(t float64) int {
		i, found := slices.BinarySearch(edges, t)
		if !found {
			i--
		}
		return i
	}
	sizes, rateChanges, opened := make([]float64, len(edges)), make([]float64, len(edges)), make([]int, len(edges))
	for _, v := range intervals {
		from, to := index(v.from), index(v.to)
		opened[from]++
		opened[to]--
		if to-from <= 1 { // what takes no time joins the interval that it falls in
			sizes[max(0, min(from, len(edges)-2))] += v.bits
			continue
		}
		rate := v.bits / (edges[to] - edges[from])
		rateChanges[from] += rate
		rateChanges[to] -= rate
	}
	rate, open := 0.0, 0
	for i := range len(edges) - 1 {
		if rate, open = max(0, rate+rateChanges[i]), open+opened[i]; open == 0 {
			rate = 0 // sheds the rounding errors of the running sum
		}
		if sizes[i] += rate * (edges[i+1] - edges[i]); open > 1 {
			overlaps++
		}
	}
	for i := range edges {
		edges[i] -= origin
	}
	r.Times, r.Sizes, r.Fluid = edges, sizes, true
	return overlaps
}
