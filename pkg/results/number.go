package results

import (
	"encoding/json"
	"math"
)

// Number is a figure that may be undefined, and is then stored as null.
// The zero Number is undefined, so that a figure never computed never reads as 0.
type Number struct {
	value float64
	known bool
}

// NumberOf returns x, or the undefined Number if x is NaN or infinite.
func NumberOf(x float64) Number {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return Number{}
	}
	return Number{value: x + 0, known: true} // adding 0 turns −0 into 0
}

// Known reports whether the number is defined.
func (n Number) Known() bool { return n.known }

// Float64 returns the number, or NaN if it is undefined.
func (n Number) Float64() float64 {
	if !n.known {
		return math.NaN()
	}
	return n.value
}

// MarshalJSON implements json.Marshaler.
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.known {
		return []byte("null"), nil
	}
	return json.Marshal(n.value)
}

// UnmarshalJSON implements json.Unmarshaler.
func (n *Number) UnmarshalJSON(data []byte) error {
	var value *float64
	err := json.Unmarshal(data, &value)
	if err != nil {
		return err
	}
	*n = Number{}
	if value != nil {
		*n = NumberOf(*value)
	}
	return nil
}
