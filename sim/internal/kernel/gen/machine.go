package main

const (
	// rowBytes is the size of a kernel.Row.
	rowBytes = 64
	// These follow the constants of package kernel.
	fullRate, mostSteps                            = 1 << 30, 512
	huge, tiny, pairSpread, shareSlack, tailLevels = 1e20, 1e-30, 0.8, 1e-5, 4
)

// value is a machine's vector register, or a place.
type value any

// place is a Row in memory, at an offset from a machine's pointer.
type place struct {
	pointer any
	offset  int
}

// row is the ith Row from a place on.
func (p place) row(i int) place { return place{p.pointer, p.offset + i*rowBytes} }

// cursor walks a slice whose elements have stride bytes.
type cursor struct {
	place
	stride int
}

type operation int

const (
	plus operation = iota
	minus
	times
	over
	// greater and lesser give their second operand if the first is NaN.
	greater
	lesser
	// These take no NaN, and at most one negative number, so they may compare bits as whole numbers.
	greaterBits
	lesserBits
	plusWhole
	// These give a mask, which only either, both and storeBits can read.
	differs
	exceeds
	either
	both
)

// machine writes instructions for as many of the lanes as fill a register. A name is
// that of a parameter, or of a field that one points to, as in "b.Backlog".
type machine interface {
	// pointer is where a slice begins, where a pointer points, or where a field that is a Row lies.
	pointer(name string) place
	// scalar copies a float32 to all lanes, and element does so for one of an array.
	scalar(name string) value
	element(array place, i int) value
	constant(x float32) value
	load(from value) value
	// assign copies a register to another, or to a place.
	assign(to, x value)
	// apply gives a∘b, where only b may be a place. update puts that in a.
	apply(op operation, a, b value) value
	update(op operation, a, b value)
	float(quanta value) value
	// unzip gives a function that reads these lanes of the Change at a place, and clears them.
	unzip() func(change place) (extra, rate value)
	// gather reads the float32 that each lane's index counts to from table.
	gather(table place, indices value) value
	// pick is the element of a slice whose index is the uint16 at a place.
	pick(slice cursor, index place) place
	// storeBits writes these lanes' bits of a uint16.
	storeBits(mask value, to place)
	// loop repeats body for each element of a slice, and moves the cursors on after each.
	loop(slice string, body func(), cursors ...cursor)
}

// vector is a machine with the shorthand in which the kernels are described.
type vector struct{ machine }

func (v vector) add(a, b value) value { return v.apply(plus, a, b) }
func (v vector) sub(a, b value) value { return v.apply(minus, a, b) }
func (v vector) mul(a, b value) value { return v.apply(times, a, b) }
func (v vector) div(a, b value) value { return v.apply(over, a, b) }
func (v vector) max(a, b value) value { return v.apply(greater, a, b) }
func (v vector) min(a, b value) value { return v.apply(lesser, a, b) }

// maxBits and minBits spare the adders, which bound most kernels. See greaterBits for what they take.
func (v vector) maxBits(a, b value) value { return v.apply(greaterBits, a, b) }
func (v vector) minBits(a, b value) value { return v.apply(lesserBits, a, b) }

func (v vector) store(x, to value) { v.assign(to, x) }

// walk starts a cursor on a slice whose elements hold some Rows.
func (v vector) walk(slice string, rows int) cursor { return cursor{v.pointer(slice), rows * rowBytes} }

// walkWords starts a cursor on a slice of uint16.
func (v vector) walkWords(slice string) cursor { return cursor{v.pointer(slice), 2} }

// arithmetic is a vector with the constants that most kernels need.
type arithmetic struct {
	vector
	zero, one value
}

func (v vector) withConstants() arithmetic { return arithmetic{v, v.constant(0), v.constant(1)} }

func (v arithmetic) clamp(x value) value { return v.minBits(v.max(x, v.zero), v.one) }

func (v arithmetic) portion(a, b value) value { return v.clamp(v.div(a, b)) }
