package eval

import (
	"maps"
	"slices"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/resolve"
)

// Dependencies records what the evaluation of a formula has touched. They decide which variables a quantity's
// weight must cover, whether a formula is constant, and how a NaN in it is explained.
type Dependencies struct {
	// Uses holds the definitions that the formula names itself. Each of those has Dependencies of its own.
	Uses   map[*Global]bool
	Checks []Check
	// UpTo, if it has a Process, is where the factors of the weight stop, as they do for filtered(x).
	UpTo Moment
}

// Moment is the time after so many steps of a process.
type Moment struct {
	Process *resolve.Process
	Steps   int64
}

// Check is a condition whose failure explains a NaN, such as "sd of normal must be positive".
// It is computed only once a sample has gone wrong.
type Check struct {
	Holds *program.Node
	Fault string
	// Explain, if set, tells the fault more exactly from the values of the Arguments.
	Explain   func(arguments []float64) string
	Arguments []*program.Node
}

// maxChecks bounds the checks kept for one formula, which may build a law for each of many observations.
const maxChecks = 32

// Use records the use of a definition.
func (d *Dependencies) Use(g *Global) {
	if d.Uses == nil {
		d.Uses = map[*Global]bool{}
	}
	d.Uses[g] = true
}

// Include adds the uses and the checks of another formula.
func (d *Dependencies) Include(other *Dependencies) {
	for g := range other.Uses {
		d.Use(g)
	}
	for _, check := range other.Checks {
		same := func(c Check) bool { return c.Holds == check.Holds && c.Fault == check.Fault }
		if d.HasRoomForChecks() && !slices.ContainsFunc(d.Checks, same) {
			d.Checks = append(d.Checks, check)
		}
	}
}

// HasRoomForChecks reports whether a further check would be kept.
func (d *Dependencies) HasRoomForChecks() bool { return len(d.Checks) < maxChecks }

// Check records that a NaN may come from this condition failing.
func (d *Dependencies) Check(holds *program.Node, fault string) {
	d.AddCheck(Check{Holds: holds, Fault: fault})
}

// AddCheck records a check. It passes over one within a density or the like, which no sample has a value of.
func (d *Dependencies) AddCheck(check Check) {
	same := func(c Check) bool { return c.Holds == check.Holds }
	if !check.Holds.Local() && d.HasRoomForChecks() && !slices.ContainsFunc(d.Checks, same) {
		d.Checks = append(d.Checks, check)
	}
}

// Reached returns every definition that some formulas use, directly or not.
func Reached(formulas ...*Dependencies) map[*Global]bool {
	reached := map[*Global]bool{}
	for pending := slices.Clone(formulas); len(pending) > 0; pending = pending[1:] {
		for g := range pending[0].Uses {
			if !reached[g] {
				reached[g] = true
				pending = append(pending, &g.Dependencies)
			}
		}
	}
	return reached
}

func inFileOrder(set map[*Global]bool) []*Global {
	return slices.SortedFunc(maps.Keys(set), func(a, b *Global) int { return resolve.ByPlace(a.Binding, b.Binding) })
}

// ChecksBehind gathers the checks of some formulas. Those of definitions come first, in the order of the file.
func ChecksBehind(formulas ...*Dependencies) (checks []Check) {
	for _, g := range inFileOrder(Reached(formulas...)) {
		checks = append(checks, g.Dependencies.Checks...)
	}
	for _, d := range formulas {
		checks = append(checks, d.Checks...)
	}
	return checks
}

// Track records in d all that evaluate touches.
func (ev *Evaluator) Track(d *Dependencies, evaluate func()) {
	outer := ev.current
	defer func() { ev.current = outer }()
	ev.current = d
	evaluate()
}

// Current returns the dependencies of the formula in hand.
func (ev *Evaluator) Current() *Dependencies { return ev.current }

// VariablesBehind returns the random variables that some formulas depend on, in the order of the file.
func (ev *Evaluator) VariablesBehind(formulas ...*Dependencies) (variables []*Global) {
	reached := Reached(formulas...)
	for _, b := range ev.names.Variables {
		g := ev.globals.of(b)
		if reached[g] {
			variables = append(variables, g)
		}
	}
	return variables
}

// RandomName returns a name by which a message can show that a formula is random, or "" if it is not.
// For a process that is a name of its state, which the user has written, and not that of the process.
func (ev *Evaluator) RandomName(d *Dependencies) string {
	variables := ev.VariablesBehind(d)
	if len(variables) == 0 {
		return ""
	}
	_, firstIsProcess := variables[0].Root.(*resolve.Process)
	for _, g := range inFileOrder(Reached(d)) {
		_, isState := g.Root.(*resolve.Result)
		if isState && (d.Uses[g] || firstIsProcess) {
			return g.Name
		}
	}
	return variables[0].Name
}

// MarkUsed records in the findings that a result needs all that these formulas depend on.
func (ev *Evaluator) MarkUsed(formulas ...*Dependencies) {
	for g := range Reached(formulas...) {
		ev.findings.MarkUsed(g.At)
	}
}
