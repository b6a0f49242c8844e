// Package metrics names what can be measured in a network. It is the vocabulary
// that the simulator, the bounds and the results share.
package metrics

// Metric is a quantity, under the name that it has in scenarios and results.
type Metric string

// The metrics. Delays are averaged over admitted fluid, and backlogs over time.
const (
	MeanDelay     Metric = "mean_delay"
	MeanBacklog   Metric = "mean_backlog"
	Loss          Metric = "loss"
	Overflow      Metric = "overflow"
	FreezeOut     Metric = "freeze_out"
	DelayTail     Metric = "delay_tail"
	DelayQuantile Metric = "delay_quantile"
	MaxDelay      Metric = "max_delay"
	MaxBacklog    Metric = "max_backlog"
	PacketWait    Metric = "packet_wait"
	Burstiness    Metric = "burstiness"
	BurstinessSD  Metric = "burstiness_sd"
	ShapingDelay  Metric = "shaping_delay"
)

// Dimension is the kind of unit that a number has.
type Dimension int

// The dimensions of values and levels; None is the level of a metric without levels.
const (
	None Dimension = iota
	Time
	Volume
	Fraction
)

// Key identifies one measured value.
type Key struct {
	Metric Metric
	// Node is empty for a value from end to end, and Flow for all flows together.
	Node, Flow string
	// Level is zero for a metric without levels.
	Level float64
}

// Target asks that the value of a key be at most Below.
type Target struct {
	Key   Key
	Below float64
}
