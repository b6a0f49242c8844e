package frames

import (
	"cmp"
	"math"
	"slices"
)

const (
	// bucketsPerFrame leaves most frames a bucket of their own.
	bucketsPerFrame = 2
	// mostMoves, for each frame, is where insertion gives up on frames that crowd into few buckets.
	mostMoves = 16
)

// sorter orders frames by their starts. It deals them into buckets of equal length, and so takes few
// branches that cannot be foreseen.
type sorter struct {
	sorted  []frame
	buckets []int32 // of each frame
	places  []int32 // of each bucket
}

func sized[T any](list *[]T, n int) []T {
	*list = slices.Grow((*list)[:0], n)[:n]
	return *list
}

// take removes from an inbox the frames that start before until. It gives them in order, and then one that never comes.
func (s *sorter) take(inbox *[]frame, from, until float64) []frame {
	all := *inbox
	late := bucketsPerFrame*len(all) + 1 // the bucket of those that stay
	sorted, buckets, places := sized(&s.sorted, len(all)+1), sized(&s.buckets, len(all)), sized(&s.places, late+2)
	clear(places)
	scale := float64(late-1) / (until - from)
	for i := range all {
		b := late
		if start := all[i].start; start < until {
			b = min(max(0, int((start-from)*scale)), late-1) // whatever rounding does
		}
		buckets[i] = int32(b)
		places[b+1]++
	}
	sum := int32(0)
	for b, n := range places {
		sum += n
		places[b] = sum
	}
	due := int(places[late])
	for i, b := range buckets {
		at := places[b]
		sorted[at], places[b] = all[i], at+1
	}
	*inbox = append(all[:0], sorted[due:len(all)]...)
	finish(sorted[:due])
	sorted[due].start = math.Inf(1)
	return sorted[:due+1]
}

// finish sorts frames that are nearly in order.
func finish(frames []frame) {
	moves := mostMoves * len(frames)
	for i := 1; i < len(frames); i++ {
		if frames[i].start >= frames[i-1].start {
			continue
		}
		f, at := frames[i], i
		for ; at > 0 && frames[at-1].start > f.start; at-- {
			frames[at] = frames[at-1]
		}
		if frames[at], moves = f, moves-(i-at); moves < 0 {
			slices.SortStableFunc(frames, func(a, b frame) int { return cmp.Compare(a.start, b.start) })
			return
		}
	}
}
