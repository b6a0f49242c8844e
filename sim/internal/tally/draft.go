package tally

import "math"

// Draft gathers replications for a Ratio in plain floats, which is many times quicker. It
// rounds, so a result repeats only if each Draft always gets the same replications, in the same order.
type Draft struct {
	n, hits                         int64
	x, y, xx, xy, yy, c, cc, xc, yc float64
	largest                         float64
}

// Add takes one replication. The conversions rule out fused multiply-adds.
func (d *Draft) Add(x, y float64) {
	d.n++
	d.x += x
	d.y += y
	d.xx += float64(x * x)
	d.xy += float64(x * y)
	d.yy += float64(y * y)
	hit := int64(0) // so that no branch depends on it
	if math.Float64bits(x)<<1 != 0 {
		hit = 1
	}
	if d.hits += hit; x > d.largest {
		d.largest = x
	}
}

// AddControlled takes one replication and its control.
func (d *Draft) AddControlled(x, y, control float64) {
	d.Add(x, y)
	d.c, d.cc = d.c+control, d.cc+float64(control*control)
	d.xc, d.yc = d.xc+float64(x*control), d.yc+float64(y*control)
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
