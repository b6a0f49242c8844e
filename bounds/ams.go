package bounds

import (
	"errors"
	"fmt"
	"math"
)

// mostModes limits the work of markovModes, which is quadratic in their number.
const mostModes = 20_000

// markovModes is the exact tail of identical Markov on-off sources at a node of
// rate c: one mode for each number of active sources that exceeds c. The
// weights are all positive, so their sum is stable for any number of sources.
// [Anick, Mitra and Sondhi, "Stochastic theory of a data-handling system with
// multiple sources"]
func markovModes(k Class, c float64) modes {
	if math.IsInf(k.Peak, 1) { // the M/M/1 queue
		load := k.rate() / c
		return []mode{{math.Log(load), (1 - load) / k.Sigma}}
	}
	// The units are the peak rate and the mean burst; a silence ends at the rate lambda.
	n, channels, lambda := float64(k.Count), c/k.Peak, k.Rho/(k.Peak-k.Rho)
	idle := (c - k.rate()) / (k.Peak - k.Rho)
	var modes []mode
	for on := n; on > channels && !near(on, channels); on-- {
		// A source's effective bandwidth a solves a quadratic. 1 − a and
		// (1+λ)·a − λ get forms of their own, since either can be tiny.
		off, excess := (n-on)*lambda, on-channels
		root := math.Sqrt(idle*idle + 4*on*off)
		belowPeak := 2 * excess / (on + excess*(1+lambda) + off + root)
		aboveMean := (idle + root) / (2 * on)
		a := (aboveMean + lambda) / (1 + lambda)
		modes = append(modes, mode{
			logWeight: n*math.Log(k.Rho/k.Peak) - on*math.Log(a) + (n-on)*math.Log(aboveMean/(lambda*belowPeak)),
			decay:     aboveMean / (a * belowPeak),
		})
	}
	logDecays := 0.0
	for _, m := range modes {
		logDecays += math.Log(m.decay)
	}
	for i := range modes {
		modes[i].logWeight += logDecays - math.Log(modes[i].decay) - logGaps(modes, i)
	}
	for i := range modes {
		modes[i].decay /= k.BurstVolume()
	}
	return modes
}

// logGaps is the logarithm of the product of the distances from one decay to the others.
func logGaps(modes []mode, from int) float64 {
	sum, product := 0.0, 1.0
	for i, m := range modes {
		if i != from {
			product *= math.Abs(m.decay - modes[from].decay)
		}
		if product > 1e200 || product < 1e-200 {
			sum, product = sum+math.Log(product), 1
		}
	}
	return sum + math.Log(product)
}

// markovClass checks that a site is fed by identical markov sources, steady flows aside.
func markovClass(s *site) (Class, error) {
	if err := s.require(atIngress, bursty, stable, onlyMarkov); err != nil {
		return Class{}, err
	}
	var all Class
	for _, f := range s.flows {
		if f.steady() {
			continue
		}
		if all.Count > 0 && !nearEnvelope(*f.traits.Bursts, all.Envelope) {
			return all, fmt.Errorf("needs identical sources, and those at %s differ in sigma, rho or peak", s.Name)
		}
		all = Class{*f.traits.Bursts, all.Count + f.Count}
	}
	if !math.IsInf(all.Peak, 1) && float64(all.Count)-s.spare/all.Peak > mostModes {
		return all, fmt.Errorf("would take too long for %d sources; it allows %d more than %s can serve at their peak",
			all.Count, mostModes, s.Name)
	}
	return all, s.canServe(s.Capacity - s.spare + all.rate())
}

func ams(n *network) evaluator {
	modesAt := cached(func(s *site) (modes, error) {
		k, err := markovClass(s)
		if err != nil {
			return nil, err
		}
		return markovModes(k, s.spare), nil
	})
	tails := backlogTail(func(s *site) (tail, error) {
		terms, err := modesAt(s)
		return tail{kind: s.exactness(), logOverflow: terms.logAt}, err
	})(n)
	averages := stationaryMeans(func(s *site) (means, error) {
		modes, err := modesAt(s)
		if err != nil {
			return means{}, err
		}
		return markovMeans(s, modes), sendsRho(s)
	})(n)
	return func(q query) (Bound, error) {
		if bound, err := tails(q); !errors.Is(err, errOtherMetric) {
			return bound, err
		}
		return averages(q)
	}
}

func markovMeans(s *site, modes []mode) means {
	backlog := 0.0
	for _, m := range modes {
		backlog += math.Exp(m.logWeight) / m.decay
	}
	return means{s.exactness(), backlog, func(f *flow) float64 {
		if f.steady() {
			return backlog
		}
		// Little's law for the markov sources, which are alike, at the spare rate.
		return backlog * s.spare / (s.mean - (s.Capacity - s.spare))
	}}
}
