package results

import (
	"encoding/json"
	"math"
)

// Number is a float that may be absent. NaN and the infinities are absent, and
// are null in JSON.
type Number float64

// Absent is the Number that has no value.
func Absent() Number { return Number(math.NaN()) }

// Present reports whether n is a finite number.
func (n Number) Present() bool { return !math.IsNaN(float64(n)) && !math.IsInf(float64(n), 0) }

// MarshalJSON writes null for an absent number.
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.Present() {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// UnmarshalJSON reads null as an absent number.
func (n *Number) UnmarshalJSON(data []byte) error {
	*n = Absent()
	return json.Unmarshal(data, (*float64)(n))
}
