//go:build !windows

package atomicfile

// isBlocked is false, since only Windows refuses to rename over an open file.
func isBlocked(error) bool { return false }
