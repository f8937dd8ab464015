package compiler

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file reads a process on its way: path(x) after every step, and filtered(x) under the factors up to each.

// Plotted stands in a plot for a formula, in which a path of any length is read after those Steps, and is NaN once its run has ended.
// Without Steps it stands for the length of the longest such run, which is the constant 0 if the formula has none.
type Plotted struct {
	formula.Place
	Formula formula.Expr
	Steps   []int64
}

// MaxPlottedPath is the most steps that a plot shows one by one.
const MaxPlottedPath = 2000

// AtSteps returns a formula of a plot as it is read after those steps, or without any the length of its longest run.
func AtSteps(d Definition, steps []int64) Definition {
	d.Root = &Plotted{formula.Place{At: d.Root.Pos()}, d.Root, steps}
	return d
}

// FollowsOpenPath reports whether a formula of a plot has a path that is too long to keep whole, or of no constant length.
func (s *Scope) FollowsOpenPath(f formula.Formula) bool {
	if len(s.model.Processes) == 0 {
		return false
	}
	scope := s.compilation.NewScope(s.model, s.sampling) // a let that has such a path must not keep these steps
	q, err := scope.Quantity(AtSteps(Definition{Formula: f}, nil).Formula, "")
	return err == nil && !q.Node.Is(0)
}

func (s *Scope) plotted(e *Plotted) value {
	if s.plotSteps = e.Steps; e.Steps == nil {
		s.plotSteps = []int64{1, 2}
	}
	defer func() { s.plotSteps = nil }()
	if v := s.eval(e.Formula, nil); e.Steps != nil {
		return v
	}
	longest := s.graph.Const(0)
	for _, r := range s.plottedRuns {
		longest = longest.Max(r.loop.Read(program.Reading{Part: program.Steps, After: program.Final}))
	}
	s.plottedRuns = nil
	return number{longest}
}

// along evaluates the argument of path or filtered after each step. It may be any formula of one process's state.
func (s *Scope) along(e *formula.Call, env *environment) (r *run, values array) {
	if len(e.Args) != 1 {
		panic(source.Errorf(e.At, "%s takes one argument", e.Name).Fix("write %s(x), for a state x of a process", e.Name))
	}
	var names []string
	formula.EachName(e.Args[0].Value, func(name string) {
		if b := s.names[name]; b != nil && env.find(name) == nil && !slices.Contains(names, name) {
			if of, ok := b.Root.(*result); ok && (r == nil || r.Process == of.process) {
				s.resolve(b)
				r, names = s.runOf(of.process), append(names, name)
			}
		}
	})
	if r == nil {
		panic(source.Errorf(e.At, "%s follows the state of a process, and this is none", e.Name).Fix("give it a name from start; to follow a draw or a formula, carry that under start and next"))
	}
	steps, ends := s.stepsOf(r, e)
	r.fold(true)
	defer s.enterLoop("", len(steps))()
	for i, after := range steps {
		s.loops[len(s.loops)-1].done = i
		then := &environment{names: names, outer: env}
		for _, name := range names {
			then.values = append(then.values, r.state(name, program.Reading{After: after, Ends: ends}))
		}
		values = append(values, s.eval(e.Args[0].Value, then))
		checkLength(e.At, float64(len(steps))*float64(size(values[0])))
	}
	return r, values
}

func (s *Scope) stepsOf(r *run, e *formula.Call) (steps []int64, ends bool) {
	switch count := r.loop.Steps; {
	case s.plotSteps != nil && (count < 0 || count > 5*MaxPlottedPath):
		s.plottedRuns = append(s.plottedRuns, r)
		return s.plotSteps, true
	case count < 1:
		panic(source.Errorf(e.At, "%s needs a process whose steps are constant, and at least 1", e.Name).Fix("add steps = 100 to it; after until, a path keeps its last value. In a [[plot]] any path will do"))
	}
	checkLength(e.At, float64(r.loop.Steps))
	for k := range r.loop.Steps {
		steps = append(steps, k+1)
	}
	return steps, false
}

// follows reports whether a call is of one of these two, and not of the user's own function.
func (s *Scope) follows(e *formula.Call, name string, env *environment) bool {
	if !strings.EqualFold(e.Name, name) || len(s.model.Processes) == 0 || env.find(e.Name) != nil {
		return false
	}
	if b := s.names[e.Name]; b != nil {
		_, own := b.Root.(*formula.Lambda)
		return !own
	}
	return true
}

