package compiler

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/coords"
	"github.com/mcrun/mcrun/internal/lang/findings"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// Scope evaluates the formulas of one model, under one way of sampling it, into one graph.
// Inside it a fault is a panic with a *source.Problem; exported methods return it as an error.
type Scope struct {
	model           Model
	sampling        Sampling
	coords          coords.Coordinates
	needs           coords.Needs
	forgiving, free bool
	limit           *limit
	compilation     *Compilation
	// tuned has the settings, and drawnWith those by which a process is drawn.
	tuned, drawnWith *environment
	graph            *program.Graph

	names       map[string]*binding
	folded      map[string]bool // the names in lower case, once that is needed
	variables   []*binding
	coordinates []Coordinate // by input index

	factors    []Quantity
	given      node // the target's condition, if it has one
	weightsSet bool

	open    []*binding // the definitions being evaluated, outermost first
	current *trace
	depth   int // of calls to the user's functions
	untaken int // how many branches that a constant condition rules out are open
	steps   int
	loops   []loop // that are being unrolled, outermost first
	// findings are the model's, or else the scope's own. counted is the part of the graph that they know of.
	findings *Findings
	counted  int

	invariants map[invariant]value
	paramUses  int

	// Vectors from leastRows on may be kept as rows. tables holds all the rows of each length, and templating says that a template is being built.
	leastRows  int
	tables     map[int]*program.Rows
	templating bool

	atoms    *Atoms
	discrete map[node]law.Law // the laws of the variables that have atoms
	rounding program.Rounding
	tie      Tie
	// thresholds are the two sides of the first comparisons.
	thresholds [][2]node

	// plotSteps are those of the Plotted formula in hand, and plottedRuns those that it has read so.
	plotSteps   []int64
	plottedRuns []*run

	// stepRecord is that of the step being evaluated, or nil.
	stepRecord *stepRecord

	// jumps are those of a Free scope's formulas.
	jumps []Jump
	// region is the condition that every given holds, those of unrolled steps included. It is nil if there is none.
	region node

	estimates estimates
	curves    map[formula.Expr][]Quantity
}

type sharedLimit = limit

type role int

const (
	paramRole role = iota
	letRole
	variableRole
)

// binding is a definition with what evaluating it has given.
type binding struct {
	Definition
	role  role
	value value
	err   error
	trace trace

	variable      // only for variableRole
	run      *run // only for a process
}

// trace records what the evaluation of a formula has touched.
type trace struct {
	uses   map[*binding]bool
	checks []Check
	// upTo, if it has a run, is where the weight stops.
	upTo moment
}

// Check is a condition whose failure explains a NaN.
type Check struct {
	Holds *program.Node
	Fault string
	// Explain, if set, tells the fault more exactly from the values of the Arguments.
	Explain   func(arguments []float64) string
	Arguments []*program.Node
}

// Quantity is a compiled formula that gives one number a sample.
type Quantity struct {
	Node  *program.Node
	Label string // how messages refer to it
	trace *trace
}

// NewScope returns a scope in which nothing is evaluated yet.
func NewScope(model Model, sampling Sampling) *Scope { return newScope(model, sampling, &limit{}) }

// Findings returns what the scope has learnt so far, besides values.
func (s *Scope) Findings() (found findings.Findings) {
	found.Merge(*s.findings)
	return found
}

// ObserveCertainMove notes one, which only the chain can tell.
func (s *Scope) ObserveCertainMove() { s.findings.MarkErratum(CertainMove) }

