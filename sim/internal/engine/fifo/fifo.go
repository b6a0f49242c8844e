// Package fifo is a first-in, first-out list that reuses its memory.
package fifo

import "slices"

// Queue is empty at its zero value.
type Queue[T any] struct {
	items []T
	head  int
}

// Push adds an item at the back.
func (q *Queue[T]) Push(item T) { q.items = append(q.items, item) }

// Extend adds n items at the back, for the caller to set.
func (q *Queue[T]) Extend(n int) []T {
	q.items = slices.Grow(q.items, n)[:len(q.items)+n]
	return q.items[len(q.items)-n:]
}

// Items lists the items from front to back, until the next Push or Drop.
func (q *Queue[T]) Items() []T { return q.items[q.head:] }

// Drop removes the first n items.
func (q *Queue[T]) Drop(n int) {
	if q.head += n; 2*q.head >= len(q.items) {
		q.items, q.head = q.items[:copy(q.items, q.items[q.head:])], 0
	}
}

// Clear removes every item.
func (q *Queue[T]) Clear() { q.items, q.head = q.items[:0], 0 }
