package traffic

import (
	"github.com/fluidsim/fluidsim/sim/internal/random"
	"github.com/fluidsim/fluidsim/sources"
)

func constantSource(s sources.Constant, p Profile) source {
	p.Peak, p.Regulated, p.Random = p.Rate, true, false
	return source{p, func(_, n int) generator { return &constant{rate: float64(n) * s.Rho} }}
}

type constant struct {
	rate    float64
	pending Event
}

func (c *constant) reset(r Replication, _ *random.Stream) {
	c.pending = Event{Time: r.Start, Rate: c.rate}
}

func (c *constant) next() Event {
	e := c.pending
	c.pending = never
	return e
}