func newScope(model Model, sampling Sampling, limit *limit) *Scope {
	s := &Scope{model: model, sampling: sampling, graph: program.NewGraph(), names: map[string]*binding{}, current: &trace{}, invariants: map[invariant]value{}, curves: map[formula.Expr][]Quantity{}}
	s.coords, s.limit = sampling.Coordinates(), limit
	s.needs = s.coords.Needs()
	s.forgiving, s.free = s.needs.Arithmetic == coords.TolerantArithmetic, s.needs.Arithmetic == coords.SmoothArithmeticWithJumps
	s.findings = cmp.Or(model.Findings, &Findings{})
	if model.Findings != nil {
		if model.Findings.Limit == nil {
			model.Findings.Limit = limit
		}
		s.limit = model.Findings.Limit.(*sharedLimit)
	}
	s.atoms, s.discrete, s.rounding = cmp.Or(model.Atoms, &s.findings.Atoms), map[node]law.Law{}, program.Rounding{}
	s.leastRows, s.tables = leastRows, map[int]*program.Rows{}
	s.graph.OnRewrite = func() { s.findings.MarkFeature(SumWithExponential) }
	s.graph.Smooth = s.needs.Arithmetic.HasGradients()
	declare := func(definitions []Definition, role role) (declared []*binding) {
		for _, definition := range definitions {
			s.names[definition.Name] = &binding{Definition: definition, role: role}
			declared = append(declared, s.names[definition.Name])
		}
		return declared
	}
	declare(model.Params, paramRole)
	declare(model.Lets, letRole)
	for _, p := range model.Processes {
		declare(append(p.Results(), p.Definition()), letRole)
	}
	s.variables = declare(model.Variables, variableRole)
	for i, proposal := range sampling.Proposal {
		if model.DrawOf(proposal.Name) == nil {
			s.names[proposal.Name].proposal = &sampling.Proposal[i]
		}
	}
	s.declareInputs()
	return s
}

// Coordinate describes the input of that index.
func (s *Scope) Coordinate(input int) Coordinate { return s.coordinates[input] }

// Graph returns the one that it builds.
func (s *Scope) Graph() *program.Graph { return s.graph }

// Verify evaluates a definition for its faults alone.
func (s *Scope) Verify(name string) (err error) {
	defer source.Catch(&err)
	s.traced(&trace{}, func() { s.resolve(s.names[name]) })
	return nil
}

// Quantity compiles a formula that gives one number a sample.
func (s *Scope) Quantity(f formula.Formula, what string) (q Quantity, err error) {
	defer source.Catch(&err)
	if computed, ok := f.Root.(*Computed); ok {
		return computed.Build(s)
	}
	return s.rescued(s.quantity(f, what)), nil
}

// rescued lets a quantity survive the overflow of a part of it, or else say that this is why it is not finite.
func (s *Scope) rescued(q Quantity) Quantity {
	var overflows node
	if q.Node, overflows = q.Node.Rescued(); overflows != nil {
		s.traced(q.trace, func() {
			s.check(overflows.Not(), "a part of it overflows, for no floating-point number is above 1.8e308; join large and small factors in one exp, as in exp(a - b)")
		})
	}
	return q
}

func (s *Scope) quantity(f formula.Formula, what string) Quantity {
	q := Quantity{Label: what + " " + f.Text, trace: &trace{}}
	s.traced(q.trace, func() { q.Node = asNumber(s.eval(f.Root, nil), f.Root.Pos(), what) })
	s.markUsed(q.trace)
	return q
}

// Constants evaluates a formula that gives a number, or a vector of numbers, without any random variable.
func (s *Scope) Constants(f formula.Formula, what string) (values []float64, err error) {
	defer source.Catch(&err)
	var used trace
	var known bool
	s.traced(&used, func() { values, known = program.Values(asVector(s.eval(f.Root, nil), f.Root.Pos(), what)...) })
	if err := s.requireConstant(&used, f, what); err != nil {
		return nil, err
	} else if !known {
		return nil, source.Errorf(f.Root.Pos(), "%s follows a path that is too long to keep", what).Fix("give the process fewer steps, or use its last state")
	}
	if !slices.ContainsFunc(values, math.IsNaN) {
		return values, nil
	}
	fault := s.ConstantFault()
	if fault != "" {
		return nil, source.Errorf(f.Root.Pos(), "%s is not a number: %s", what, fault).Fix("check the formulas of that step")
	}
	return values, nil
}

func (s *Scope) requireConstant(used *trace, f formula.Formula, what string) error {
	s.markUsed(used)
	if name := s.randomName(used); name != "" {
		return source.Errorf(f.Root.Pos(), "%s must be constant, but it uses the random variable %s", what, name).
			Fix("use only numbers and names from [params]")
	}
	return nil
}

func (s *Scope) traced(t *trace, evaluate func()) {
	outer := s.current
	defer func() { s.current = outer }()
	s.current = t
	evaluate()
}

