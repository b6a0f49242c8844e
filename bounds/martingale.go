package bounds

import (
	"cmp"
	"fmt"
	"math"
	"slices"
)

// martingale bounds any mix of markov sources by one exponential. [Proofs, martingale]
func martingale(_ *network, s *site) (backlogLaw, error) {
	if err := s.require(atIngress, bursty, onlyMarkov); err != nil {
		return backlogLaw{}, err
	}
	classes, classOf, err := s.lawClasses(asDeclared, noLag)
	if err != nil {
		return backlogLaw{}, err
	}
	peak, smallest := 0.0, math.Inf(1)
	for _, k := range classes {
		peak, smallest = peak+k.count*k.Peak, min(smallest, k.Sigma)
	}
	if peak <= s.spare {
		return backlogLaw{curve: modes{}}, nil
	}
	// θ grows without limit as the peaks together come down to the capacity.
	theta := largestWith(1e12/smallest, func(theta float64) float64 {
		surplus := s.spare
		for _, k := range classes {
			surplus -= k.count * k.bandwidth(theta)
		}
		return surplus
	})
	all, own := mode{-logLeastWeight(classes, theta, s.spare), theta}, make([]float64, len(classes))
	for i, k := range classes {
		if k.batches() {
			own[i] = math.Log(k.place().kappa(theta))
			continue
		}
		_, h := k.markovBandwidth(theta)
		logMean := math.Log1p(k.Rho / k.Peak * (h - 1))
		all.logWeight, own[i] = all.logWeight+k.count*logMean, math.Log(h)-logMean
	}
	details := map[string]float64{"theta": theta}
	return backlogLaw{curve: all, details: func(float64) map[string]float64 { return details }, seenBy: func(h *hop) curve {
		if i, ok := classOf[h]; ok {
			return scaled{all, own[i]}
		}
		return all
	}}, nil
}

func onlyMarkov(s *site) error {
	for _, f := range s.flows {
		if !f.steady() && (!f.traits.ExponentialBursts || f.Shape != nil) {
			return fmt.Errorf("needs unshaped markov sources, and %s is not one", f.Name)
		}
	}
	return nil
}

// logLeastWeight is log H: the least weight of a state in which the backlog can grow.
func logLeastWeight(classes []lawClass, theta, c float64) float64 {
	type offer struct{ rate, price float64 }
	offers := make([]offer, len(classes))
	for i, k := range classes {
		if k.batches() {
			return 0
		}
		_, h := k.markovBandwidth(theta)
		offers[i] = offer{k.count * k.Peak, math.Log(h) / k.Peak}
	}
	slices.SortFunc(offers, func(a, b offer) int { return cmp.Compare(a.price, b.price) })
	total := 0.0
	for _, o := range offers {
		taken := min(c, o.rate)
		total, c = total+taken*o.price, c-taken
	}
	return total
}
