package bounds

import (
	"math"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/internal/traits"
	"github.com/fluidsim/fluidsim/sources"
)

// flow is what is known of a flow where it enters the network, after its shaper.
type flow struct {
	*model.Flow
	traits traits.Source
	// mean is the true mean rate of all copies together.
	mean float64
	// buckets are all the envelopes that one copy keeps to.
	buckets []sources.Envelope
	// envelope is the one that the formulas take, if regulated.
	envelope  sources.Envelope
	regulated bool
	// bunched packets wait for other copies at their node, to burst together, and
	// may then send less than mean.
	bunched bool
}

func markBunched(flows []*flow) {
	copies := map[string]int{}
	for _, f := range flows {
		if f.traits.Packets != nil {
			copies[f.Path[0]] += f.Count
		}
	}
	for _, f := range flows {
		f.bunched = f.traits.Packets != nil && copies[f.Path[0]] > 1
	}
}

func describeFlow(spec *model.Flow) *flow {
	f := &flow{Flow: spec, traits: traits.Of(spec.Source), mean: spec.Rate()}
	if spec.Source != nil {
		if f.envelope, f.regulated = spec.Source.Envelope(); f.regulated {
			f.buckets = append(f.buckets, f.envelope)
		}
	}
	if spec.Shape != nil {
		f.buckets = append(f.buckets, *spec.Shape)
		f.envelope, f.regulated = f.shapedEnvelope(*spec.Shape), true
	}
	if e := f.envelope; e.Sigma == 0 || e.Peak <= e.Rho {
		f.envelope = sources.Envelope{Rho: min(e.Rho, e.Peak), Peak: min(e.Rho, e.Peak)}
	}
	return f
}

// shapedEnvelope chooses between the source's bucket, which a greedy shaper
// preserves, and the shaper's. The source's has the true mean rate, but a
// trace's is only a fit.
func (f *flow) shapedEnvelope(shape sources.Envelope) sources.Envelope {
	if f.traits.FittedBucket || !f.regulated {
		return shape
	}
	e := f.envelope
	e.Peak = min(e.Peak, shape.Peak)
	if shape.Sigma == 0 {
		e.Peak = min(e.Peak, shape.Rho)
	}
	if near(shape.Rho, e.Rho) {
		e.Sigma = min(e.Sigma, shape.Sigma)
	}
	return e
}

func (f *flow) class() Class { return Class{f.envelope, f.Count} }

// steady flows never send faster than their envelope's Rho.
func (f *flow) steady() bool { return f.regulated && f.envelope.Sigma == 0 }

// belowRho is true of a regulated flow that sends less than its bucket allows.
func (f *flow) belowRho() bool {
	return f.regulated && (f.Source == nil || f.bunched || !near(f.mean, f.class().rate()))
}

// near allows for one number having been written in two ways, as 0.7/100 and 0.007.
func near(a, b float64) bool {
	return a == b || math.Abs(a-b) <= 1e-12*min(math.Abs(a), math.Abs(b))
}

func nearEnvelope(a, b sources.Envelope) bool {
	return near(a.Sigma, b.Sigma) && near(a.Rho, b.Rho) && near(a.Peak, b.Peak)
}
