// Package threshold holds the numbers that tune the simulator, each with its reason.
// docs/simulation.md describes the rules that use them.
package threshold

// Warm-up and horizon.
const (
	// Forgetting is the number of e-folds by which the memory of the empty start must
	// fade. That leaves 1e-7 of it, below any precision that a run reaches.
	Forgetting = 16
	// OtherRelaxations is the share of their relaxation times that the quicker queues of a
	// path add to the slowest. They are exponential tails, and seldom all long together.
	OtherRelaxations = 0.125
	// Ten or more of them add less: their means, and a spread that grows with the root of their number.
	// In heavy traffic, the worst case, the time to empty has the generating function 2/(1 + √(1 − θτ)) for
	// an e-fold τ. So its mean is τ/4, and Chernoff's bound on the sum of n adds 2√(Forgetting·(ln 2 − 1/4)·n)·τ.
	MeanRelaxation   = 0.25 / Forgetting
	RelaxationSpread = 1.0 / 3
	// HorizonWarmups keeps the warm-up a small part of the work, and LeastEvents does
	// the same for the cost of starting a replication.
	HorizonWarmups = 8
	LeastEvents    = 200
	// SlowShare is the part of periodic traffic whose periods the horizon need not hold. Slow flows lose
	// little by more and shorter replications, and the others stop repeating themselves.
	SlowShare = 0.125
	// MostPeriodEvents is the longest common period that is run whole: about a second.
	MostPeriodEvents = 1e7
	// LineUpHorizons is the most by which a horizon grows to hold the common period of fixed phases.
	LineUpHorizons = 16
	// SpreadPeriods is how many periods a long-run average is taken over. More would
	// cost the clock too many of its digits.
	SpreadPeriods = 1e6
	// SpreadBeats is how many beats of two periods the spread must hold, for an unfinished one not to matter.
	SpreadBeats = 30
	// LongestRun is the most events or steps that the clock can tell apart in a replication.
	LongestRun = 1e15
	// MostBurstRounding is the share of a burst that rounding may change, with a warning. It admits a day of 64 B frames at 800 Gbit/s.
	MostBurstRounding = 0.02
)

// Pilots.
const (
	// PilotEvents is the usual size of a pilot, in events of the sources: a few milliseconds.
	// One that needs more time for its queues to fill may have PilotStretch times as many.
	PilotEvents  = 80_000
	PilotStretch = 32
	// PilotNanoseconds is the forecast time after which a pilot starts no more replications. Under
	// a small budget it is PilotShare of that, so that all pilots together leave most of it.
	PilotNanoseconds = 1e9
	PilotShare       = 1.0 / 32
	// PilotWorth shortens the pilots that only choose how to save time, to the root of it times the
	// budget: a third of a second in a minute. Their cost then matches what a poor choice loses.
	PilotWorth = 1.0 / 600
	// HopNanoseconds and LevelNanoseconds are what a pilot takes to build one lane of its engine.
	HopNanoseconds   = 1500
	LevelNanoseconds = 50
	// TallyNanoseconds is the time to make a tally, or to read it for an estimate.
	TallyNanoseconds = 500
	// LeastPilots is how many replications must fit in that time, or they are shortened.
	LeastPilots = 8
	// MostPilotTries ends that where the cost is in starting a replication.
	MostPilotTries = 6
	// VainTry is how many times too long an earlier pilot must show a try to be, for it to be left out.
	VainTry = 2
	// BusyHopNanoseconds is a step of all lanes, for one hop of a network in which every rate
	// keeps changing. Its pilots are cut to their time, but to no fewer than LeastPilotSteps.
	BusyHopNanoseconds = 30
	LeastPilotSteps    = 256
	// MostPilotBlocks limits the values that a pilot keeps for each row.
	MostPilotBlocks = 64
	// SettledPilotEvents is the longest warm-up that a pilot runs whole where it must
	// see full queues. It has at least two replications, to show a spread.
	SettledPilotEvents = 4e6
	LeastSettledPilots = 2
	// LeastPilotHits is the fewest replications that must see a queue for a pilot to judge it.
	LeastPilotHits = 6
	// GridRounds of pilots bring a quantile's grid from a guess to within the noise.
	// Without randomness there is no noise, so the grid is refined further. Slow pilots,
	// and those of a coarse model, stop at LeastGridRounds.
	LeastGridRounds         = 2
	GridRounds              = 4
	DeterministicGridRounds = 10
	// CoarsestCell is the widest cell at the centre of a grid, relative to the quantile, that
	// a pilot's noise can justify. Cells widen outwards anyway. FirstCell is that of the guess.
	CoarsestCell = 0.005
	FirstCell    = 0.4
	// LastCell lies below a full buffer: narrower than any interval, and wider than float32 rounds.
	LastCell = 1e-4
)

