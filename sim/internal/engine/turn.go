package engine

import (
	"errors"
	"math"
)

// ErrTooManyEvents reports a network in which changes of rate multiply from node
// to node beyond what memory holds.
var ErrTooManyEvents = errors.New("changes of rate multiply from node to node beyond what the exact engine can follow")

const (
	// eventsPerTurn sets how far a node runs before the next takes its turn.
	eventsPerTurn = 2048
	// MostPieces limits the changes of rate that one turn may pass between nodes.
	MostPieces = 4 << 20
	// SameRate is the relative difference below which an inflow equals the capacity.
	SameRate = 1e-12
)

// Turn is the time through which an engine without steps takes one node before the next.
func (s *Setup) Turn() float64 {
	// The odd factor keeps the ends of turns away from the instants of periodic events.
	return (eventsPerTurn + float64(len(s.Net.Hops))) * math.Sqrt2 / s.EventRate()
}
