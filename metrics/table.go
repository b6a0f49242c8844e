package metrics

// Description is how a metric is spoken of.
type Description struct {
	// Title begins with a capital. Meaning is empty where the title says it all.
	Title, Meaning string
	// Level says what the metric's levels are.
	Level string
	// Where is a sentence that says which rows the metric has.
	Where string
}

// entry is all that is known of a metric, apart from how it is simulated and bounded.
type entry struct {
	metric                Metric
	title, meaning, level string
	dimension, levels     Dimension
	places                placeKind
	isMaximum             bool
	// field points to the levels or the flag that ask for the metric. It is nil
	// for a metric that is always measured.
	field func(*Request) any
}

// table is in the order of the rows of a result.
var table = []entry{
	{metric: MeanDelay, title: "Mean delay", dimension: Time, places: everywhere},
	{metric: MeanBacklog, title: "Mean backlog", dimension: Volume, places: atNodes},
	{metric: Loss, title: "Loss", meaning: "the fraction of offered fluid that is dropped", dimension: Fraction, places: atBuffers},
	{
		metric: Overflow, title: "Overflow", meaning: "the fraction of time with the backlog above the level",
		dimension: Fraction, levels: Volume, level: "Backlog level", places: atNodes, field: func(r *Request) any { return &r.Overflow },
	}, {
		metric: FreezeOut, title: "Freeze-out", meaning: "the fraction of fluid that finds the backlog above the level",
		dimension: Fraction, levels: Volume, level: "Backlog level", places: atNodes, field: func(r *Request) any { return &r.FreezeOut },
	}, {
		metric: DelayTail, title: "Delay tail", meaning: "the fraction of fluid delayed by more than the level",
		dimension: Fraction, levels: Time, level: "Delay level", places: everywhere, field: func(r *Request) any { return &r.DelayTail },
	}, {
		metric: DelayQuantile, title: "Delay quantile", meaning: "the delay that a fraction of the fluid stays within",
		dimension: Time, levels: Fraction, level: "Fraction of the fluid", places: everywhere,
		field: func(r *Request) any { return &r.DelayQuantile },
	}, {
		metric: MaxDelay, title: "Maximum delay", meaning: "the longest delay seen",
		dimension: Time, isMaximum: true, places: everywhere, field: func(r *Request) any { return &r.MaxDelay },
	}, {
		metric: MaxBacklog, title: "Maximum backlog", meaning: "the largest backlog seen",
		dimension: Volume, isMaximum: true, places: atNodes, field: func(r *Request) any { return &r.MaxBacklog },
	}, {
		metric: PacketWait, title: "Packet wait", meaning: "the mean wait of a packet before its service starts",
		dimension: Time, places: wherePacketsEnter, field: func(r *Request) any { return &r.PacketWait },
	}, {
		metric: Burstiness, title: "Burstiness", meaning: "the mean excess of a departing burst over its rate",
		dimension: Volume, places: ofLoneBursts, field: func(r *Request) any { return &r.Burstiness },
	}, {
		metric: BurstinessSD, title: "Burstiness spread", meaning: "the standard deviation of burstiness between bursts",
		dimension: Volume, places: ofLoneBursts, field: func(r *Request) any { return &r.Burstiness },
	},
	{metric: ShapingDelay, title: "Shaping delay", meaning: "the mean delay in the flow's shaper", dimension: Time, places: inShapers},
}

// entry is empty for an unknown metric, as one in a later version's results may be.
func (m Metric) entry() *entry {
	for i := range table {
		if table[i].metric == m {
			return &table[i]
		}
	}
	return &entry{}
}

// All lists the metrics, in the order of the rows of a result.
func All() []Metric {
	all := make([]Metric, len(table))
	for i, e := range table {
		all[i] = e.metric
	}
	return all
}

// Dimension is that of the metric's value.
func (m Metric) Dimension() Dimension { return m.entry().dimension }

// LevelDimension is that of the metric's levels, or None if it takes no level.
func (m Metric) LevelDimension() Dimension { return m.entry().levels }

// IsMaximum reports whether the metric is a largest value, which no simulation can be sure to reach.
func (m Metric) IsMaximum() bool { return m.entry().isMaximum }

// Describe gives the words for a metric, and whether the metric is known.
func (m Metric) Describe() (Description, bool) {
	e, subject := m.entry(), m
	if e.places == ofLoneBursts {
		subject = Burstiness // one key of a scenario asks for the mean and the spread
	}
	return Description{e.title, e.meaning, e.level, string(subject) + " is measured " + string(e.places)}, e.metric != ""
}
