package traffic

import (
	"cmp"
	"math"
	"slices"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sources"
)

// packetGroup is the copies with one bucket that enter at one node. Once a period
// they empty their buckets together, just as one of them gains a token. Then they
// send a packet for each new token for as long as that raises the mean wait.
// Times are counted in token intervals.
type packetGroup struct {
	tokens   float64
	packet   float64
	interval float64 // between the tokens of one copy
	service  float64 // of one packet
	purpose  uint64

	clocks       []tokenClock // by copy
	randomClocks int
	rounds       int // the intervals in which tokens are still used after the burst

	drawn   Replication
	ordered []tokenClock // by offset, in this replication
	lead    int          // the position in ordered of the token that starts the burst
	used    int          // how many tokens, from that one on, are used as they come
	burstAt float64      // in the network's time
}

type tokenClock struct {
	copy   int
	offset float64
	random bool
}

// packetMember places a flow's copies in their group.
type packetMember struct {
	group *packetGroup
	first int
}

// searchedLeads is the largest group in which every copy is tried as the lead.
const searchedLeads = 32

// packetGroups gives the group of each packets flow, by position in the network.
func packetGroups(net *model.Network) []packetMember {
	type identity struct {
		node               string
		priority           int
		sigma, rho, packet float64
	}
	groups := map[identity]*packetGroup{}
	members := make([]packetMember, len(net.Flows))
	for i, flow := range net.Flows {
		s, ok := flow.Source.(sources.Packets)
		if !ok {
			continue
		}
		id := identity{flow.Path[0], flow.Priority, s.Sigma, s.Rho, s.Packet}
		if groups[id] == nil {
			groups[id] = &packetGroup{
				tokens: float64(s.Tokens()), packet: s.Packet, interval: s.Packet / s.Rho,
				service: s.Rho / net.Queue(id.node).Capacity, purpose: Purpose("packets " + flow.Name),
			}
		}
		members[i] = packetMember{groups[id], len(groups[id].clocks)}
		groups[id].join(flow.Count, s.Phase)
	}
	for _, g := range groups {
		g.chooseRounds()
	}
	return members
}

func (g *packetGroup) join(count int, phase sources.Phase) {
	for i := range count {
		clock := tokenClock{copy: len(g.clocks), random: phase == sources.Random}
		if phase == sources.Interleaved {
			clock.offset = float64(i) / float64(count)
		}
		if clock.random {
			g.randomClocks++
		}
		g.clocks = append(g.clocks, clock)
	}
}

// chooseRounds fixes the period, with random clocks taken as aligned: a period
// that varied between replications could not be measured whole.
func (g *packetGroup) chooseRounds() {
	copies := float64(len(g.clocks))
	// No token is worth using once the queue has drained. An overloaded queue never
	// does, and gets the schedule of a nearly full one.
	g.rounds = 1 + int((g.tokens+1)/max(1-copies*g.service, 0.01/(g.tokens+1)))
	if copies*g.service >= 1 {
		g.rounds = 1 + int(g.tokens)
	}
	g.ordered = slices.Clone(g.clocks)
	g.search()
	g.rounds = 1 + int(g.tokenTime(g.lead, g.used-1))
	g.drawn.Start = math.NaN()
}

// period leaves every bucket time to fill again.
func (g *packetGroup) period() float64 { return (g.tokens + float64(g.rounds)) * g.interval }

// draw settles the schedule of a replication, once for all of the group's flows.
func (g *packetGroup) draw(r Replication) {
	if r == g.drawn {
		return
	}
	g.drawn, g.burstAt = r, -r.Origin
	if g.randomClocks == 0 {
		return
	}
	var rng random.Stream
	rng.Seed(r.Seed, g.purpose, r.Index)
	if g.randomClocks == len(g.clocks) {
		g.burstAt = rng.Uniform() * g.period()
	}
	for i, clock := range g.clocks {
		if clock.random {
			clock.offset = rng.Uniform()
		}
		g.ordered[i] = clock
	}
	g.search()
}

// search finds the lead, and the number of tokens to use, with the longest mean wait.
func (g *packetGroup) search() {
	slices.SortStableFunc(g.ordered, func(a, b tokenClock) int { return cmp.Compare(a.offset, b.offset) })
	first, last := 0, len(g.ordered)-1
	if len(g.ordered) > searchedLeads {
		first = g.densestLead()
		last = first
	}
	worst := math.Inf(-1)
	for lead := first; lead <= last; lead++ {
		if wait, used := g.worstRun(lead); wait > worst*(1+1e-12) {
			worst, g.lead, g.used = wait, lead, used
		}
	}
}

