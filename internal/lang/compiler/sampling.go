package compiler

import "github.com/mcrun/mcrun/internal/lang/coords"

// Sampling says how a scope draws the model's variables. Its zero value is plain sampling.
type Sampling struct {
	// Proposal gives some variables another law to be drawn from.
	Proposal []Definition
	// Tuned names stand, in the proposal's formulas alone, for numbers that each trial sets.
	Tuned []Tuned

	coordinates coords.Coordinates
}

// In returns the same proposal in other coordinates.
func (s Sampling) In(c coords.Coordinates) Sampling {
	return Sampling{Proposal: s.Proposal, Tuned: s.Tuned, coordinates: c}
}

// Coordinates returns those that were given to In, or else plain uniforms.
func (s Sampling) Coordinates() coords.Coordinates {
	if s.coordinates == nil {
		return coords.Uniforms{}
	}
	return s.coordinates
}
