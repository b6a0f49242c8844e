package atomicfile

import (
	"errors"

	"golang.org/x/sys/windows"
)

// isBlocked reports whether a rename may have failed because some program has one of the files open.
func isBlocked(err error) bool {
	return errors.Is(err, windows.ERROR_ACCESS_DENIED) || errors.Is(err, windows.ERROR_SHARING_VIOLATION) || errors.Is(err, windows.ERROR_LOCK_VIOLATION)
}