// densestLead is the token after which the others come soonest on average.
func (g *packetGroup) densestLead() int {
	lateness := func(i int) float64 { return g.ordered[i].offset - float64(i)/float64(len(g.ordered)) }
	best := 0
	for i := range g.ordered {
		if lateness(i) > lateness(best)+1e-12 {
			best = i
		}
	}
	return best
}

// worstRun plays the queue forward from the burst, and returns the longest mean
// wait and the number of tokens that gives it.
func (g *packetGroup) worstRun(lead int) (wait float64, used int) {
	sent := g.tokens * float64(len(g.ordered))
	total := g.service * sent * (sent - 1) / 2
	for n := 0; n < g.rounds*len(g.ordered); n++ {
		queued := sent*g.service - g.tokenTime(lead, n)
		if queued < -1 {
			break
		}
		total, sent = total+max(0, queued), sent+1
		if n == 0 || total/sent > wait*(1+1e-12) {
			wait, used = total/sent, n+1
		}
	}
	return wait, used
}

// tokenTime is when the nth token comes, counting the lead's as number 0 at time 0.
func (g *packetGroup) tokenTime(lead, n int) float64 {
	i := lead + n
	return float64(i/len(g.ordered)) + (g.ordered[i%len(g.ordered)].offset - g.ordered[lead].offset)
}

// admissions appends one period of what copies first to first+n send.
func (g *packetGroup) admissions(first, n int, times, sizes []float64) (_, _ []float64) {
	times, sizes = append(times, 0), append(sizes, float64(n)*g.tokens*g.packet)
	for i := range g.used {
		if c := g.ordered[(g.lead+i)%len(g.ordered)].copy; c < first || c >= first+n {
			continue
		}
		if time := g.tokenTime(g.lead, i) * g.interval; time > times[len(times)-1] {
			times, sizes = append(times, time), append(sizes, 0)
		}
		sizes[len(sizes)-1] += g.packet
	}
	return times, sizes
}

func packetsSource(s sources.Packets, p Profile, member packetMember) source {
	g := member.group
	p.Period, p.Cycle, p.Sigma, p.Grain = g.period(), g.period(), s.Sigma+s.Packet, s.Packet
	p.Packet, p.Regulated, p.Together = s.Packet, true, true
	p.Random, p.Fixed = g.randomClocks > 0, g.randomClocks < len(g.clocks)
	p.EventRate = p.Copies * float64(g.rounds) / p.Period
	return source{p, func(first, n int) generator { return &packets{group: g, first: member.first + first, copies: n} }}
}

// packets is some of the copies of a group.
type packets struct {
	loop
	group         *packetGroup
	first, copies int
}

func (p *packets) reset(r Replication, _ *random.Stream) {
	p.group.draw(r)
	p.times, p.sizes = p.group.admissions(p.first, p.copies, p.times[:0], p.sizes[:0])
	p.period = p.group.period()
	p.seek(p.group.burstAt, r.Start)
}

// PacketSchedule is one period of the batches of the group that a packets flow is in.
func PacketSchedule(net *model.Network, flow int, r Replication) (times, sizes []float64, period float64) {
	g := packetGroups(net)[flow].group
	g.draw(r)
	times, sizes = g.admissions(0, len(g.clocks), nil, nil)
	return times, sizes, g.period()
}

// loadWork is the tokens that may be played to find the rate of a group. Large groups vary
// less between draws, so a few milliseconds give any to about half a per cent.
const loadWork = 2e6

// PacketRates is the mean rate of one copy, by the flow's name, of the packets flows that lose tokens.
func PacketRates(net *model.Network) map[string]float64 {
	rates, used := map[string]float64{}, map[*packetGroup]float64{}
	for i, member := range packetGroups(net) {
		g := member.group
		if g == nil {
			continue
		}
		if _, known := used[g]; !known {
			copies := len(g.clocks)
			draws := min(max(loadWork/(copies*min(copies, searchedLeads)*g.rounds), 16), 1<<14)
			for draw := range uint64(draws) {
				g.draw(Replication{Index: draw})
				used[g] += float64(g.used) / float64(draws)
			}
		}
		if share := (g.tokens + used[g]/float64(len(g.clocks))) * g.interval / g.period(); share < 1-1e-9 {
			rates[net.Flows[i].Name] = share * g.packet / g.interval
		}
	}
	return rates
}
