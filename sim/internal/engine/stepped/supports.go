package stepped

import (
	"errors"

	"github.com/fluidsim/fluidsim/internal/model"
)

// Supports fails, with the reason, for a network that steps cannot simulate.
func Supports(net *model.Network) error {
	if net.HasPriorities() || net.HasMulticast() {
		return errors.New("the stepped engine simulates neither priorities nor multicast")
	}
	return nil
}