// The step.
const (
	// MeanStepError and ProbabilityStepError are the relative errors that the automatic step keeps
	// to at UsualPrecision. A finer precision tightens them in proportion, but to no less than
	// Strictest of them, since the pilots grow by the same factor.
	MeanStepError        = 0.002
	ProbabilityStepError = 0.01
	UsualPrecision       = 0.01
	Strictest            = 0.05
	// StepAim is the share of its limit that the measured error may take. The rest is for the pilot's noise.
	StepAim = 0.7
	// FearedNoise is how many of its standard errors are added to a measured step error.
	FearedNoise = 1.25
	// One row in NoisyRows may have so much noise that it is left out when the doubt about all rows is summed.
	NoisyRows = 16
	// NoiseLeap is the factor between one row's noise and the next that parts unlike rows. Like rows seldom leave a gap of 2.
	NoiseLeap = 3
	// FlowFactor is how many times a node's step error is feared for one of its flows.
	FlowFactor = 4
	// UnseenCaution shortens the step where a queue is too rare for the pilot to judge it.
	UnseenCaution = 32
	// The search for a step must not cost more than it saves. Its trials may take as long as
	// StepSearchPilots pilots and, where the exact engine would do, StepSearchShare of that engine's whole job.
	MostStepTrials   = 16
	StepSearchPilots = 3
	StepSearchShare  = 0.4
	// StepsShare of the budget must pay for the first round, where the exact engine is too slow to be taken instead.
	StepsShare = 0.75
	// QuickSeconds is a job on the exact engine too short for any search to pay.
	QuickSeconds = 0.01
	// MostSettlingSteps is where float32 begins to round a long queue's drift away.
	MostSettlingSteps = 4e6
)

// Two levels.
const (
	// LeastPairs is the fewest from which the variance of a difference is trusted.
	LeastPairs = 4
	// AffordablePairs is how many the budget must pay for. Where no coarse model fits it, a safe step is tried instead.
	AffordablePairs = 8
	// CapMargin is how many times their forecast replications must fit within max_replications.
	CapMargin = 8
	// MissedEpisodes is how many of a kind a run may have missed altogether: the rule of three.
	MissedEpisodes = 3
	// LeastGain is the forecast gain that is worth more than the noise of a pilot.
	LeastGain = 1.5
	// DraftGain is how many times quicker a replication is entered in a tally.Draft than in exact sums.
	DraftGain = 3
	// LeastFittedHits is the effective number of pairs with a hit from which a slope is fitted between the levels.
	LeastFittedHits = 8
	// SteepestSlope is the factor beyond which a coarse value is too small to stand for the true one.
	SteepestSlope = 8
	// SmoothingGap is how many times smaller than all others a flow's bursts must be for its mean rate to be tried.
	SmoothingGap = 8
	// Neither level may take more than MostCoarseShare times as long as the other. That limits the
	// loss in rows that need the other one. MostCoarsePerPair keeps a block short.
	MostCoarseShare   = 3
	MostCoarsePerPair = 1 << 12
	// BlockSeconds is how long a block may keep the first intervals waiting, unless its pair alone takes half of that.
	BlockSeconds = 2
	// LeastCoarsePerPair is the fewest that can halve an interval.
	LeastCoarsePerPair = 4
	// The search for a model may take CoarseSearchShare of the best job so far. It shortens the
	// step until a job would take PastTheBest times as long as with a longer one.
	CoarseSearchShare = 0.2
	PastTheBest       = 1.15
	// TailStretch is how many mean waits of the fluid that waits at all make an e-fold of its tail. Most waits are short.
	TailStretch = 2
	// CoarseFocusShare is the part of the job's time in which a coarse pilot centres the grids.
	CoarseFocusShare = 0.02
)

// Importance sampling.
const (
	// FirstSamples is a first round large enough to show the rarer, heavier weights.
	FirstSamples = 2048
	// CommonChance is a probability that counting always resolves in good time. A pilot
	// shows one only if its interval also lies above LeastCommonChance.
	CommonChance      = 0.02
	LeastCommonChance = CommonChance / 4
	// ClearPilotError is the largest relative standard error from which a pilot can forecast the work of counting.
	ClearPilotError = 0.25
	// CountingShare of what the budget allows is the most that counting a level may be forecast to need, since forecasts are rough.
	CountingShare = 0.5
	// EnoughExcursions above a level give a counted probability to about a tenth.
	// FirstExcursions make sure that the first round sees the level.
	EnoughExcursions = 400
	FirstExcursions  = 25
	// ExcursionVariance is the relative variance that one excursion brings: 1 for its coming, and 1 for its length.
	ExcursionVariance = 2
	// TallySeconds is the time to enter one sample in the sums of one row.
	TallySeconds = 1e-7
	// PoorSampleSize is the effective number of samples below which their variance is itself in
	// doubt. The first round aims at FirstEffective, since the forecast of it is rough.
	PoorSampleSize = 40
	FirstEffective = 150
	// HeaviestWeight, as a multiple of the mean, is the most that the classical change of measure may give.
	HeaviestWeight = 100
	// MostUneven is the relative variance of a weight beyond which a trial has seen too little to go by.
	MostUneven = 2000
	// SamplerShare of the budget may go on preparing samplers for rows without a target.
	SamplerShare = 0.1
	// SamplingSeconds is about the least that it takes to prepare and sample a level, or a quantile.
	SamplingSeconds = 1
	// RedrawSeconds is how long opening a finished run may take for each level whose samples it replaces.
	RedrawSeconds = 5
)

