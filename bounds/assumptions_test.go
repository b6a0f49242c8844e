package bounds

import (
	"slices"
	"strings"
	"testing"

	"github.com/fluidsim/fluidsim/metrics"
	"github.com/fluidsim/fluidsim/sources"
	"github.com/fluidsim/fluidsim/topology"
)

func shaped(f topology.Flow, sigma, rho float64) topology.Flow {
	f.Shape = &sources.Envelope{Sigma: sigma, Rho: rho, Peak: noPeak}
	return f
}

func slotted(net *topology.Network) *topology.Network {
	net.Slot = 1
	return net
}

func TestWhichBoundsApply(t *testing.T) {
	phased := func(count int, phase sources.Phase) topology.Flow {
		return copies(count, sources.OnOff{Sigma: 1, Rho: 0.1, Peak: 2, Phase: phase})
	}
	packets := func(count int, sigma float64) topology.Flow {
		return copies(count, sources.Packets{Sigma: sigma, Rho: 0.1, Packet: 1})
	}
	var (
		batches     = onOff(5, 1, 0.1, noPeak)
		plateau     = copies(5, sources.OnOff{Sigma: 1, Rho: 0.1, Peak: noPeak, Plateau: 1})
		expOff      = copies(5, sources.ExpOff{Sigma: 1, Rho: 0.1, Peak: 2})
		slow        = copies(5, sources.ExpOff{Sigma: 1, Rho: 0.1, Peak: 0.5})
		markov      = markovOnOff(1, 2)
		constant    = copies(1, sources.Constant{Rho: 0.1})
		extremal    = copies(1, sources.Extremal{Sigma: 1, Rho: 0.1, Peak: 2, Phase: sources.Aligned})
		fitted      = copies(1, sources.Trace{Times: []float64{0, 1, 20}, Sizes: []float64{1, 1, 1}, Rho: 0.2})
		interleaved = copies(2, sources.Packets{Sigma: 2, Rho: 0.1, Packet: 1, Phase: sources.Interleaved})
		weibull     = topology.Flow{Count: 1, SBB: &sources.SBB{Rate: 0.5, Terms: []sources.Term{{Factor: 1, Decay: 1, Shape: 0.5}}}}

		tail, backlog, wait = overflow(0.5), atLink(metrics.MeanBacklog, 0), atLink(metrics.PacketWait, 0)
	)
	const both, guesses = "bursts bursts-bucket window window-bucket busy-period", "chernoff~ bahadur-rao~ mg1~"
	for _, c := range []struct {
		name string
		net  *topology.Network
		key  metrics.Key
		// want marks exact with =, conjectured with ? and an approximation with ~.
		want string
		// reason must be part of why some bound is skipped.
		reason string
	}{
		{"random phases", oneNode(1, phased(2, sources.Random)), meanDelay, "extremal-mix? exp-off poisson " + both + " tfa", "link has 2"},
		{"interleaved flows", oneNode(1, phased(1, sources.Interleaved), phased(1, sources.Interleaved)), meanDelay, "busy-period tfa", "not random"},
		{"aligned copies", oneNode(1, phased(2, sources.Aligned)), tail, "busy-period", "not random"},
		{"one aligned source", oneNode(1, phased(1, sources.Aligned)), tail, "single-source", "not random"},
		{"aligned extremal", oneNode(1, extremal), meanDelay, "extremal= tfa", ""},
		{"shaped extremal", oneNode(1, shaped(extremal, 0.5, 0.1)), meanDelay, "extremal tfa", ""},
		{"a flow of no copies", oneNode(1, extremal, phased(0, sources.Random)), meanDelay, "extremal= tfa", ""},
		{"no traffic", oneNode(1, phased(0, sources.Random)), meanDelay, "", "no flow crosses"},
		{"one flow of several", oneNode(1, phased(2, sources.Random), constant), delayOf("link", "f0"), "exp-off " + both + " tfa", "all flows together"},
		{"its delay tail", oneNode(1, batches, constant), metrics.Key{Metric: metrics.DelayTail, Flow: "f0", Level: 1}, both, "all flows together"},
		{"its loss", withBuffer(oneNode(1, batches, constant), 1), metrics.Key{Metric: metrics.Loss, Flow: "f0"}, both, "all flows together"},
		{"batches", oneNode(1, batches), tail, "kesidis bernoulli " + both + " " + guesses + " kingman ndd1=", "below it"},
		{"batches and a constant", oneNode(1, batches, constant), tail, "kesidis bernoulli " + both + " " + guesses + " kingman ndd1=", ""},
		{"batches in two flows", oneNode(1, onOff(2, 1, 0.7/100, noPeak), onOff(3, 1, 0.007*(1+1e-15), noPeak)), tail, "kesidis bernoulli " + both + " " + guesses + " kingman ndd1=", ""},
		{"a plateau", oneNode(1, plateau), tail, "kesidis bernoulli " + both + " " + guesses + " kingman?", "plateau"},
		{"shaped batches", oneNode(1, shaped(batches, 0.5, 0.2)), tail, "kesidis bernoulli bursts-bucket window-bucket busy-period " + guesses + " kingman?", "shaper"},
		{"two classes", oneNode(1, batches, phased(2, sources.Random)), tail, both + " " + guesses + " kingman", "identical"},
		{"a buffer, for the tail", withBuffer(oneNode(1, batches), 3), tail, "kesidis bernoulli " + both + " " + guesses + " kingman ndd1", ""},
		{"a buffer, for the delay", withBuffer(oneNode(1, markov), 3), meanDelay, "bursts window martingale tfa", "finite buffer"},
		{"a buffer, for the backlog", withBuffer(oneNode(1, markov), 3), backlog, "exp-off bursts window martingale ams tfa", ""},
		{"overload", withBuffer(oneNode(0.5, batches), 3), tail, "tfa", "less than the capacity"},
		{"exp-off", oneNode(1, expOff, constant), meanDelay, "exp-off= poisson bursts window", "no leaky bucket"},
		{"exp-off and regulated", oneNode(1, expOff, phased(2, sources.Random)), meanDelay, "exp-off poisson bursts window", ""},
		{"exp-off below capacity", oneNode(1, slow), meanDelay, "bursts window", "at least the capacity"},
		{"exp-off has no tail", oneNode(1, expOff), tail, "bursts window", "no leaky bucket"},
		{"markov", oneNode(1, markov), meanDelay, "exp-off= bursts window martingale ams=", "exponential"},
		{"markov below capacity", oneNode(4.5, markovOnOff(10, 1)), meanDelay, "bursts window martingale ams=", "at least the capacity"},
		{"too many markov", oneNode(4e5, markovOnOff(1e6, 1)), tail, "bursts window martingale", "too long"},
		{"shaped markov", oneNode(1, shaped(markov, 1, 0.8)), meanDelay, "bursts-bucket window-bucket tfa", "less than its rho"},
		{"its tail", oneNode(1, shaped(markov, 1, 0.8)), tail, "single-source kesidis bernoulli bursts-bucket window-bucket " + guesses + " kingman?", "unshaped"},
		{"a shaper faster than the node", oneNode(1, shaped(markov, 1, 1.2)), tail, "", "less than the capacity"},
		{"a fitted trace", oneNode(1, fitted), meanDelay, "bursts-bucket window-bucket tfa", "less than its rho"},
		{"its tail", oneNode(1, fitted), tail, "single-source kesidis bernoulli bursts-bucket window-bucket " + guesses + " kingman?", ""},
		{"packets burst together", oneNode(1, packets(2, 3)), tail, "busy-period", "burst together"},
		{"even from two flows", oneNode(1, packets(1, 3), packets(1, 3)), meanDelay, "tfa", "burst together"},
		{"one packets source", oneNode(1, packets(1, 3)), meanDelay, "extremal extremal-mix? exp-off poisson bursts-bucket window-bucket tfa", ""},
		{"two flows' clocks", oneNode(1, interleaved, interleaved), wait, "packet packet-linear~ tfa", ""},
		{"part of a token", oneNode(1, packets(1, 2.5)), wait, "tfa", "whole number"},
		{"unlike packets", oneNode(1, packets(1, 2), packets(1, 3)), wait, "tfa", "identical"},
		{"packets and fluid", oneNode(1, packets(1, 2), constant), wait, "tfa", "only unshaped packets"},
		{"packets and a buffer", withBuffer(oneNode(1, packets(1, 2)), 9), wait, "tfa", "finite buffer"},
		{"slots", slotted(oneNode(1, batches)), tail, "sbb ebb", "continuous time"},
		{"slots, for the delay", slotted(oneNode(1, extremal)), meanDelay, "tfa", "continuous time"},
		{"slots, for freeze-out", slotted(oneNode(1, markov)), atLink(metrics.FreezeOut, 1), "", "continuous time"},
		{"a Weibull tail", slotted(oneNode(1, weibull)), tail, "sbb", "shape below 1"},
		{"a declaration without slots", oneNode(1, weibull), tail, "", "run.slot"},
		{"inside", tableI(), delayOf("two", "entering"), "small-flows~ aggregate~ window window-bucket tree busy-period tfa", "through comes from one"},
		{"inside, for the tail", tableI(), metrics.Key{Metric: metrics.Overflow, Node: "two", Level: 1}, "window window-bucket tree busy-period", "through comes from one"},
		{"behind a buffer", withBuffer(tableI(), 5), delayOf("two", ""), "tfa", "as at one"},
		{"along a path", tableI(), delayOf("", "through"), "small-flows~ aggregate~ tree hop-sum tfa", "along a path"},
		{"a lossy path", withBuffer(tableI(), 1), metrics.Key{Metric: metrics.MaxDelay, Flow: "through"}, "tfa", "holds the worst case"},
	} {
		row := rowOf(t, c.net, c.key)
		var names []string
		for _, b := range row.Bounds {
			names = append(names, b.Name+map[Kind]string{Exact: "=", Conjectured: "?", Approximation: "~"}[b.Kind])
		}
		if got := strings.Join(names, " "); got != c.want {
			t.Errorf("%s: got %q, want %q", c.name, got, c.want)
		}
		if !slices.ContainsFunc(row.Skipped, func(s Skipped) bool { return strings.Contains(s.Reason, c.reason) }) && c.reason != "" {
			t.Errorf("%s: no reason says %q: %v", c.name, c.reason, row.Skipped)
		}
	}
}

