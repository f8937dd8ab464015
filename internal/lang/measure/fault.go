package measure

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/eval"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/plural"
)

// This file words the faults of a run: a NaN or an infinity that has arisen in a step, and a run that never stops.

// maxShownNumbers of a state and its draws appear in a message.
const maxShownNumbers = 8

// stepRecord is what the evaluation of a step leaves for such a message. The loop keeps it.
type stepRecord struct {
	process string
	origins eval.Origins
	// before and after are the numbers of the state on either side of the step.
	before []labelledNode
	after  []labelledNode
	draws  []labelledNode
	// results are all that the step gives.
	results []labelledNode
	// ageOfNewState is that of the graph once the next state is built.
	// Later nodes belong to the factors and to until, which see the new state.
	ageOfNewState int
	checks        []eval.Check
}

type labelledNode struct {
	label string
	node  node
}

// show gives, for example, "v = -0.01".
func (x labelledNode) show(value float64) string {
	return x.label + " = " + strconv.FormatFloat(value, 'g', 6, 64)
}

// labelled labels the numbers of a value as x, or as x[1], x[2] and so on, or as x[1, 1].
func labelled(name string, v eval.Value) []labelledNode {
	elements, ok := v.(eval.Array)
	if !ok {
		return []labelledNode{{name, v.(eval.Number).Node}}
	}
	var all []labelledNode
	for i, element := range elements {
		label := fmt.Sprintf("%s[%d]", name, i+1)
		if row, inRow := strings.CutSuffix(name, "]"); inRow {
			label = fmt.Sprintf("%s, %d]", row, i+1)
		}
		all = append(all, labelled(label, element)...)
	}
	return all
}

// labelResults tells messages what each output of the step is.
func (r *run) labelResults() {
	record := r.record
	next := r.loop.Next
	for part, before := range record.before {
		record.results = append(record.results, labelledNode{"the next " + before.label, next[part]})
		record.after = append(record.after, labelledNode{"the new " + before.label, next[part]})
	}
	if r.logFactorPart != noPart {
		record.results = append(record.results, labelledNode{"the step's factor", next[r.logFactorPart]})
	}
	if r.logWeightPart != noPart {
		record.results = append(record.results, labelledNode{"the step's weight", next[r.logWeightPart]})
	}
	record.results = append(record.results, labelledNode{"the condition for stopping", r.loop.Stop})
}

// describe gives, for example:
// "in step 3 of process 1, where v = -0.01, sqrt(v) is not a number, which spoils the next v".
func (r *stepRecord) describe(fault *program.Fault) string {
	outcome := " is not a number"
	if math.IsInf(fault.Value, 0) {
		outcome = " is infinite"
	}
	result := "the step"
	i := slices.IndexFunc(r.results, func(x labelledNode) bool { return x.node == fault.Result })
	if i >= 0 {
		result = r.results[i].label
	}

	text := fmt.Sprintf("in step %d of %s, %s", fault.Step, r.process, r.stateAt(fault))
	origin := r.origins.Of(fault.Node)
	if origin != nil {
		text += formula.Print(origin) + outcome + ", which spoils " + result
	} else {
		text += result + outcome
	}
	rule := r.brokenRule(fault)
	if rule != "" {
		text += ": " + rule
	}
	return text
}

// stateAt gives the numbers that the faulty operation depends on or, if there are none, the first of the state.
func (r *stepRecord) stateAt(fault *program.Fault) string {
	visible := r.before
	if fault.Node.Age() > r.ageOfNewState {
		visible = r.after
	}
	involves := fault.Involves()
	var shown []labelledNode
	for _, x := range slices.Concat(visible, r.draws) {
		if !program.AllConst(x.node) && involves(x.node) {
			shown = append(shown, x)
		}
	}
	if len(shown) == 0 {
		shown = visible
	}

	var parts []string
	for _, x := range shown[:min(len(shown), maxShownNumbers)] {
		value := fault.ValuesOf([]node{x.node})[0]
		if !math.IsNaN(value) {
			parts = append(parts, x.show(value))
		}
	}
	if parts == nil {
		return ""
	}
	return "where " + source.Join(parts, "and") + ", "
}

// brokenRule returns the fault of the first check that has failed in the step, or "".
func (r *stepRecord) brokenRule(fault *program.Fault) string {
	for _, check := range r.checks {
		values := fault.ValuesOf(append([]node{check.Holds}, check.Arguments...))
		if holds := values[0] != 0; holds {
			continue
		}
		if check.Explain != nil {
			return check.Explain(values[1:])
		}
		return check.Fault
	}
	return ""
}

// explainConstantFault leaves a check for the first NaN that a process with nothing random has come to.
// Its step is sought only if a message needs it.
func (r *run) explainConstantFault() {
	for part := range r.namedParts() {
		value, isConstant := r.read(part).Value()
		if !isConstant || !math.IsNaN(value) {
			continue
		}
		loop := r.loop
		general := r.record.before[part].label + " of " + r.process.Name + " is not a number"
		explain := func([]float64) string {
			fault := loop.TraceConstant(part)
			if fault == nil {
				return general
			}
			return fault.String()
		}
		r.ev.Current().AddCheck(eval.Check{Holds: r.graph.Truth(false), Fault: general, Explain: explain})
		return
	}
}

// ConstantFault describes the first NaN in a process with nothing random, among those that have been evaluated.
// It is "" if there is none.
func (t *Target) ConstantFault() string {
	for _, p := range t.ev.Names().Processes {
		for _, check := range t.named(p.Name).dependencies.Checks {
			if check.Holds.Is(0) && check.Explain != nil && check.Arguments == nil {
				return check.Explain(nil)
			}
		}
	}
	return ""
}

// Overrun is the fault of a run that has passed max_steps.
type Overrun struct {
	Process string
	Steps   int64
	State   string
}

// OverrunRemedy goes with an Overrun.
const OverrunRemedy = "check that until must come true, add steps to end a run on purpose, or raise max_steps"

func (o *Overrun) Error() string {
	return fmt.Sprintf("a run of %s has not stopped after max_steps = %d %s, when its state is %s",
		o.Process, o.Steps, plural.Choose(o.Steps, "step", "steps"), o.State)
}

// overrun returns the function that makes an Overrun from the named parts of a state.
func (r *stepRecord) overrun(maxSteps int64) func(parts []float64) error {
	return func(parts []float64) error {
		var shown []string
		for i, value := range parts {
			if !math.IsNaN(value) && len(shown) < maxShownNumbers {
				shown = append(shown, r.before[i].show(value))
			}
		}
		return &Overrun{Process: r.process, Steps: maxSteps, State: strings.Join(shown, ", ")}
	}
}
