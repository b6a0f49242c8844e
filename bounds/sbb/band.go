package sbb

import "gonum.org/v1/gonum/floats"

// band is a square matrix that is zero except near its diagonal. gonum solves
// banded systems only where they are symmetric.
type band struct {
	size, below, above int
	cells              []float64
}

func newBand(size, below, above int) band {
	return band{size, below, above, make([]float64, size*(below+above+1))}
}

// from is the part of a row that starts at a column.
func (b band) from(row, column int) []float64 {
	width := b.below + b.above + 1
	return b.cells[row*width+b.below+column-row : (row+1)*width]
}

func (b band) add(row, column int, value float64) { b.from(row, column)[0] += value }

// solve replaces x by the solution of b·y = x, and spoils b. It does not pivot,
// which is sound for the identity less a substochastic matrix.
func (b band) solve(x []float64) {
	for k := range b.size {
		pivot := b.from(k, k)
		for row := k + 1; row <= min(k+b.below, b.size-1); row++ {
			cells := b.from(row, k)[:len(pivot)]
			if factor := cells[0] / pivot[0]; factor != 0 {
				floats.AddScaled(cells, -factor, pivot)
				x[row] -= factor * x[k]
			}
		}
	}
	for k := b.size - 1; k >= 0; k-- {
		cells := b.from(k, k)
		n := min(len(cells), b.size-k)
		x[k] = (x[k] - floats.Dot(cells[1:n], x[k+1:k+n])) / cells[0]
	}
}
