package sim

// Shard is part Index, from 1, of Count. The zero value is the whole job.
//
// Shards take blocks of replications in turn, so with a fixed number of replications
// their merged result has the same bits as the whole job's. With a precision, each
// runs until its own intervals are within √Count times it.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}
