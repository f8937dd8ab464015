// Package schedule orders the nodes of a graph into steps, and runs them on blocks of samples.
package schedule

import "github.com/mcrun/mcrun/internal/engine/program"

// The types of a compiled program.
type (
	Program     = program.Program
	Machine     = program.Machine
	Source      = program.Source
	Sink        = program.Sink
	Supervision = program.Supervision
	Function    = program.Function
	Sample      = program.Sample
	Fault       = program.Fault
	Recorder    = program.Recorder
)

// The ways to compile and run one.
var (
	Compile         = program.Compile
	CompileYielding = program.CompileYielding
	CompileFrom     = program.CompileFrom
	TraceFault      = program.TraceFault
	Hurried         = program.Hurried
)