func TestTrueMeanRateOfATrace(t *testing.T) {
	// The trace sends 0.1 through a bucket (2, 0.5), which allows a freeze-out of
	// (2 − 1)/(2 − 0.5) at the level 1.
	trace := copies(1, sources.Trace{Times: []float64{0, 1, 20}, Sizes: []float64{1, 1, 1}})
	net := oneNode(1, shaped(trace, 2, 0.5))
	checkBound(t, net, atLink(metrics.FreezeOut, 1), "single-source", Proven, "0.6666667")
	checkBound(t, net, overflow(1), "single-source", Proven, "0.06666667")
	kesidis := boundOf(t, net, overflow(1.99), "kesidis").Value
	checkClose(t, "freeze-out", boundOf(t, net, atLink(metrics.FreezeOut, 1.99), "kesidis").Value, min(1, kesidis/0.1), 1e-12)
}

func TestInvalidInputIsRefused(t *testing.T) {
	if _, err := Compute(oneNode(1, onOff(3, 1, 0.5, 2)), metrics.Request{}); err == nil {
		t.Error("an overloaded node was accepted")
	}
	if _, err := Compute(oneNode(1, onOff(1, 1, 0.5, 2)), metrics.Request{Overflow: []float64{-1}}); err == nil {
		t.Error("a negative level was accepted")
	}
}
