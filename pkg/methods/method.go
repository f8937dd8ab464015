package methods

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
)

// The slots.
const (
	pointsSlot     = "points"
	measureSlot    = "measure"
	integrandSlot  = "integrand"
	correctionSlot = "correction"
	aloneSlot      = "alone"
)

// kind is one value of a method's kind key.
type kind struct {
	Name string
	// Slot is the part of the pipeline that it replaces. A method takes at most one kind from each, and one whose slot is AloneSlot takes no other.
	Slot string
	// Joins names a kind of the same slot with which it combines all the same.
	Joins string
	// Options are the keys that it adds to a method's table.
	Options []string
	// Summary says how it works, in a few plain sentences.
	Summary string
	// Build reads its options, and returns the method. base is what the method's earlier kinds have built, or nil. Faults go to the log.
	Build func(d *setup, base method) method
}

// method is what some kinds have built for one problem.
type method interface {
	// Compile comes after all its kinds have been read, and before the rest. Faults go to the log.
	Compile()
	// Job lays out the trials of one budget.
	Job(n int64) (trial.Job, error)
	Sampler() trial.Sampler
	Traits() trial.Traits
	// Describe writes its estimator, and whatever its kinds' summaries do not say.
	Describe(a *typeset.Account)
}

// weigher is a Method whose estimates are weighted averages. The draws of any other follow the target itself.
type weigher interface {
	// Averager returns that of an estimand.
	Averager(index int) *averager
	// Warped lists the uniforms whose law each trial learns, if there are any.
	Warped() []compiler.Coordinate
}

// setup is what a kind is given to build on: the method's problem, its options, and a log for its faults.
type setup struct {
	problem
	model.Sizes
	Log     *source.Log
	read    setting.Reader
	options setting.Fields
	name    string
	at      source.Pos
	// restated says that the method has a target or an integrand of its own.
	restated bool

	fileProposal []compiler.Definition
	errorsBefore int
}

// newSetup returns one that has read nothing yet.
func newSetup(task model.Task) *setup {
	d := &setup{Sizes: task.Sizes, Log: task.Log, read: setting.Reader{Log: task.Log}, at: task.Entry.At, fileProposal: task.Proposal, errorsBefore: task.Log.Errors()}
	d.Model = task.Model
	return d
}

// failed reports whether the method has had an error.
func (d *setup) failed() bool { return d.Log.Errors() > d.errorsBefore }

// tooSmall is the error for a budget under the least that will do.
func (d *setup) tooSmall(n int64, least float64) error {
	return source.Errorf(d.at, "n = %d is too small for %s", n, d.name).Fix("raise n to at least %.0f", least)
}

// largestBudget is the n whose tuning and burn-in precede a sample.
func (d *setup) largestBudget() int64 { return slices.Max(d.Budgets) }

// problem is what a method estimates, and how its points are drawn and weighed. A copy may be changed, to look at the problem in another way.
type problem struct {
	Model     compiler.Model
	estimands []estimand
	controls  []controlVariate
	sampling  compiler.Sampling
	// normalize divides by the sum of the weights, and joint makes all estimands share one weight.
	normalize, joint bool
	// accept, if set, turns the log-weight into that of a draw which is either kept or not: 0 or −∞.
	accept func(scope *compiler.Scope, logRatio *program.Node) *program.Node
}

// named returns a probe for each variable, and for each let that has a value.
func (p *problem) named() (probes []compiler.Definition) {
	scope := p.laterScope(p.sampling)
	for _, d := range slices.Concat(p.Model.Variables, p.Model.Lets) {
		if scope.Verify(d.Name) == nil {
			probes = append(probes, compiler.Reference(d.Name))
		}
	}
	return probes
}

// integrands lists the formula that each estimand averages.
func (p *problem) integrands() (all []compiler.Definition) {
	for _, e := range p.estimands {
		all = append(all, e.Integrand())
	}
	return all
}
