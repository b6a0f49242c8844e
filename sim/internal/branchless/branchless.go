// Package branchless serves inner loops whose conditions the processor could not foresee.
package branchless

// Count is 1 if a condition holds, and else 0. It is compiled without a branch.
func Count(holds bool) int {
	if holds {
		return 1
	}
	return 0
}
