package bounds

import (
	"errors"

	"github.com/fluidsim/fluidsim/bounds/sbb"
)

// methods lists every bound, in the order in which a row shows them.
//
// nodeDelay, packetWait, backlogTail, backlogCurve, insideDelay and worstCase each
// turn one formula into all the rows that follow from it. Of the conjectures and
// approximations, a brief table shows a row's first.
var methods = []method{
	{"extremal", nodeDelay(extremal)},
	{"extremal-mix", nodeDelay(extremalMix)},
	{"exp-off", stationaryMeans(expOff)},
	{"poisson", nodeDelay(poisson)},
	{"small-flows", smallFlows},
	{"aggregate", insideDelay(aggregate)},
	{"packet", packetWait(packet)},
	{"packet-linear", packetWait(packetLinear)},
	{"single-source", backlogTail(singleSource)},
	{"kesidis", backlogTail(kesidis)},
	{"bernoulli", backlogTail(bernoulli)},
	{"bursts", backlogCurve(bursts)},
	{"bursts-bucket", backlogCurve(burstsBucket)},
	{"window", backlogCurve(window)},
	{"window-bucket", backlogCurve(windowBucket)},
	{"martingale", backlogCurve(martingale)},
	{"tree", tree},
	{"busy-period", backlogCurve(busyPeriod)},
	{"hop-sum", hopSum("extremal", "exp-off", "ams", "bursts", "bursts-bucket", "window", "window-bucket", "martingale", "tree", "busy-period", "tfa")},
	{"shaper", shaper},
	{"chernoff", backlogTail(chernoff)},
	{"bahadur-rao", backlogTail(bahadurRao)},
	{"mg1", backlogTail(mg1)},
	{"kingman", backlogTail(kingman)},
	{"sbb", burstinessCalculus(anyFunction)},
	{"ebb", burstinessCalculus(sbb.Function.Exponential)},
	{"ndd1", backlogTail(ndd1)},
	{"ams", ams},
	{"tfa", meansByMaxima(worstCase(tfa))},
	{"sfa", worstCase(sfa)},
	{"plp", worstCase(linearProgram)},
}

type method struct {
	name  string
	start starter
}

// A starter makes a bound's evaluator for one network. The evaluator may keep
// what it works out for one row, for use in others.
type starter func(*network) evaluator

// An evaluator gives a bound's value for a row. Its error is errOtherMetric, or
// the reason why the bound is skipped, worded to follow the bound's name.
type evaluator func(query) (Bound, error)

// errOtherMetric leaves a bound out of a row altogether.
var errOtherMetric = errors.New("bounds another metric")

// cached calls f at most once for each argument.
func cached[K comparable, V any](f func(K) (V, error)) func(K) (V, error) {
	type result struct {
		value V
		err   error
	}
	results := map[K]result{}
	return func(key K) (V, error) {
		r, ok := results[key]
		if !ok {
			r.value, r.err = f(key)
			results[key] = r
		}
		return r.value, r.err
	}
}

// evaluator is that of the named method. Some methods build on others.
func (n *network) evaluator(name string) evaluator {
	if n.evaluators[name] == nil {
		n.evaluators[name] = n.starters[name](n)
	}
	return n.evaluators[name]
}
