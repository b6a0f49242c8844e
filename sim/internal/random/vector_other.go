//go:build !amd64

package random

func (s *Stream) fill(words []uint64) { s.fillPlain(words) }

func whileInside(words []uint64, x []float64, spares []uint32) int {
	return whileInsidePlain(words, x, spares)
}
