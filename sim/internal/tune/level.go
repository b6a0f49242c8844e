package tune

import (
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/rare"
	"github.com/fluidsim/fluidsim/topology"
)

// Level is rows that the same samples serve: overflow and freeze-out at one backlog, or a
// loss, a delay tail or a quantile of a node or of all its flows of one source.
type Level struct {
	Rows []int
	// Offset is the latency that a quantile includes, and Ceiling the most that it can be without that.
	Offset, Ceiling float64

	question rare.Question
	// queue holds all that the rows depend on, unless there is a refusal.
	queue   *model.Queue
	refusal error
	// reachable is false where the rows are known without sampling.
	reachable bool
	// samplers keeps what was prepared, which takes a while, by the backlog.
	samplers *sync.Map
}

type prepared struct {
	sampler *rare.Sampler
	err     error
}

func levelsOf(s *probe.Subject) []Level {
	type identity struct {
		metric metrics.Metric
		level  float64
		queue  *model.Queue
		// whose is a source, or a flow whose row shares nothing.
		whose any
	}
	var levels []Level
	position := map[identity]int{}
	for i, key := range s.Keys {
		l, applies := newLevel(s, key)
		if !applies {
			continue
		}
		id := identity{key.Metric, key.Level, l.queue, l.question.Source}
		switch {
		case key.Metric == metrics.FreezeOut:
			id.metric = metrics.Overflow
		case key.Flow != "" && (l.refusal != nil || !reflect.ValueOf(l.question.Source).Comparable()):
			id.whose = key
		}
		if _, seen := position[id]; !seen {
			position[id], levels = len(levels), append(levels, l)
		}
		same := &levels[position[id]]
		if same.Rows = append(same.Rows, i); !slices.Contains(same.question.Metrics, l.question.Metrics[0]) {
			same.question.Metrics = append(same.question.Metrics, l.question.Metrics[0])
		}
	}
	return levels
}

// newLevel has no rows yet. It reports whether the metric is one that sampling can give.
func newLevel(s *probe.Subject, key metrics.Key) (l Level, applies bool) {
	ofBacklog := key.Metric == metrics.Overflow || key.Metric == metrics.FreezeOut
	if !ofBacklog && key.Metric != metrics.Loss && key.Metric != metrics.DelayTail && key.Metric != metrics.DelayQuantile {
		return l, false
	}
	l = Level{queue: s.Net.Queue(key.Node), question: rare.Question{Metrics: []metrics.Metric{SampledMetric(key.Metric)}, Level: key.Level}, samplers: new(sync.Map)}
	if key.Flow != "" {
		hops := s.Net.HopsOf(key.Node, key.Flow)
		if l.queue, l.question.Source = hops[0].Queue, hops[0].Flow.Source; len(hops) > 1 {
			l.refusal, l.reachable = errors.New("the path has several nodes"), true
			return l, true
		}
	}
	q := l.queue
	switch {
	case s.Net.Spec.Slot > 0:
		l.refusal = errors.New("time is slotted")
	case q.Rank > 0 && !ofBacklog:
		l.refusal = errors.New("the node serves several priorities, and only the flows of the highest are sampled")
	case q.Rank > 0 && q.Buffer != nil:
		l.refusal = errors.New("the node has a buffer for each of several priorities")
	}
	l.Offset, l.Ceiling = q.Latency, s.Window.Ceilings[q.Index]/q.Capacity
	switch key.Metric {
	case metrics.Loss:
		l.reachable = slices.ContainsFunc(q.Peers, func(peer *model.Queue) bool { return s.Window.Fills[peer.Index] })
	case metrics.DelayQuantile:
		l.reachable = l.Ceiling > 0 && key.Level > 0 && key.Level < 1
	case metrics.DelayTail:
		l.question.Level = (key.Level*probe.LevelSlack - q.Latency) * q.Capacity
		fallthrough
	default:
		l.reachable = l.question.Level >= 0 && (l.question.Level < s.Window.Ceilings[q.Index] || l.refusal != nil && !ofBacklog)
	}
	return l, true
}

// Samplers gives the level's one sampler or, for a quantile, one for each of the waits.
// It fails, with the reason, where no method applies.
func (l Level) Samplers(waits []float64) (samplers []*rare.Sampler, _ error) {
	if len(waits) == 0 {
		s, err := l.samplerAt(l.question.Level)
		return []*rare.Sampler{s}, err
	}
	for _, wait := range waits {
		s, err := l.samplerAt(l.backlogOf(wait))
		if err != nil {
			return nil, err
		}
		samplers = append(samplers, s)
	}
	return samplers, nil
}

func (l Level) backlogOf(wait float64) float64 { return wait * probe.LevelSlack * l.queue.Capacity }

func (l Level) samplerAt(backlog float64) (*rare.Sampler, error) {
	if l.refusal != nil {
		return nil, l.refusal
	}
	if known, found := l.samplers.Load(backlog); found {
		return known.(prepared).sampler, known.(prepared).err
	}
	// The joint backlog of a queue and those above it is that of one FIFO queue of all their flows.
	var flows []topology.Flow
	for _, q := range l.queue.Peers[:l.queue.Rank+1] {
		for _, hop := range q.Hops {
			if flows = append(flows, hop.Flow.Flow); hop.Parent != nil {
				return nil, fmt.Errorf("flow %q comes from another node", hop.Flow.Name)
			}
		}
	}
	question := l.question
	question.Level = backlog
	sampler, err := rare.New(l.queue.Node, flows, question)
	l.samplers.Store(backlog, prepared{sampler, err})
	return sampler, err
}

// preparation is the forecast nanoseconds that the level's samplers took to make.
func (l Level) preparation() (nanoseconds float64) {
	const forEachFlow = 200
	var each []float64
	l.samplers.Range(func(_, p any) bool {
		each = append(each, p.(prepared).sampler.Preparation()+forEachFlow*float64(len(l.queue.Hops)))
		return true
	})
	slices.Sort(each) // so that the sum does not depend on the order of the map
	return floats.Sum(each)
}

// SampledMetric is what a row reads from its samplers.
func SampledMetric(row metrics.Metric) metrics.Metric {
	if row == metrics.DelayQuantile {
		return metrics.DelayTail
	}
	return row
}
