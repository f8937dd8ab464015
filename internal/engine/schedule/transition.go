package schedule

import "github.com/mcrun/mcrun/internal/engine/program"

// Function has moved.
//
//go:fix inline
type Function = program.Function

// Sample has moved.
//
//go:fix inline
type Sample = program.Sample

// Fault has moved.
//
//go:fix inline
type Fault = program.Fault

// TraceFault has moved.
//
//go:fix inline
func TraceFault(x *program.Node, sample program.Sample) *program.Fault {
	return program.TraceFault(x, sample)
}
