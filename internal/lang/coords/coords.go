// Package coords holds the ways in which the inputs of a compiled program become the values of random variables.
//
// A program has no randomness of its own. A method feeds it numbers, and the Coordinates say what those numbers
// mean. For x = "exponential(2)" the program computes
//
//	under Uniforms   x = −log(1 − u)/2      of a uniform u
//	under Scores     x = −log(1 − Φ(z))/2   of a normal score z
//	under Placed     x = v                  of the value v itself
//	under Free       x from a number θ that may be any real one
//
// Uniforms, Scores, FromTarget and Free stand alone. Placed, Smooth, Tolerant, Defensive and Replayed wrap other
// coordinates, and change one thing about them.
//
// # Adding a way
//
//  1. Write one file here. Its type embeds defaults, or the Coordinates that it wraps, and overrides the methods in
//     which it differs. scores.go is a short example. The rest of the compiler does not list the ways.
//  2. If its inputs are numbers of a new kind, give them a points.Role, and a case in Cursor.convert. If a point set
//     should place them, add that role to Problem.Dimensions in package method. Strata, VEGAS and the search of
//     rejection sampling look only at inputs whose role is points.Uniform.
//  3. Have a method choose it. One that opens its own scope passes it to Sampling.In. A kind that fills a
//     pipeline.Recipe needs a new inputKind there, which it sets through Recipe.useInputs, and a case in
//     Recipe.coordinates. The pilots of a learner go on drawing uniforms.
//  4. Kinds combine, so add it to the combinations of TestEveryValidCombination in pkg/methods. That holds each
//     against an exact answer. Refuse, in Recipe.Checks, those that cannot work.
package coords

import (
	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
)

// Coordinates is a way of turning inputs into variables. The compiler calls its methods while it builds a graph,
// and never for a sample. Its values are immutable, so that one can serve many compilations at once.
type Coordinates interface {
	// Uniform makes a variable's uniform of that index, from 0, out of new inputs.
	// logWeight is added to the log-weight of the draw. It is nil if the uniform carries none.
	Uniform(inputs Inputs, variable string, index int) (u law.Uniform, logWeight *program.Node)

	// Variable gives a variable of the target its value.
	Variable(v Variable) Value

	// RunUniform makes the next of the uniforms that decide a run of a process.
	// The role is points.Seed for the one that addresses all later steps, and otherwise points.Uniform.
	RunUniform(run Run, role points.Role) law.Uniform

	// Step draws and weighs a variable within a step of a process, if it has a proposal.
	Step(draw StepDraw)

	// LogWeight returns a log-weight that belongs to the whole point and to no single variable, or nil.
	LogWeight(inputs Inputs) *program.Node

	// Needs says what else the coordinates ask of the compiler.
	Needs() Needs
}

// Coordinate describes one input of a compiled program, so that a method knows what to feed it.
type Coordinate struct {
	// Variable is "" for an input of the method's own.
	Variable string
	// Index counts among the variable's uniforms or components, or among the settings.
	Index int
	Role  points.Role
}

// Inputs makes the inputs of the graph that is being built.
type Inputs interface {
	// Input returns a new input.
	Input(c Coordinate) *program.Node
	// SharedInput returns the input that has that coordinate already, or else a new one.
	SharedInput(c Coordinate) *program.Node
	// Graph returns the graph that the inputs belong to.
	Graph() *program.Graph
}

// Laws draws from the two laws of a variable. Each call takes fresh uniforms, and returns the components row by row.
type Laws interface {
	// FromProposal draws from the variable's proposal, or from its own law if it has none.
	FromProposal() []*program.Node
	// FromOwnLaw draws from the law that the target gives it.
	FromOwnLaw() []*program.Node
}

// Variable is a variable of the target that is waiting for its value.
type Variable interface {
	Inputs
	Laws
	Name() string
	// OwnLaw returns the law that the target gives it, as that of one flat vector.
	OwnLaw() law.Product
}

// Value is what coordinates make of a variable.
type Value struct {
	// Components are its numbers, row by row.
	Components []*program.Node
	// Chart is set only by coordinates that stand for the variable through a change of variables.
	Chart Chart
}

// Run is a run of a process that is waiting for a uniform.
type Run interface {
	Inputs
	// Name returns that of the process.
	Name() string
	// Count returns how many uniforms the run has been given so far.
	Count() int
	// NextUniform makes one as for any variable, by the method Uniform of the coordinates.
	NextUniform() law.Uniform
}

// StepDraw is a variable with a proposal, within a step of a process.
type StepDraw interface {
	Laws
	// Coin returns a fresh uniform of the step.
	Coin() *program.Node
	// Settle makes these components the variable's value.
	// It returns log p − log q there, where p is the density of the own law and q that of the proposal.
	Settle(components []*program.Node) (logRatio *program.Node)
	// LogProposalDensity returns log q at the settled value, under the first set of the tuned settings.
	LogProposalDensity() *program.Node
	// Add adds a term to one of the sums that the run carries from step to step.
	Add(sum RunSum, term *program.Node)
}

// RunSum names a sum over the steps of a run.
type RunSum int

const (
	// RunLogWeight is the log-weight of the run.
	RunLogWeight RunSum = iota
	// RunLogProposal is the log-density of the run under its proposals.
	RunLogProposal
	// RunOutsideProposal counts the draws that their proposals could not have made.
	RunOutsideProposal
)

// Needs is what coordinates ask of the rest of the compiler.
type Needs struct {
	Arithmetic Arithmetic
	// Leading makes the uniforms of a run's first steps inputs, which a point set or strata can place.
	// Otherwise they all follow from the run's seed.
	Leading bool
	// SecondSettings declares a second set of the tuned settings, after the first. Processes are drawn by it.
	SecondSettings bool
}

// Arithmetic says how formulas are turned into operations.
type Arithmetic int

const (
	// PlainArithmetic computes what is written.
	PlainArithmetic Arithmetic = iota
	// SmoothArithmetic builds everything so that it has a gradient.
	SmoothArithmetic
	// SmoothArithmeticWithJumps also lists the parts of formulas that jump, which a gradient cannot see.
	SmoothArithmeticWithJumps
	// TolerantArithmetic takes numbers for equal that differ by rounding alone.
	TolerantArithmetic
)

// HasGradients reports whether everything must be built so that it has a gradient.
func (a Arithmetic) HasGradients() bool {
	return a == SmoothArithmetic || a == SmoothArithmeticWithJumps
}
