package stepped

import (
	"math"

	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/kernel"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
)

// source feeds a node with a flow that enters the network there.
type source struct {
	bank *bank
	flow int
	// quantum is a rate that divides the peak of a copy, so that bursts cancel exactly.
	quantum float64
	heads   [kernel.Lanes]traffic.Event
	rates   kernel.Quanta
	edge    kernel.Edge
	// fetched keeps the compiler from dropping the loads of fetch.
	fetched float64
}

func newSource(e *bank, flow int) *source {
	profile := e.setup.Profiles[flow]
	peak := profile.Peak
	if math.IsInf(peak, 1) {
		peak = profile.Rate
		if shape := e.setup.Net.Flows[flow].Shape; shape != nil {
			peak = max(peak, shape.Rho)
			if !math.IsInf(shape.Peak, 1) {
				peak = max(peak, shape.Peak)
			}
		}
	}
	return &source{bank: e, flow: flow, quantum: max(peak, 1e-100) / math.Floor(kernel.FullRate/profile.Copies)}
}

func (s *source) reset() {
	s.rates = kernel.Quanta{}
	for lane := range s.bank.lanes {
		s.heads[lane] = s.bank.flows[lane][s.flow].Next()
	}
}

// fetch reads the next burst of every lane. In a large network none is in the cache, and in so short a loop the misses overlap.
func (s *source) fetch() {
	for _, flows := range s.bank.flows[:s.bank.lanes] {
		if train := flows[s.flow].Train; train != nil {
			starts, _ := train.Upcoming(0)
			s.fetched = starts[0]
		}
	}
}

func (s *source) fill(changes []kernel.Change, at int) {
	s.fetch()
	perTime, perQuantum, events, edges := 1/s.bank.step, 1/s.quantum, 0, 0
	for lane := range s.bank.lanes {
		flow, head := s.bank.flows[lane][s.flow], &s.heads[lane]
		for {
			position := head.Time*perTime - float64(at)
			if position >= float64(len(changes)) {
				break
			}
			rate := int32(head.Rate*perQuantum + 0.5)
			enter(changes, lane, position, rate-s.rates[lane])
			changes[int(position)][lane].Extra += float32(head.Batch * perTime * perQuantum)
			s.rates[lane], head.Time, events = rate, math.Inf(1), events+1
			if flow.Train == nil {
				*head = flow.Next()
			}
		}
		if train := flow.Train; train != nil {
			s.edge = kernel.Edge{PerTime: perTime, Change: int32(train.Peak*perQuantum + 0.5), Batch: float32(train.Batch * perTime * perQuantum)}
			if edges += s.enterEdge(changes, lane, train, 0, at); train.Batch == 0 {
				s.edge.Change = -s.edge.Change
				edges += s.enterEdge(changes, lane, train, 1, at)
			}
		}
	}
	s.bank.work[engine.SourceBlock] += float64(s.bank.lanes)
	s.bank.work[engine.StepEvent] += float64(events)
	s.bank.work[engine.BurstEdge] += float64(edges)
}

// enter records a change of rate at a position, in steps from the block's start.
func enter(changes []kernel.Change, lane int, position float64, change int32) {
	k := int(position)
	cell := &changes[k][lane]
	cell.Rate += change
	cell.Extra += float32((float64(k+1) - position) * float64(change))
}

// enterEdge records one edge of a train's bursts: a change of rate, or a batch.
func (s *source) enterEdge(changes []kernel.Change, lane int, train *traffic.Train, edge, at int) (entered int) {
	for {
		starts, offset := train.Upcoming(edge)
		s.edge.Shift = offset*s.edge.PerTime - float64(at)
		n := s.bank.kernels.Enter(changes, lane, starts, &s.edge)
		train.Pass(edge, n)
		if entered += n; n < len(starts) {
			return entered
		}
	}
}