// resolve returns the value of a definition, and records its use.
func (s *Scope) resolve(b *binding) value {
	if s.current.uses == nil {
		s.current.uses = map[*binding]bool{}
	}
	s.current.uses[b] = true
	if b.value == nil && b.err == nil {
		if start := slices.Index(s.open, b); start >= 0 {
			panic(cycleProblem(s.open[start:]))
		}
		b.err = s.define(b)
	}
	if b.err != nil {
		panic(b.err)
	}
	return b.value
}

func (s *Scope) define(b *binding) (err error) {
	defer source.Catch(&err)
	s.findings.MarkEvaluated(b.Name)
	if s.model.Observe != nil {
		s.model.Observe(b.Name)
	}
	defer func(steps []int64) { s.plotSteps = steps }(s.plotSteps)
	if _, isProcess := b.Root.(*Process); isProcess || b.role == variableRole {
		s.plotSteps = nil
	}
	untaken := s.untaken // a definition is evaluated once, for every place that uses it
	s.open, s.untaken = append(s.open, b), 0
	defer func() { s.open, s.untaken = s.open[:len(s.open)-1], untaken }()
	s.traced(&b.trace, func() {
		if p, ok := b.Root.(*Process); ok {
			b.value = s.runProcess(b, p)
		} else if b.role == variableRole {
			b.value = s.draw(b)
			s.noteAtoms(b, cmp.Or(b.drawnBy, b.target))
		} else {
			b.value = s.evalLazily(b.Root, nil)
		}
	})
	if b.role != paramRole {
		return nil
	}
	if variables := s.variablesOf(&b.trace); len(variables) > 0 {
		return source.Errorf(b.At, "the parameter %s uses the random variable %s", b.Name, variables[0].Name).
			Fix("[params] holds constants; move %s under [let]", b.Name)
	}
	return nil
}

// cycleProblem starts at the cycle's first definition in the file, so that it reads the same wherever it was entered.
func cycleProblem(cycle []*binding) *source.Problem {
	first := slices.Index(cycle, slices.MinFunc(cycle, byPlace))
	var names []string
	for _, b := range slices.Concat(cycle[first:], cycle[:first]) {
		names = append(names, b.Name)
	}
	return source.Errorf(cycle[first].At, "these definitions form a cycle: %s → %s", strings.Join(names, " → "), names[0]).
		Fix("define one of them without the others")
}

func byPlace(a, b *binding) int { return cmp.Compare(a.At.Offset, b.At.Offset) }

// ancestry returns every definition that the traces use, directly or not.
func ancestry(traces ...*trace) map[*binding]bool {
	reached := map[*binding]bool{}
	for pending := slices.Clone(traces); len(pending) > 0; pending = pending[1:] {
		for b := range pending[0].uses {
			if !reached[b] {
				reached[b] = true
				pending = append(pending, &b.trace)
			}
		}
	}
	return reached
}

// variablesOf returns the random variables behind the traces, in the order of the file.
func (s *Scope) variablesOf(traces ...*trace) []*binding {
	reached := ancestry(traces...)
	return slices.DeleteFunc(slices.Clone(s.variables), func(b *binding) bool { return !reached[b] })
}

// randomName returns that of a random variable or a state behind a trace, or "".
func (s *Scope) randomName(t *trace) string {
	variables := s.variablesOf(t)
	if len(variables) == 0 {
		return ""
	}
	for _, b := range slices.SortedFunc(maps.Keys(ancestry(t)), byPlace) {
		if _, ok := b.Root.(*result); ok && t.uses[b] || ok && variables[0].run != nil {
			return b.Name
		}
	}
	return variables[0].Name
}

func (s *Scope) markUsed(traces ...*trace) {
	for b := range ancestry(traces...) {
		s.findings.MarkUsed(b.At)
	}
}

func (s *Scope) declaredNames() []string { return slices.Sorted(maps.Keys(s.names)) }

// maxChecks bounds the checks kept for one formula, which may build a law for each of many observations.
const maxChecks = 32

// check records that a NaN may come from this condition failing.
func (s *Scope) check(holds *program.Node, fault string) {
	s.addCheck(Check{Holds: holds, Fault: fault})
}

// addCheck passes over one within a density or the like, which no sample has a value of.
func (s *Scope) addCheck(check Check) {
	known := func(c Check) bool { return c.Holds == check.Holds }
	if !check.Holds.Local() && len(s.current.checks) < maxChecks && !slices.ContainsFunc(s.current.checks, known) {
		s.current.checks = append(s.current.checks, check)
	}
}
