package lp

import (
	"math"
	"math/bits"
	"slices"
)

// cancelled is the share of a pivot below which only rounding is left of it.
const cancelled = 1e-15

// cholesky solves GᵀWG·x = b for sparse rows G and changing weights W, as LDLᵀ.
type cholesky struct {
	rows []row
	// columns are in the order of elimination.
	columns []column
	work    []float64
}

type column struct {
	variable Variable
	// below is the column of L, in the order of elimination, and inverse is 1/D.
	below   []Term
	inverse float64
	// uses are the variable's places in the rows, and earlier its places in L.
	uses, earlier []place
}

type place struct{ list, position int }

// newCholesky reorders the terms of each row.
func newCholesky(variables int, rows []row) *cholesky {
	c := &cholesky{rows: rows, columns: eliminate(variables, rows), work: make([]float64, variables)}
	rank := make([]int, variables)
	for j, col := range c.columns {
		rank[col.variable] = j
	}
	byRank := func(a, b Term) int { return rank[a.Variable] - rank[b.Variable] }
	for i, r := range rows {
		slices.SortFunc(r.terms, byRank)
		for position, t := range r.terms {
			col := &c.columns[rank[t.Variable]]
			col.uses = append(col.uses, place{i, position})
		}
	}
	for j := range c.columns {
		slices.SortFunc(c.columns[j].below, byRank)
		for position, t := range c.columns[j].below {
			col := &c.columns[rank[t.Variable]]
			col.earlier = append(col.earlier, place{j, position})
		}
	}
	return c
}

// eliminate always takes next the variable with the fewest neighbours, which keeps L sparse.
func eliminate(variables int, rows []row) []column {
	words := (variables + 63) / 64
	matrix, degrees := make([]uint64, variables*words), make([]int, variables)
	neighbours := func(v Variable) []uint64 { return matrix[int(v)*words:][:words] }
	for _, r := range rows {
		for _, a := range r.terms {
			for _, b := range r.terms {
				neighbours(a.Variable)[b.Variable/64] |= 1 << (b.Variable % 64)
			}
		}
	}
	for i, word := range matrix {
		degrees[i/words] += bits.OnesCount64(word)
	}
	columns := make([]column, variables)
	for j := range columns {
		v := Variable(slices.Index(degrees, slices.Min(degrees)))
		own, below := neighbours(v), make([]Term, 0, degrees[v])
		own[v/64] &^= 1 << (v % 64)
		for i, word := range own {
			for ; word != 0; word &= word - 1 {
				below = append(below, Term{Variable: Variable(64*i + bits.TrailingZeros64(word))})
			}
		}
		for _, t := range below {
			theirs, degree := neighbours(t.Variable), 0
			theirs[v/64] &^= 1 << (v % 64)
			for i, word := range own {
				theirs[i] |= word
				degree += bits.OnesCount64(theirs[i])
			}
			degrees[t.Variable] = degree
		}
		columns[j], degrees[v] = column{variable: v, below: below}, math.MaxInt
	}
	return columns
}

func (c *cholesky) factor(weights []float64) {
	work := c.work
	for j := range c.columns {
		col := &c.columns[j]
		for _, use := range col.uses {
			rest := c.rows[use.list].terms[use.position:]
			row{terms: rest}.subtractFrom(work, -weights[use.list]*rest[0].Factor)
		}
		whole := work[col.variable]
		for _, e := range col.earlier {
			if from := &c.columns[e.list]; from.inverse > 0 {
				rest := from.below[e.position:]
				row{terms: rest}.subtractFrom(work, rest[0].Factor/from.inverse)
			}
		}
		// Near the optimum the matrix is singular, and such a variable then stays where it is.
		if col.inverse = 0; work[col.variable] > cancelled*whole {
			col.inverse = 1 / work[col.variable]
		}
		work[col.variable] = 0
		for i, t := range col.below {
			col.below[i].Factor, work[t.Variable] = work[t.Variable]*col.inverse, 0
		}
	}
}

// solve turns b into x.
func (c *cholesky) solve(b []float64) {
	for j := range c.columns {
		col := &c.columns[j]
		row{terms: col.below}.subtractFrom(b, b[col.variable])
	}
	for j := len(c.columns) - 1; j >= 0; j-- {
		col := &c.columns[j]
		b[col.variable] = b[col.variable]*col.inverse - row{terms: col.below}.at(b)
	}
}
