package compiler

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/builtin"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/resolve"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// Model is what an experiment declares. It is plain data, which compiling never changes.
// Params, Lets and Variables share one namespace.
type Model struct {
	Params []Definition
	Lets   []Definition
	// Variables have formulas that give laws.
	Variables []Definition
	// Factors are named by measure.FactorKeys.
	Factors []Definition
	// Processes have their definitions among the Variables if they are Random, and their factors among the Factors.
	Processes []*Process
	// Estimates are formulas of summaries. Only they see one another's names.
	Estimates []Definition
	// Functions are those that a Go program has supplied.
	Functions []*builtin.GoFunction
}

func (m Model) declarations() resolve.Declarations {
	declared := resolve.Declarations{Params: m.Params, Lets: m.Lets, Variables: m.Variables, Processes: m.Processes}
	for _, f := range m.Functions {
		declared.GoFunctions = append(declared.GoFunctions, f.Name)
	}
	return declared
}

// WithProcesses returns the model with its processes among its variables and factors.
func (m Model) WithProcesses() Model {
	written := m.Processes
	m.Processes = nil
	for _, original := range written {
		p := *original
		p.Random = len(p.Draw) > 0 || slices.ContainsFunc(p.Start, m.MayBeLaw)
		m.Processes = append(m.Processes, &p)
		if p.Random {
			m.Variables = append(slices.Clip(m.Variables), p.Definition())
		}
		if len(p.Factors) > 0 {
			m.Factors = append(slices.Clip(m.Factors), p.Factor())
		}
	}
	return m
}

// MayBeLaw reports whether a formula has a call with the name of a law, itself or through a parameter or a let.
func (m Model) MayBeLaw(d Definition) (found bool) {
	named := slices.Concat(m.Params, m.Lets)
	visited := map[string]bool{}
	for pending := []formula.Expr{d.Root}; len(pending) > 0; pending = pending[1:] {
		formula.Walk(pending[0], func(e formula.Expr) {
			call, isCall := e.(*formula.Call)
			found = found || isCall && builtin.MakesLaw(call.Name)
		})
		formula.EachName(pending[0], func(name string) {
			used := resolve.Find(named, name)
			if used != nil && !visited[name] {
				visited[name] = true
				pending = append(pending, used.Root)
			}
		})
	}
	return found
}

// Written leaves out of some variables or factors those that stand for a process.
func (Model) Written(definitions []Definition) []Definition {
	return slices.DeleteFunc(slices.Clone(definitions), func(d Definition) bool {
		_, isProcess := d.Root.(*Process)
		_, isResult := d.Root.(*resolve.Result)
		return isProcess || isResult
	})
}

// Shown lists the names that have a random value: the variables, and the results of the processes.
func (m Model) Shown() []Definition {
	names := m.Written(m.Variables)
	for _, p := range m.Processes {
		names = append(names, p.Results()...)
	}
	return names
}

// IsVariable reports whether the model has a random variable of that name.
func (m Model) IsVariable(name string) bool { return resolve.Find(m.Variables, name) != nil }

// VariableNames lists the model's random variables.
func (m Model) VariableNames() []string { return namesOf(m.Variables) }

func namesOf(definitions []Definition) []string {
	names := make([]string, len(definitions))
	for i, d := range definitions {
		names[i] = d.Name
	}
	return names
}

// DrawOf returns the process that has a draw of that name, or nil.
func (m Model) DrawOf(name string) *Process { return resolve.DrawOf(m.Processes, name) }

// Owner returns the variable that holds what a proposal names: itself, or the process whose draw it is.
func (m Model) Owner(name string) string {
	p := m.DrawOf(name)
	if p != nil {
		return p.Name
	}
	return name
}

// RandomProcess returns the first that draws anything, or nil.
func (m Model) RandomProcess() *Process {
	for _, p := range m.Processes {
		if p.Random {
			return p
		}
	}
	return nil
}

// Proposable lists the names that a proposal may have.
func (m Model) Proposable() (names []string) {
	for _, d := range m.Variables {
		if p, isProcess := d.Root.(*Process); isProcess {
			names = append(names, namesOf(p.Draw)...)
		} else {
			names = append(names, d.Name)
		}
	}
	return names
}

// RequireVariable returns an error at a place unless the file has written a random variable of that name.
func (m Model) RequireVariable(name string, at source.Pos) error {
	names := namesOf(m.Written(m.Variables))
	if slices.Contains(names, name) {
		return nil
	}
	problem := source.Errorf(at, "%s is not a variable of the target", name)
	if m.DrawOf(name) != nil || len(names) == 0 {
		return problem.Fix(
			"a process draws afresh in each step, so that only a proposal can name its draws; remove this",
		)
	}
	return problem.Fix("choose among %s", source.Join(names, "and")).Suggest(name, names)
}

// RequireProposable is RequireVariable for a proposal, which may also name a draw of a process.
func (m Model) RequireProposable(name string, at source.Pos) error {
	if len(m.Processes) == 0 {
		return m.RequireVariable(name, at)
	}
	names := m.Proposable()
	if m.DrawOf(name) != nil || slices.Contains(names, name) {
		return nil
	}
	return source.Errorf(at, "%s is neither a variable of the target nor a draw of a process", name).
		Fix("choose among %s", source.Join(names, "and")).Suggest(name, names)
}
