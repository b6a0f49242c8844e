package scenarios

// The limits that docs/scenarios.md states. They are far above real use, and
// keep a mistaken file from taking minutes or gigabytes before it is refused.
const (
	maxFileSize = 4 << 20
	maxNesting  = 32
	maxAliases  = 100_000
	// maxValues counts keys, scalars, lists and maps, with aliases written out.
	maxValues = 500_000
	// maxSweptValues is the limit on maxValues' count times the number of points.
	maxSweptValues = 10_000_000

	maxParams   = 1000
	maxPoints   = 10_000
	maxNodes    = 10_000
	maxFlows    = 20_000
	maxSources  = 10_000_000
	maxPriority = 1_000_000
	maxTargets  = 20_000
	maxStates   = 256
	maxLevels   = 1000
	// maxRows counts the measured values of all points.
	maxRows = 5_000_000
	// maxRecords counts the records of all traces.
	maxRecords    = 100_000_000
	maxNameLength = 200

	maxMessages = 50
)