// moment is a point on the way of a process.
type moment struct {
	*run
	steps int64
}

// filtered gives a mean for each step, whose weight stops there.
func (s *Scope) filtered(e *formula.Call, env *environment) value {
	if s.estimates.sides[e] != outside {
		panic(source.Errorf(e.At, "filtered goes across the draws, and here everything is within one draw").Fix(acrossRemedy, formula.Print(e)))
	}
	var r *run
	var values array
	used := &trace{}
	s.traced(used, func() { r, values = s.along(e, env) })
	s.markUsed(used)
	for i, v := range values {
		x := asNumber(v, e.Args[0].At, "the argument of filtered")
		own := &trace{uses: used.uses, checks: used.checks, upTo: moment{r, int64(i + 1)}}
		values[i] = number{s.summaryInput(Summary{Kind: findSummary("mean"), X: x, label: "the argument of " + formula.Print(e), trace: own})}
	}
	return values
}

func (s *Scope) summaryInput(summary Summary) node {
	if summary.Kind.Ranks || summary.Kind.Name == "median" {
		s.findings.MarkFeature(RankedSummary)
	}
	state := &s.estimates
	state.byInput[len(s.coordinates)], state.summaries = len(state.summaries), append(state.summaries, summary)
	return s.Input(Coordinate{Index: len(state.summaries) - 1, Role: points.Value})
}

// Filtered returns the number of steps under whose factors a quantity is averaged, or 0 if it is under all.
func (q Quantity) Filtered() int64 { return q.trace.upTo.steps }

// SameMoment reports whether two quantities are averaged under the same factors.
func SameMoment(a, b Quantity) bool { return a.trace.upTo == b.trace.upTo }

// FilteredBy returns the process of those steps.
func (q Quantity) FilteredBy() *Process { return q.trace.upTo.Process }

// before returns the factors that count up to a moment: those that do not depend on its process, and its own so far.
func (s *Scope) before(m moment) (factors []Quantity) {
	for _, factor := range s.factors {
		if !ancestry(factor.trace)[m.owner] {
			factors = append(factors, factor)
		}
	}
	own := &trace{uses: map[*binding]bool{m.owner: true}}
	return append(factors, Quantity{m.readAfter(m.logFactor, m.steps), "the factors of " + m.Name, own})
}

// Filter is what a particle filter needs of the one process that has factors.
type Filter struct {
	*program.Loop
	// LogWeight and LogFactor are the parts of the state that sum the steps' own, or −1.
	LogWeight, LogFactor int
	// Start is the weight of a run before its first step.
	Start Weight
}

// Filter returns that of a process.
func (s *Scope) Filter(p *Process) (f Filter, err error) {
	defer source.Catch(&err)
	used := &trace{}
	s.traced(used, func() { used.upTo = moment{s.runOf(p), 0} })
	r := used.upTo.run
	start, err := s.Weight(Quantity{trace: used})
	return Filter{r.loop, r.logWeight, r.logFactor, start}, err
}

// Strayed counts, in a Defensive scope, the draws of a run that their proposals could not have made.
func (s *Scope) Strayed(w Weight) *program.Node {
	count := s.graph.Const(0)
	for _, v := range w.Variables {
		if r := s.names[v.Name].run; r != nil {
			count = count.Add(r.read(r.strayed))
		}
	}
	return count
}

// DrawOf returns the process that has a draw of that name, or nil.
func (m Model) DrawOf(name string) *Process {
	for _, p := range m.Processes {
		if slices.ContainsFunc(p.Draw, func(d Definition) bool { return d.Name == name }) {
			return p
		}
	}
	return nil
}

// Owner returns the variable that holds what a proposal names: itself, or the process whose draw it is.
func (m Model) Owner(name string) string {
	if p := m.DrawOf(name); p != nil {
		return p.Name
	}
	return name
}

// RandomProcess returns the first that draws anything, or nil.
func (m Model) RandomProcess() *Process {
	if i := slices.IndexFunc(m.Processes, func(p *Process) bool { return p.Random }); i >= 0 {
		return m.Processes[i]
	}
	return nil
}

// Shown lists the names that have a random value: the variables, and the results of the processes.
func (m Model) Shown() (names []Definition) {
	names = m.Written(m.Variables)
	for _, p := range m.Processes {
		names = append(names, p.Results()...)
	}
	return names
}
