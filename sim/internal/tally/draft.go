package tally

// Draft gathers replications for a Ratio in plain floats, which is many times quicker. It
// rounds, so a result repeats only if each Draft always gets the same replications, in the same order.
type Draft struct {
	n, hits                         int64
	x, y, xx, xy, yy, c, cc, xc, yc float64
	largest                         float64
}

// Add takes one replication, and its control or 0. The conversions rule out fused multiply-adds.
func (d *Draft) Add(x, y, control float64) {
	d.n++
	d.y, d.yy = d.y+y, d.yy+float64(y*y)
	d.c, d.cc, d.yc = d.c+control, d.cc+float64(control*control), d.yc+float64(y*control)
	d.x, d.xx, d.xy, d.xc = d.x+x, d.xx+float64(x*x), d.xy+float64(x*y), d.xc+float64(x*control)
	hit := int64(0) // so that no branch depends on it
	if x != 0 {
		hit = 1
	}
	if d.hits += hit; x > d.largest {
		d.largest = x
	}
}

// MoveTo adds the Draft to a Ratio, and empties it.
func (d *Draft) MoveTo(r *Ratio) {
	r.N, r.Hits, r.Max = r.N+d.n, r.Hits+d.hits, max(r.Max, d.largest)
	sums := r.sums()
	for i, sum := range [...]float64{d.x, d.y, d.xx, d.xy, d.yy, d.c, d.cc, d.xc, d.yc} {
		sums[i].Add(sum)
	}
	*d = Draft{}
}