// Rounds and budgets.
const (
	// The first round has FirstRound replications, enough to judge a variance, or down to
	// LeastFirstRound if they would take more than FirstRoundSeconds.
	FirstRound        = 256
	LeastFirstRound   = 32
	FirstRoundSeconds = 0.5
	// LeastBursts is how many cycles the first round must expect of a flow whose bursts come in
	// runs of unknown effect.
	LeastBursts = 64
	// DefaultBudget is the seconds of work that a user waits for.
	DefaultBudget = 60
	// Beyond CachedHops, each doubling of a network adds CrowdingByDoubling to the time of all work,
	// since ever less of it stays in the caches. Networks of 450 to 9,000 hops were measured.
	CachedHops         = 128
	CrowdingByDoubling = 0.2
	// Readings is how often a run reads all its tallies: after each of a few rounds, and for the results.
	// The first reading also works out, in MeetingNanoseconds for each hop, what the run may not have seen.
	Readings           = 6
	MeetingNanoseconds = 150_000
	// AssuredReplications are the fewest that give an interval. They run even beyond the default budget.
	AssuredReplications = 2
	// UntriedShare is how much of its share of the budget a part may stake on the pilots'
	// forecast, before any of its own work has been counted.
	UntriedShare = 0.25
	// From ManyTallies on, exact sums no longer fit in the nearest caches. DraftBlock exact replications
	// are then tallied in drafts, if together they take no more than DraftBlockSeconds.
	ManyTallies       = 512
	DraftBlock        = 32
	DraftBlockSeconds = 0.05
	// A replication that would take more than ReplicationSeconds keeps the first intervals waiting.
	// Its horizon is shortened, but to no less than SlowHorizonWarmups unless the budget demands it.
	ReplicationSeconds = 0.25
	SlowHorizonWarmups = 4
	// A round aims RoundMargin beyond the forecast need, so that it is mostly the last. It
	// multiplies the work by at least LeastGrowth, so that the rounds are few, and by at most
	// MostGrowth, since an early forecast is rough.
	RoundMargin = 1.08
	LeastGrowth = 1.125
	MostGrowth  = 8
	// TargetGrowth multiplies the work while a target is open. It wastes a fifth on average, and
	// keeps the looks at the target few.
	TargetGrowth = 1.5
	// A value that few replications see, and that would need Hopeless times the
	// budget, is given up at the share GivenUpAt of it.
	Hopeless  = 4
	GivenUpAt = 1.0 / 16
)

// Intervals.
const (
	// RoundingError is the relative error allowed for floating point in an engine without steps.
	RoundingError = 1e-7
	// LevelError is the probability that can lie between a level and its slack: ten times that slack.
	LevelError = 1e-8
	// ClockInstants is how many roundings of the clock one delay may gather.
	ClockInstants = 100
	// FewMeetings is the expected number of some event at which a run's own variance has come half
	// way to allowing for it. With half as many, one run in twenty sees none.
	FewMeetings = 6
	// AwaitedMeetings is how many a run expects before it accepts that a mean is 0, or a flow silent.
	AwaitedMeetings = 2 * FewMeetings
	// MeetingCaution multiplies what unseen meetings could add, since their sizes are known only roughly.
	MeetingCaution = 2
	// VariedSkew, divided by the number of bursts of exponential size in a run, is the share of their part in a mean
	// by which its upper end must rise. It is Edgeworth's term for their squares, in the units of package meeting.
	VariedSkew = 14
	// FarQuantile is the number of chances beyond a quantile, in a pilot, below which the pilot has not found it.
	FarQuantile = 0.1
	// ChanceRelaxations is the share of the relaxation time that makes one independent chance: four
	// e-folds, which is longer than nearly every stay above a rare level.
	ChanceRelaxations = 4.0 / Forgetting
	// FewHits is the number of hits below which the normal approximation deserves a note.
	FewHits = 30
	// LeastControlled is the fewest hits from which a control's slope is trusted.
	LeastControlled = 200
	// Skewed is the relative standard error above which a sum of positive terms
	// is too lopsided for a symmetric interval.
	Skewed = 0.025
)
