package scenarios

import "slices"

// unmodelled holds keys of other simulators and of routers, with what fluidsim has in their place.
var unmodelled = []struct {
	keys    []string
	instead string
}{
	{
		[]string{"weight", "weights", "quantum", "share", "scheduler", "scheduling", "discipline", "qdisc", "policy", "service_policy", "multiplexing", "wfq", "drr", "wrr", "gps"},
		"a node serves by strict priority, and FIFO within a priority; give each flow a priority, or give a guaranteed share a node of its own",
	},
	{
		[]string{"idle_slope", "idleslope", "send_slope", "sendslope", "cbs", "gate", "gates", "gcl", "tas", "ats", "preemption"},
		"a node serves by strict priority, with no credits or gates; a flow's shape limits it only ahead of its first node",
	},
	{
		[]string{"aqm", "red", "ecn", "codel", "drop_policy", "loss_rate", "ber"},
		"fluid is lost only when a node's buffer is full",
	},
	{
		[]string{"tcp", "cwnd", "rtt", "congestion_control", "protocol"},
		"sources do not react to delay or loss; describe what they send with sigma, rho and peak, or with a trace",
	},
	{
		[]string{"deadline", "jitter"},
		"write a deadline as a target on max_delay, a source's jitter as rho × jitter more sigma, and a node's as latency",
	},
}

// modelledInstead is empty unless the key is one from elsewhere.
func modelledInstead(key string) string {
	for _, u := range unmodelled {
		if slices.Contains(u.keys, key) {
			return u.instead
		}
	}
	return ""
}
