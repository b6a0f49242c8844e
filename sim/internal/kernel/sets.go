package kernel

import "slices"

var plain = Set{
	"go", enter, integrate, add, queue, warm, buffer, weigh, overflow, above, share, list, send, relay,
	residual, served, rebase, accumulate, depart, age, find, spread, tail, weighSoFar, tailSoFar,
}

// sets lists what this processor can run, fastest first.
var sets = append(vectorSets(), plain)

// Available names the sets that this processor can run, fastest first.
func Available() []string {
	var names []string
	for _, set := range sets {
		names = append(names, set.Name)
	}
	return names
}

// Named is the set with one of the Available names.
func Named(name string) *Set {
	return &sets[slices.IndexFunc(sets, func(set Set) bool { return set.Name == name })]
}
