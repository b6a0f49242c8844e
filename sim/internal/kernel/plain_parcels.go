package kernel

// rebase copies past to table, less base.
func rebase(table, past []Row, base *Row) {
	for k := range past {
		for i := range Lanes {
			table[k][i] = past[k][i] - base[i]
		}
	}
}

// accumulate gives the volume of a flow that has been admitted by the end of each step; table[0] is given.
func accumulate(table []Row, flow []Step, dropped []Row) {
	for k := range flow {
		for i := range Lanes {
			table[k+1][i] = table[k][i] + float32(flow[k].Volume[i]*(1-dropped[k][i]))
		}
	}
}

// lookUp gives the table's value at a head, and its growth over the head's parcel.
func (p *Passage) lookUp(h *Head, lane int) (value, parcel float32) {
	row := h.Parcel[lane] / Lanes
	end := p.Table[row+1][lane]
	parcel = end - p.Table[row][lane]
	return end - float32(h.Rest[lane]*parcel), parcel
}

// depart gives the steps in which a flow leaves, times scale. The table is its admitted volume.
func depart(p *Passage, flow, out []Step, scale float32) {
	p.Area = Row{}
	for k := range p.Heads {
		h := &p.Heads[k]
		for i := range Lanes {
			left, parcel := p.lookUp(h, i)
			left = max(left, p.Left[i])
			rate := float32(parcel*h.Pace[i]) + float32(flow[k].Rate[i]*h.Idle[i])
			out[k].Volume[i], out[k].Rate[i] = (left-p.Left[i])*scale, min(rate, 1)*scale
			p.Area[i] += p.Ends[k][i] - left
			p.Left[i] = left
		}
	}
}

// age adds to the waits of the heads what they had waited before, which is the table.
func age(p *Passage, waits, out []Row) {
	for k := range p.Heads {
		for i := range Lanes {
			before, _ := p.lookUp(&p.Heads[k], i)
			out[k][i] = before + waits[k][i]
		}
	}
}
