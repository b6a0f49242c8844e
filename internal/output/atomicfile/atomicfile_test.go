package atomicfile

import (
	"errors"
	"io/fs"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestABlockedSaveIsTriedAgain(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		errOpen := errors.New("open elsewhere")
		attempt := func(failure error, lasts time.Duration) (time.Duration, error) {
			began := time.Now()
			err := retry(func() error {
				if time.Since(began) < lasts {
					return failure
				}
				return nil
			}, func(err error) bool { return errors.Is(err, errOpen) })
			return time.Since(began), err
		}
		if took, err := attempt(errOpen, 2*time.Second); err != nil || took > 3*time.Second {
			t.Errorf("a file open for 2 s: %v after %v", err, took)
		}
		if took, err := attempt(errOpen, time.Hour); !errors.Is(err, errOpen) || !strings.Contains(err.Error(), "close") || took > 10*time.Second {
			t.Errorf("a file that stays open: %v after %v", err, took)
		}
		if took, err := attempt(fs.ErrNotExist, time.Second); !errors.Is(err, fs.ErrNotExist) || took > 0 {
			t.Errorf("another failure: %v after %v", err, took)
		}
	})
}
