package compiler

import "github.com/mcrun/mcrun/internal/lang/coords"

// Sampling says how a scope draws the model's variables. Its zero value is plain sampling.
type Sampling struct {
	// Proposal gives some variables another law to be drawn from.
	Proposal []Definition
	// Tuned names stand, in the proposal's formulas alone, for numbers that each trial sets.
	Tuned []Tuned

	coordinates coords.Coordinates

	// Transition: these flags go with transition.go. Use In and Coordinates.
	ExactTail                                                                                 string
	Placed                                                                                    []string
	Uneven, Scored, Mapped, Smooth, FromTarget, Forgiving, Leading, Replayed, Defensive, Free bool
}

// In returns the same proposal in other coordinates.
func (s Sampling) In(c coords.Coordinates) Sampling {
	return Sampling{Proposal: s.Proposal, Tuned: s.Tuned, coordinates: c}.withFlags()
}

// Coordinates returns those that were given to In, or else plain uniforms.
func (s Sampling) Coordinates() coords.Coordinates {
	return s.fromFlags()
}
