package method

import (
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/estimand"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// Problem is what a method estimates, and how its points are drawn and weighed. A copy may be changed, to look at the problem in another way.
type Problem struct {
	Model     compiler.Model
	Estimands []estimand.Estimand
	Controls  []estimand.Control
	Sampling  compiler.Sampling
	// Normalize divides by the sum of the weights, and joint makes all estimands share one weight.
	Normalize, Joint bool
	// Even says that the draws follow the target itself, though they carry a weight.
	Even   bool
	Accept Acceptor // nil if every draw is kept
}

// Acceptor keeps some draws and drops the others.
type Acceptor interface {
	// LogWeight turns the log of target ÷ proposal into 0 for a draw that is kept, −∞ for one that is not, and NaN at a fault.
	LogWeight(scope *compiler.Scope, logRatio *program.Node) *program.Node
	// Explain names that fault.
	Explain(settings []float64, logRatio float64, point string) *trial.Failure
}

// Named returns a probe for each variable, and for each let that has a value.
func (problem *Problem) Named() (probes []compiler.Definition) {
	scope := problem.LaterScope(problem.Sampling)
	for _, d := range slices.Concat(problem.Model.Shown(), problem.Model.Lets) {
		if scope.Verify(d.Name) == nil {
			probes = append(probes, compiler.Reference(d.Name))
		}
	}
	return probes
}

// Integrands lists the formula that each estimand averages.
func (problem *Problem) Integrands() (all []compiler.Definition) {
	for _, e := range problem.Estimands {
		all = append(all, e.Integrand())
	}
	return all
}

// BoundOf returns h if a quantity is h times an indicator, whose mean lies between 0 and h. Over intervals, their length counts too.
func (problem *Problem) BoundOf(q compiler.Quantity, weight compiler.Weight) float64 {
	height, indicator := q.Node.Indicator()
	logVolume, fixed := weight.LogVolume.Value()
	switch {
	case indicator && len(problem.Model.Factors) > 0:
		return height
	case indicator && fixed && special.IsFinite(logVolume):
		return stats.FromLog(logVolume).Times(height).Float()
	}
	return 0
}

// Weighed is an estimand's first column, the controls and its further columns, with their weight.
type Weighed struct {
	Quantities []compiler.Quantity
	Weight     compiler.Weight
	LogRatio   *program.Node // the log-weight before any rejection
}

// Weigh gives some quantities their weight. others are those that may have to share it.
func (problem *Problem) Weigh(scope *compiler.Scope, quantities, others []compiler.Quantity) (w Weighed, err error) {
	covered := quantities
	if problem.Joint {
		covered = slices.Concat(quantities, others)
		for _, proposal := range problem.Sampling.Proposal {
			covered = append(covered, Needing(scope, problem.Model.Owner(proposal.Name))...)
		}
	}
	if w.Weight, err = scope.Weight(covered...); err != nil {
		return w, err
	}
	if w.Quantities, w.LogRatio = quantities, w.Weight.Log; problem.Accept != nil {
		w.Weight.Log = problem.Accept.LogWeight(scope, w.LogRatio)
	}
	return w, nil
}

// Needing returns a quantity that needs a variable, unless the variable has a fault.
func Needing(scope *compiler.Scope, variable string) []compiler.Quantity {
	columns, _ := scope.Columns(compiler.Reference(variable)) // Weight reports the fault
	return columns[:min(1, len(columns))]
}

// Evaluate compiles each integrand in a scope. It is nil if any has a fault, which goes to the log.
func (problem *Problem) Evaluate(scope *compiler.Scope, log *source.Log) (all []Weighed) {
	before := log.Errors()
	if _, err := scope.Weight(); log.Add(err) && len(problem.Sampling.Proposal) > 0 {
		return nil // a proposal of the wrong shape would make the integrands look wrong
	}
	var controls []compiler.Quantity
	for _, c := range problem.Controls {
		q, err := scope.Quantity(c.Formula, "the control")
		log.Add(err)
		controls = append(controls, q)
	}
	columns := make([][]compiler.Quantity, len(problem.Estimands))
	for i, e := range problem.Estimands {
		var err error
		columns[i], err = e.Columns(scope)
		log.Add(err)
	}
	if log.Errors() > before {
		return nil
	}
	others := slices.Concat(columns...)
	for i, own := range columns {
		quantities := slices.Concat(own[:1], controls, own[1:])
		if problem.Joint && own[0].Filtered() > 0 {
			log.Add(source.Errorf(problem.Estimands[i].Integrand().At, "filtered needs a weight for each step, but this method's draws share one").Fix(`use kind = "smc"`))
			return nil
		}
		if i > 0 && compiler.SameMoment(own[0], columns[i-1][0]) && (problem.Joint || compiler.SameNeeds(own, columns[i-1]) || len(own) > 1 && compiler.SameNeeds(own[1:], columns[i-1][1:])) {
			all = append(all, Weighed{quantities, all[i-1].Weight, all[i-1].LogRatio})
			continue
		}
		w, err := problem.Weigh(scope, quantities, others)
		if log.Add(err) {
			return nil
		}
		all = append(all, w)
	}
	return all
}

// NewScope returns a scope in which to compile the method's own program.
func (problem *Problem) NewScope(sampling compiler.Sampling) *compiler.Scope {
	return compiler.NewScope(problem.Model, sampling)
}

// LaterScope returns a scope for use after loading, perhaps concurrently, which records no findings.
func (problem *Problem) LaterScope(sampling compiler.Sampling) *compiler.Scope {
	model := problem.Model
	model.Findings, model.Atoms = nil, nil
	return compiler.NewScope(model, sampling)
}

// CompileProbes returns the name and the node of each column, and quantities that need all that they do.
func CompileProbes(scope *compiler.Scope, probes []compiler.Definition) (names []string, nodes Outputs, quantities []compiler.Quantity, err error) {
	for _, probe := range probes {
		columns, err := scope.Columns(probe)
		if err != nil {
			return nil, nil, nil, err
		}
		for _, column := range columns {
			names = append(names, column.Label)
			nodes.Add(column.Node)
		}
		quantities = append(quantities, columns[:min(1, len(columns))]...) // they all need the same variables
	}
	return names, nodes, quantities, nil
}
