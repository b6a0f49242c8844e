package stepped

import "github.com/fluidsim/fluidsim/sim/internal/engine/fifo"

// line hands something of each step to the next node, a whole number of steps later.
type line[T any] struct {
	lag    int
	items  fifo.Queue[T]
	pushed int
}

func (l *line[T]) reset() {
	l.items.Clear()
	clear(l.items.Extend(l.lag))
	l.pushed = 0
}

// push gives the room for a block of n steps, and forgets those of the block before.
func (l *line[T]) push(n int) []T {
	l.items.Drop(l.pushed)
	l.pushed = n
	return l.items.Extend(n)
}

// oldest is what reaches the next node in this block, and newest what sets out in it.
func (l *line[T]) oldest(n int) []T { return l.items.Items()[:n] }
func (l *line[T]) newest(n int) []T { return l.items.Items()[l.lag+l.pushed-n:] }
