package kernel

// find gives the waits of the fluid that a buffer of size limit admits. One that is
// negative stands for 0, where the queue empties within the step.
func find(b *Block, out []Span, limit float32) {
	before := b.Rate
	for k := range b.Arrivals {
		in := b.arrivals(k)
		for i := range Lanes {
			start, end := line(b.Backlog[k][i], b.Backlog[k+1][i], in.Volume[i], before[i], in.Rate[i])
			out[k].From[i], out[k].To[i] = start, min(end, limit)
		}
		before = in.Rate
	}
}

// spread gives the waits of a flow's admitted fluid: the spans, added to the ages
// that it has at the start of each step and at the end of the last.
func spread(flow []Step, dropped []Row, spans []Span, ages []Row, out []Ramp, sums *Waits) {
	*sums = Waits{}
	for k := range flow {
		for i := range Lanes {
			mass, age, span := float32(flow[k].Volume[i]*(1-dropped[k][i])), ages[k+1][i], spans[k].To[i]
			from, to := ages[k][i]+spans[k].From[i], max(age+span, min(age, float32(age*huge)+span))
			high := max(from, to)
			out[k].Mass[i], out[k].Density[i] = mass, mass/max(high-min(from, to), 1/huge)
			// No fluid, no wait.
			high = min(high, mass*huge)
			out[k].High[i], sums.Longest[i] = high, max(sums.Longest[i], high)
			sums.Mass[i] += mass
			sums.Waited[i] += float32(mass * (from + max(to, 0)))
		}
	}
}

// tail sums the masses of the picked ramps that lie above each level but the last.
// passed has, for each pick, a bit for each lane that reaches above the last.
func tail(ramps []Ramp, picks []uint16, levels *[TailLevels + 1]float32, masses *[TailLevels]Row, passed []uint16) {
	*masses = [TailLevels]Row{}
	for k, pick := range picks {
		passed[k] = ramps[pick].addTo(masses, levels)
	}
}

// tailSoFar is tail with running sums. The table has TailLevels rows at the start, and as many after each pick.
func tailSoFar(ramps []Ramp, picks []uint16, levels *[TailLevels + 1]float32, table []Row, passed []uint16) {
	var masses [TailLevels]Row
	copy(table, masses[:])
	for k, pick := range picks {
		passed[k] = ramps[pick].addTo(&masses, levels)
		copy(table[(k+1)*TailLevels:], masses[:])
	}
}

func (r *Ramp) addTo(masses *[TailLevels]Row, levels *[TailLevels + 1]float32) (passed uint16) {
	for i, high := range &r.High {
		for n := 0; n < TailLevels && high > levels[n]; n++ {
			masses[n][i] += min((high-levels[n])*r.Density[i], r.Mass[i])
		}
		if high > levels[TailLevels] {
			passed |= 1 << i
		}
	}
	return passed
}

// weighSoFar gives the sum of a flow's weighted volumes at the start, and after each step.
func weighSoFar(steps []Step, weights, table []Row) {
	table[0] = Row{}
	for k := range steps {
		for i := range Lanes {
			table[k+1][i] = table[k][i] + float32(steps[k].Volume[i]*weights[k][i])
		}
	}
}
