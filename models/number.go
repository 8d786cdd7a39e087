package models

import (
	"encoding/json"
	"math"
)

// A Number is a finite number that may not exist. The zero Number does not
// exist; in JSON it is null or left out.
type Number struct {
	value  float64
	exists bool
}

// Some returns x as a Number, which exists unless x is NaN or infinite.
func Some(x float64) Number {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return Number{}
	}
	return Number{x, true}
}

// Exists reports whether there is a number.
func (n Number) Exists() bool { return n.exists }

// Float returns the number, or NaN if it does not exist.
func (n Number) Float() float64 {
	if !n.exists {
		return math.NaN()
	}
	return n.value
}

// Equal reports whether both are the same number, or neither exists.
func (n Number) Equal(other Number) bool { return n == other }

// MarshalJSON implements [json.Marshaler].
func (n Number) MarshalJSON() ([]byte, error) {
	if !n.exists {
		return []byte("null"), nil
	}
	return json.Marshal(n.value)
}

// UnmarshalJSON implements [json.Unmarshaler].
func (n *Number) UnmarshalJSON(data []byte) error {
	var value *float64
	if err := json.Unmarshal(data, &value); err != nil {
		return err
	}
	*n = Number{}
	if value != nil {
		*n = Some(*value)
	}
	return nil
}
