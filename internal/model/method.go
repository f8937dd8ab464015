package model

import (
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// Config is a method as it is stated, apart from any problem. Package config has the one type that implements it.
type Config interface {
	// Compile checks the method against a problem, and compiles it. Faults go to the log, and leave the method without
	// jobs. What its scopes find counts for the compilation, which may be nil.
	Compile(problem Problem, log *source.Log, within *compiler.Compilation) *Method
}

// Problem is what a method is compiled for: the experiment at one point of its sweep.
type Problem struct {
	Model      compiler.Model
	Quantities []Quantity
	// Proposal is the file's [proposal], for the methods that have none of their own.
	Proposal []compiler.Definition
	Sizes

	// Anchors are the constants from which the summaries of the estimates are measured, or nil if none are known yet.
	Anchors Anchors
	// OnlyN, unless it is 0, asks for one job of that size in place of one for each budget.
	OnlyN int64
	// NoBootstrap leaves out any bootstrap that the method asks for.
	NoBootstrap bool
}

// JobBudgets returns the sizes of the jobs that are asked for.
func (p Problem) JobBudgets() []int64 {
	if p.OnlyN != 0 {
		return []int64{p.OnlyN}
	}
	return p.Budgets
}

// Anchors has those of each row, and nil for a row that is a plain mean. Package anchor explains them.
type Anchors [][]float64

// Sizes are the settings of an experiment that all its methods share.
type Sizes struct {
	// Budgets are the values of n, in ascending order.
	Budgets    []int64
	Seed       int64
	Replicates int
	// Level is that of the confidence intervals.
	Level float64
	// Tolerance is nil if there is none.
	Tolerance *Tolerance
	// Others counts the other methods that the file lists.
	Others int
}

// Tolerance is the accuracy at which trials stop, with its place.
type Tolerance struct {
	results.Accuracy
	At source.Pos
}

// Method is a Config, compiled for a Problem.
type Method struct {
	results.Method
	Config  Config
	Problem Problem
	// At is the place of its kind key.
	At source.Pos

	// Jobs has one for each budget. It is nil if the method has a fault.
	Jobs      []trial.Job
	Sampler   Sampler
	Describer Describer
	Traits    trial.Traits
	// IsAuto says that it only stands in for the methods that tournaments will choose, one for each budget.
	IsAuto bool
	// HasOwnProblem says that it has a target or an integrand of its own.
	HasOwnProblem bool
	// Integrands has the formula behind each row; see estimand.Estimand.
	Integrands []compiler.Definition
	// Proposed has, for each integrand, the first of its variables that the method draws from a proposal, or "".
	Proposed []string

	// Fingerprint covers all that its trials rest on, but for n and the values of the swept names.
	Fingerprint trial.Fingerprint
	// Corrected is the last numerics version that has put right what its own trials compute, or 0.
	// Stored trials from before that are not used.
	Corrected int

	// Search looks for what its trials cannot show.
	Search Searcher
	// HasProposal says that it draws some variable from a law of the user's choice, in place of the target's.
	HasProposal bool
	// HasAtoms says that a formula compares numbers which may be exactly equal, so that rounding may decide.
	HasAtoms bool
}

// Describer tells how a method works.
type Describer interface {
	// Describe writes the method's account, in a notation that is known only once the whole file has been read.
	Describe(notation *typeset.Notation) *results.Account
}

// CompileQuietly compiles a method once the file has been checked, when there is no one to tell of faults.
// It returns nil if the method does not suit the problem. It is safe for concurrent use.
func CompileQuietly(config Config, problem Problem) *Method {
	m := config.Compile(problem, &source.Log{}, nil)
	if m.Jobs == nil {
		return nil
	}
	return m
}

// AtBudget compiles the method for trials of another size, without a tolerance. It returns nil if it refuses that.
func (m *Method) AtBudget(n int64) trial.Estimator {
	problem := m.Problem
	problem.OnlyN = n
	problem.Tolerance = nil
	resized := CompileQuietly(m.Config, problem)
	if resized == nil {
		return nil
	}
	return resized.Jobs[0].Estimator
}

// Choice is the winner of a tournament, compiled with one job.
type Choice struct {
	*Method
	// Table is the winner as a file would state it.
	Table      string
	Tournament *results.Tournament
}
