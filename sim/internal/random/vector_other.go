//go:build !amd64

package random

func (s *Stream) draw(words []uint64, x []float64, spares []uint32) int {
	return s.drawPlain(words, x, spares)
}
