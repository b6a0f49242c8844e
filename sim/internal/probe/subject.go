package probe

import (
	"slices"

	"github.com/fluidsim/fluidsim/internal/model"
	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sim/internal/traffic"
	"github.com/fluidsim/fluidsim/sim/internal/window"
)

// Subject is a network to be measured, with what is known about it before any simulation.
type Subject struct {
	Net      *model.Network
	Profiles []traffic.Profile
	// Window is the automatic one.
	Window window.Window
	Keys   []metrics.Key
}

// NewSubject fails for traffic that cannot be simulated.
func NewSubject(net *model.Network, request metrics.Request) (*Subject, error) {
	profiles, err := traffic.Profiles(net)
	if err != nil {
		return nil, err
	}
	return &Subject{net, profiles, window.Choose(net, profiles), request.Keys(net.Spec)}, nil
}

// Random reports whether any traffic differs between replications.
func (s *Subject) Random() bool {
	return slices.ContainsFunc(s.Profiles, func(p traffic.Profile) bool { return p.Random })
}
