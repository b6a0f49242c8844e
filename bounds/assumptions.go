package bounds

import (
	"errors"
	"fmt"

	"github.com/fluidsim/fluidsim/sources"
)

// An assumption returns the reason why it fails at a site, or nil.
type assumption func(*site) error

// require returns the first of the assumptions' failures.
func (s *site) require(assumptions ...assumption) error {
	for _, holds := range assumptions {
		if err := holds(s); err != nil {
			return err
		}
	}
	return nil
}

func hasTraffic(s *site) error {
	if len(s.flows) == 0 {
		return fmt.Errorf("needs traffic, and no flow crosses %s", s.Name)
	}
	return nil
}

func continuousTime(s *site) error {
	if s.slot > 0 {
		return errors.New("needs continuous time, and the run is slotted")
	}
	return nil
}

// servedFirst is true of a queue that has the whole capacity whenever it holds anything.
func servedFirst(s *site) error {
	if s.Rank > 0 && !s.mixed {
		return fmt.Errorf("needs a queue that is served first, and at %s priority %d waits for higher ones", s.Name, s.Priority)
	}
	return nil
}

func stationary(s *site) error {
	for _, f := range s.flows {
		if f.traits.Name == "schedule" {
			return fmt.Errorf("needs sources that never stop, and %s sends its schedule once", f.Name)
		}
	}
	return nil
}

// atIngress is the setting of every single-node formula: continuous time, and
// traffic that no queue has yet reshaped or made dependent.
func atIngress(s *site) error {
	if err := s.require(hasTraffic, continuousTime, servedFirst, stationary); err != nil {
		return err
	}
	if len(s.links) > 0 {
		l := s.links[0]
		return fmt.Errorf("needs every flow to enter the network at %s, and %s comes from %s",
			s.Name, l.hops[0].Name, l.from.Name)
	}
	return nil
}

func oneSource(s *site) error {
	if s.sources != 1 {
		return fmt.Errorf("needs a single source, and %s has %d", s.Name, s.sources)
	}
	return nil
}

// independent is about the flows that enter at the site.
func independent(s *site) error { return independentSources(s.entering) }

func independentSources(flows []*flow) error {
	var packets *flow
	for _, f := range flows {
		switch {
		case f.traits.Phase != sources.Random && !f.steady():
			return fmt.Errorf("needs independent sources, and the phase of %s is not random", f.Name)
		case f.bunched:
			return fmt.Errorf("needs independent sources, and the packets sources at %s burst together", f.Path[0])
		case f.traits.Packets != nil && packets != nil:
			return fmt.Errorf("needs independent sources, and the packets sources %s and %s may burst together", packets.Name, f.Name)
		case f.traits.Packets != nil:
			packets = f
		}
	}
	return nil
}

// regulated also asks that the buckets' rates, which may be above the true
// mean rates, leave the node stable.
func regulated(s *site) error {
	rate := 0.0
	for _, f := range s.flows {
		if !f.regulated {
			return fmt.Errorf("needs regulated sources, and %s keeps to no leaky bucket", f.Name)
		}
		rate += f.class().rate()
	}
	return s.canServe(rate)
}

func stable(s *site) error { return s.canServe(s.mean) }

func (s *site) canServe(rate float64) error {
	if rate >= s.Capacity || near(rate, s.Capacity) {
		return fmt.Errorf("needs the rates rho to sum to less than the capacity of %s, and they come to %.4g times it",
			s.Name, rate/s.Capacity)
	}
	return nil
}

// sendsRho is about the flows that enter at the site.
func sendsRho(s *site) error {
	for _, f := range s.entering {
		if f.belowRho() {
			return fmt.Errorf("is not proven for a source that sends less than its rho, as %s may", f.Name)
		}
	}
	return nil
}

func noBuffer(s *site) error {
	if s.Buffer != nil {
		return fmt.Errorf("is not proven with a finite buffer, as at %s", s.Name)
	}
	return nil
}

func bursty(s *site) error {
	for _, f := range s.flows {
		if !f.steady() {
			return nil
		}
	}
	return fmt.Errorf("needs a source that bursts, and %s has none", s.Name)
}

// mix gives the classes of a site fed by independent, regulated sources.
func (s *site) mix() ([]Class, error) {
	if err := s.require(atIngress, regulated, bursty, independent); err != nil {
		return nil, err
	}
	return s.classes(), nil
}

// identical is mix where there must be only one class, steady flows aside.
func (s *site) identical() (Class, error) {
	classes, err := s.mix()
	if err != nil {
		return Class{}, err
	}
	one := classes[0]
	for _, k := range classes[1:] {
		if !nearEnvelope(k.Envelope, one.Envelope) {
			return Class{}, fmt.Errorf("needs identical sources, and those at %s differ in sigma, rho or peak", s.Name)
		}
		one.Count += k.Count
	}
	return one, nil
}

// exactness is the kind of a formula for the site's unshaped sources and an
// unlimited buffer. A buffer only lowers the backlog, and so does a flow that counts
// as steady but can send less, as a shaped one or a trace of rates below its rho can.
func (s *site) exactness() Kind {
	if s.Buffer != nil {
		return Proven
	}
	for _, f := range s.flows {
		if f.Shape != nil || f.belowRho() {
			return Proven
		}
	}
	return Exact
}
