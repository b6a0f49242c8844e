package threshold

// The search for the windows and ways in which a queue overflows. docs/rare-events.md describes it.
// None of these numbers biases an estimate, unless its reason says by how much.
const (
	// WindowMargin is how far, as a logarithm, the overflow over a range of windows must lie below the
	// whole for the range to be left out. ChernoffSlack is how much of that Chernoff's bound may use up
	// by being too high, before the search goes on. That leaves out less than 1e-5.
	WindowMargin  = 16
	ChernoffSlack = 4
	// NegligibleLoss is −log of the ratio to the chance of a level below which a loss is left out of its rows.
	NegligibleLoss = 9
	// A search gives up after MostSplits, or MostSearchNanoseconds, since so many tilts make every sample
	// slow. It is tried once more, with neighbouring tilts CoarseSearch times as far apart.
	MostSplits            = 20_000
	MostSearchNanoseconds = 5e9
	CoarseSearch          = 4
	// WidestRange is the share of its longest window that a range may span. The cost of serving it
	// by one tilt is reckoned to first order.
	WidestRange = 0.25
	// FinestInstant is the share of the first range of windows below which it is not split. One tilt may
	// miss the pasts in which a burst ends as soon as that, which are about one in 6,000.
	FinestInstant = 1.0 / 64
	// A burst that changes the logarithm of a weight by more than LumpyBurst is too coarse for one tilt,
	// and those that differ by less than AlikeBursts can stand in for each other. Splitting a way
	// doubles its tilts, so both halves must gain SplitGain in their exponents.
	LumpyBurst  = 4
	AlikeBursts = 2
	SplitGain   = 1
	// Below SeldomBursts in a window, a class is no part of the usual traffic.
	SeldomBursts = 0.1
)

// The mixture of tilts.
const (
	// LearnedShare of the samples go by the trials. The rest guard against what those missed: ExponentShare
	// by the Chernoff bounds, and BroadShare by their BroadRoot, in case the bounds mislead too.
	LearnedShare  = 0.65
	ExponentShare = 0.22
	BroadShare    = 1 - LearnedShare - ExponentShare
	BroadRoot     = 4
	// Each stratum looks at least StratumGrowth times as far back as the last, so that they are few. It is a power
	// of 2. One whose pasts hold less than CheapEvents costs little, and joins the next.
	StratumGrowth = 4
	CheapEvents   = 64
	// A trial takes MostTrialSamples, which show a weight of one in some hundreds, or down to
	// LeastTrialSamples if they would take more than TrialNanoseconds.
	MostTrialSamples  = 1000
	LeastTrialSamples = 50
	TrialNanoseconds  = 2e7
	// LeastTrials settle the shares. Up to MostTrials follow, each twice as large, until the samples
	// of one count as TrialEffective, which gives the probability to about a quarter.
	LeastTrials    = 3
	MostTrials     = 6
	TrialEffective = 15
)

// The classical change of measure.
const (
	// MostPassageClasses limits the cost of an event, which looks at every class.
	MostPassageClasses = 32
	// PassageEffective is the least that the samples of its trial must count as, for their mean to judge the heaviest weight.
	PassageEffective = 5
	// Where AlikeWeights of them are equal, their spread says nothing of the rare other ones, and the mixture is preferred.
	AlikeWeights = 0.9
)
