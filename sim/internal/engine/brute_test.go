package engine_test

import (
	"errors"
	"math"
	"testing"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/engine"
	"github.com/fluidsim/fluidsim/sim/internal/probe"
	"github.com/fluidsim/fluidsim/sim/internal/simtest"
	"github.com/fluidsim/fluidsim/sim/internal/tally"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
	"github.com/fluidsim/fluidsim/sim/internal/tune"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

// drop is some fluid of a hop, which has so far waited a number of ticks in earlier queues.
type drop struct {
	hop    *model.Hop
	waited int
	volume float64
}

// brute moves drops through a network, tick by tick, and notes all that happens to them.
// What comes to a queue in one tick is served in proportion.
type brute struct {
	net          *model.Network
	tick         float64
	end          int
	backlogLevel float64
	delayLevel   float64
	coming       map[[2]int][]drop // by queue and tick
	waiting      [][]bruteCohort
	backlogs     []float64
	// sums holds the numerator and the denominator of each row.
	sums map[metrics.Key]*[2]float64
}

type bruteCohort struct {
	tick   int
	volume float64
	drops  []drop
}

func (b *brute) note(metric metrics.Metric, node, flow string, value, mass float64) {
	key := metrics.Key{Metric: metric, Node: node, Flow: flow}
	if b.sums[key] == nil {
		b.sums[key] = new([2]float64)
	}
	b.sums[key][0] += value * mass
	b.sums[key][1] += mass
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func (b *brute) noteDelay(node, flow string, delay, volume float64) {
	b.note(metrics.MeanDelay, node, flow, delay, volume)
	b.note(metrics.DelayTail, node, flow, indicator(delay > b.delayLevel), volume)
}

// feed has the sources' traffic come to the first queues, from the tick first up to last.
func (b *brute) feed(flows []*traffic.Flow, first, last int) {
	for _, hop := range b.net.Hops {
		if hop.Parent != nil {
			continue
		}
		flow, now, rate := flows[hop.Flow.Index], float64(first)*b.tick, 0.0
		event := flow.Next()
		for tick := first; tick < last; tick++ {
			volume, until := 0.0, float64(tick+1)*b.tick
			for ; event.Time < until; event = flow.Next() {
				volume, now, rate = volume+rate*(event.Time-now)+event.Batch, event.Time, event.Rate
			}
			if volume, now = volume+rate*(until-now), until; volume > 0 {
				b.send(drop{hop, 0, volume}, tick)
			}
		}
	}
}

func (b *brute) send(d drop, tick int) {
	at := [2]int{d.hop.Queue.Index, tick}
	for i, other := range b.coming[at] {
		if other.hop == d.hop && other.waited == d.waited {
			b.coming[at][i].volume += d.volume
			return
		}
	}
	b.coming[at] = append(b.coming[at], d)
}

func (b *brute) runTick(tick int) {
	used, offered, joint := map[string]float64{}, map[string]float64{}, map[string]float64{}
	measured := 0 <= tick && tick < b.end
	for i, q := range b.net.Queues {
		drops, volume, service := b.coming[[2]int{i, tick}], 0.0, q.Capacity*b.tick-used[q.Name]
		delete(b.coming, [2]int{i, tick})
		for _, d := range drops {
			volume += d.volume
		}
		kept := max(0, min(1, (q.Limit()+service-b.backlogs[i])/volume))
		for j, d := range drops {
			if drops[j].volume *= kept; measured {
				b.note(metrics.Loss, q.Name, "", 1-kept, d.volume)
				b.note(metrics.Loss, q.Name, b.nameOf(d.hop), 1-kept, d.volume)
			}
		}
		if volume > 0 && kept > 0 {
			b.waiting[i], b.backlogs[i] = append(b.waiting[i], bruteCohort{tick, volume * kept, drops}), b.backlogs[i]+volume*kept
		}
		used[q.Name] += b.serve(q, tick, service)
		offered[q.Name], joint[q.Name] = offered[q.Name]+volume, joint[q.Name]+b.backlogs[i]
	}
	for node, backlog := range joint {
		if measured {
			b.note(metrics.MeanBacklog, node, "", backlog, 1)
			b.note(metrics.Overflow, node, "", indicator(backlog > b.backlogLevel), 1)
			b.note(metrics.FreezeOut, node, "", indicator(backlog > b.backlogLevel), offered[node])
		}
	}
}

func (b *brute) serve(q *model.Queue, tick int, service float64) (served float64) {
	for waiting := &b.waiting[q.Index]; len(*waiting) > 0 && service-served > 1e-13; {
		c := &(*waiting)[0]
		part := min(1, (service-served)/c.volume)
		for j, d := range c.drops {
			b.leave(drop{d.hop, d.waited, d.volume * part}, c.tick, tick)
			c.drops[j].volume *= 1 - part
		}
		if served, c.volume = served+c.volume*part, c.volume*(1-part); part == 1 {
			*waiting = (*waiting)[1:]
		}
	}
	b.backlogs[q.Index] -= served
	return served
}

func (b *brute) leave(d drop, came, tick int) {
	q := d.hop.Queue
	if d.waited += tick - came; 0 <= came && came < b.end {
		b.noteDelay(q.Name, "", float64(tick-came)*b.tick+q.Latency, d.volume)
		b.noteDelay(q.Name, b.nameOf(d.hop), float64(tick-came)*b.tick+q.Latency, d.volume)
		for _, path := range b.net.Paths {
			if path.Hops[len(path.Hops)-1] == d.hop {
				delay := float64(d.waited)*b.tick - q.Propagation
				for _, hop := range path.Hops {
					delay += hop.Queue.Latency + hop.Queue.Propagation
				}
				b.noteDelay("", path.Name, delay, d.volume)
			}
		}
	}
	for _, next := range d.hop.Children {
		b.send(drop{next, d.waited, d.volume}, tick+int(math.Round((q.Latency+q.Propagation)/b.tick)))
	}
}

func (b *brute) nameOf(hop *model.Hop) string {
	for _, path := range b.net.Paths {
		for _, other := range path.Hops {
			if other == hop {
				return path.Name
			}
		}
	}
	return ""
}

// compareWithBrute holds each row of one replication to the brute force on the same traffic.
func compareWithBrute(t *testing.T, seed uint64, net *topology.Network, tick float64, allowed func(metrics.Key, float64) float64) {
	t.Helper()
	const warmup, horizon, backlogLevel, delayLevel = 8, 48, 0.777, 2.111
	for i := range net.Nodes {
		node := &net.Nodes[i]
		node.Latency, node.Propagation = math.Round(node.Latency*4)/4, math.Round(node.Propagation*4)/4
	}
	if err := net.Validate(); err != nil {
		t.Fatal(err)
	}
	request := metrics.Request{Overflow: []float64{backlogLevel}, FreezeOut: []float64{backlogLevel}, DelayTail: []float64{delayLevel}}
	subject, err := probe.NewSubject(model.Compile(net), request)
	if err != nil {
		t.Fatal(err)
	}
	p := tune.NewProblem(subject, tune.Settings{Seed: 5})
	sheet := p.Sheet(make([]probe.Focus, len(p.Keys)), horizon, func(*probe.Row) bool { return true })
	setup := p.Setup(tune.Span{Span: engine.Span{Warmup: warmup, Horizon: horizon}}, sheet.Form)
	got, err := tune.NewExactEngine(setup).Run(t.Context(), 0, 1)
	if err != nil {
		t.Fatalf("network %d: %v", seed, err)
	}
	sheet.Add(got[0], true, make([]tally.Ratio, sheet.Size))

	var b *brute
	for last, drained := int(2*horizon/tick), false; !drained; last *= 2 {
		b = &brute{
			net: p.Net, tick: tick, end: int(horizon / tick), backlogLevel: backlogLevel, delayLevel: delayLevel, coming: map[[2]int][]drop{},
			waiting: make([][]bruteCohort, len(p.Net.Queues)), backlogs: make([]float64, len(p.Net.Queues)), sums: map[metrics.Key]*[2]float64{},
		}
		flows := traffic.Flows(p.Net)
		setup.Begin(0, flows, sheet.Form.Clone(), horizon)
		b.feed(flows, int(-warmup/tick), last)
		for tick := int(-warmup / tick); tick < last && !drained; tick++ {
			b.runTick(tick)
			drained = tick >= b.end
			for _, waiting := range b.waiting {
				drained = drained && (len(waiting) == 0 || waiting[0].tick >= b.end)
			}
		}
	}
	for _, r := range sheet.Rows {
		// A sum of means, or an area, is about fluid that differs at the edges of the horizon.
		otherFluid := r.Metric == metrics.MeanDelay && (r.Node == "" && !r.ExactOnly || r.Flow == "" && p.SeldomServed(r.Queue))
		want, pair := b.sums[metrics.Key{Metric: r.Metric, Node: r.Node, Flow: r.Flow}], r.Pair(got[0])
		if want == nil || want[1] < 0.05 || otherFluid {
			continue
		}
		if value := pair[0]/pair[1] + r.Offset; !(math.Abs(value-want[0]/want[1]) <= allowed(r.Key, value)) {
			t.Errorf("network %d: %v is %.9g, and %.9g by brute force", seed, r.Key, value, want[0]/want[1])
		}
	}
}

func TestTheExactEngineIsTheLimitOfBruteForce(t *testing.T) {
	for seed := range 2 * *simtest.Networks {
		compareWithBrute(t, seed, simtest.RandomPriorityNetwork(seed, seed%2 == 1), 1.0/256, func(key metrics.Key, value float64) float64 {
			if key.Metric == metrics.FreezeOut { // ticks show a batch the backlog after it, not during it
				return math.Inf(1)
			}
			return 0.01 + 0.01*value
		})
	}
}

func TestTheSlottedEngineEqualsBruteForce(t *testing.T) {
	for seed := range 12 * *simtest.Networks {
		net := simtest.RandomPriorityNetwork(seed, seed%2 == 1)
		net.Slot = 0.25
		compareWithBrute(t, seed, net, net.Slot, func(key metrics.Key, value float64) float64 {
			if key.Node == "" { // the engine serves a flow's oldest fluid of a slot first, which may move a delay by a slot
				return 0.1
			}
			return 1e-7 * (1 + value)
		})
	}
}

// A row whose level lies above its ceiling is given as 0 without a doubt.
func TestNoValueExceedsItsCeiling(t *testing.T) {
	for seed := range 16 * *simtest.Networks {
		net := simtest.RandomPriorityNetwork(seed, seed%2 == 1)
		for i := range net.Flows {
			f := &net.Flows[i]
			rho, sigma := f.Rate()/float64(f.Count), 0.5+float64((int(seed)+i)%4)
			peak := []float64{1.5 * rho, 8 * rho, math.Inf(1)}[(int(seed/2)+i)%3]
			f.Source, f.Shape = simtest.Aligned(sources.OnOff{Sigma: sigma, Rho: rho, Peak: peak, Plateau: float64(seed % 5 * 20)}), nil
		}
		if seed%3 == 0 {
			net.Slot = 0.5
			for i := range net.Nodes {
				net.Nodes[i].Latency, net.Nodes[i].Propagation = 0, 0
			}
		}
		subject, err := probe.NewSubject(model.Compile(net), metrics.Request{MaxDelay: true, MaxBacklog: true})
		if err != nil {
			t.Fatal(err)
		}
		p := tune.NewProblem(subject, tune.Settings{})
		sheet := p.Sheet(make([]probe.Focus, len(p.Keys)), 300, func(r *probe.Row) bool { return r.Metric.IsMaximum() || r.Metric == metrics.Loss })
		got, err := tune.NewExactEngine(p.Setup(tune.Span{Span: engine.Span{Horizon: 300}}, sheet.Form)).Run(t.Context(), 0, 1)
		if errors.As(err, new(engine.StarvedError)) {
			continue
		} else if err != nil {
			t.Fatal(err)
		}
		for _, r := range sheet.Rows {
			if value := r.Pair(got[0])[0]; value > r.Ceiling*(1+1e-9)+1e-9 && (r.Metric != metrics.Loss || r.Ceiling == 0) {
				t.Errorf("network %d: %v reaches %g, above its ceiling of %g", seed, r.Key, value, r.Ceiling)
			}
		}
	}
}
