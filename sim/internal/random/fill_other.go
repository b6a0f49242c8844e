//go:build !amd64

package random

func (s *Stream) fill(words []uint64) { s.fillPlain(words) }
