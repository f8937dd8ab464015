package method

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// ShownComponents of a vector appear in a message.
const ShownComponents = 5

// Suspects are the outputs of the inspection that may explain a fault of one estimand.
type Suspects struct {
	values, weights []labelled
	checks          []inspectedCheck
	Variables       []ShownVariable
	LogRatio        int // of a rejection sampler, or none
}

type labelled struct {
	label  string
	output int
	node   *program.Node
}

// inspectedCheck is a check with the outputs of its condition and of its arguments.
type inspectedCheck struct {
	labelled
	explain   func(arguments []float64) string
	arguments []int
}

func (c inspectedCheck) fault(lane Lane) string {
	if c.explain == nil {
		return c.label
	}
	values := make([]float64, len(c.arguments))
	for i, output := range c.arguments {
		values[i] = lane.Read(output)
	}
	return c.explain(values)
}

// ShownVariable is one whose value a message gives.
type ShownVariable struct {
	name      string
	outputs   []int
	vector    bool
	shortened bool
}

// ListSuspects adds to the inspected outputs all that may explain a fault of some quantities or their weight.
func ListSuspects(quantities []compiler.Quantity, weight compiler.Weight, inspected *Outputs) (s Suspects) {
	s.LogRatio = none
	for _, q := range quantities {
		s.values = append(s.values, labelled{q.Label, inspected.Add(q.Node), q.Node})
	}
	for _, part := range weight.Parts {
		s.weights = append(s.weights, labelled{part.Label, inspected.Add(part.Node), part.Node})
	}
	for _, check := range weight.Checks {
		own := inspectedCheck{labelled: labelled{check.Fault, inspected.Add(check.Holds), check.Holds}, explain: check.Explain}
		for _, argument := range check.Arguments {
			own.arguments = append(own.arguments, inspected.Add(argument))
		}
		s.checks = append(s.checks, own)
	}
	for _, v := range weight.Variables {
		if v.Process != nil { // its value is a seed, which would tell the reader nothing
			continue
		}
		shown := ShownVariable{name: v.Name, vector: v.Vector, shortened: len(v.Components) > ShownComponents}
		for _, component := range v.Components[:min(len(v.Components), ShownComponents)] {
			shown.outputs = append(shown.outputs, inspected.Add(component))
		}
		s.Variables = append(s.Variables, shown)
	}
	return s
}

// Blame names the formula behind a value that is NaN or infinite, or behind the weight if faulty is none.
func (s Suspects) Blame(lane Lane, faulty int) *trial.Failure {
	culprit, value := labelled{label: "the weight"}, math.NaN()
	remedy := "a density must be finite and not negative wherever a point can be drawn; narrow the variable's range, or add a given condition"
	heavy := slices.IndexFunc(s.weights, func(w labelled) bool { return !(lane.Read(w.output) <= stats.MaxLog) })
	if faulty != none {
		culprit = s.values[faulty]
		value = lane.Read(culprit.output)
		remedy = "guard the formula with a condition, as in (x > 0) * log(x), or narrow the variable's range"
	} else if heavy >= 0 {
		culprit = s.weights[heavy]
		value = special.Exp(lane.Read(culprit.output))
	}
	message := culprit.label + " is not a number"
	if math.IsInf(value, 0) {
		message = culprit.label + " is infinite"
	}
	inStep := lane.faultInStep(culprit.node)
	if inStep == nil || len(s.Variables) > 0 { // a step is place enough where there is no variable to show
		message += lane.Point(s.Variables)
	}
	if inStep != nil {
		return StepFailure(message, inStep)
	}
	broken := slices.IndexFunc(s.checks, func(check inspectedCheck) bool { return lane.Read(check.output) == 0 })
	if broken >= 0 {
		return &trial.Failure{Message: message + ": " + s.checks[broken].fault(lane), Remedy: "change the formula or the laws so that this cannot happen"}
	}
	return &trial.Failure{Message: message, Remedy: remedy}
}

// StepFailure adds to a message the fault in a step of a process that has led to it.
func StepFailure(message string, cause *schedule.Fault) *trial.Failure {
	return &trial.Failure{
		Message: message + ": " + cause.String(),
		Remedy:  "keep the state where the formulas are defined, as in sqrt(max(v, 0)), or stop the run before then with until",
	}
}

// Lane reads one lane of a machine.
type Lane struct {
	Machine *schedule.Machine
	Lane    int
	// inputs are known only to a lane that has been inspected.
	inputs schedule.Sample
}

// Inspect runs a block of a transform of that scope, and returns one lane, which can then explain a fault within a process.
func Inspect(scope *compiler.Scope, t Transform, machine *schedule.Machine, length int, source schedule.Source, lane int) Lane {
	recorder := schedule.Recorder{Source: source, Slots: t.Program.InputNodes(scope.Graph()), Lane: lane, Sample: schedule.Sample{}}
	machine.Run(length, recorder)
	return Lane{Machine: machine, Lane: lane, inputs: recorder.Sample}
}

func (p Lane) faultInStep(x *program.Node) *schedule.Fault {
	if x == nil || p.inputs == nil || !p.Machine.Looped() {
		return nil
	}
	return schedule.TraceFault(x, p.inputs)
}

func (p Lane) Read(output int) float64 { return p.Machine.Output(output)[p.Lane] }

// Point gives the variables' values, as in " at x = 5.2".
func (p Lane) Point(variables []ShownVariable) string {
	if len(variables) == 0 && p.Machine.Looped() {
		return " in some run"
	} else if len(variables) == 0 {
		return " everywhere"
	}
	var parts []string
	for _, v := range variables {
		var components []string
		for _, output := range v.outputs {
			components = append(components, strconv.FormatFloat(p.Read(output), 'g', 6, 64))
		}
		if v.shortened {
			components = append(components, "…")
		}
		text := strings.Join(components, ", ")
		if v.vector {
			text = "[" + text + "]"
		}
		parts = append(parts, v.name+" = "+text)
	}
	return " at " + strings.Join(parts, ", ")
}

// RunFault turns a machine's fault into a failure of the method, if it is one.
func RunFault(err error) error {
	if overrun, ok := errors.AsType[*compiler.Overrun](err); ok {
		return &trial.Failure{Message: overrun.Error(), Remedy: compiler.OverrunRemedy}
	}
	return err
}

// Overflow is the failure of an estimate whose size has that logarithm.
func Overflow(logSize float64) *trial.Failure {
	return &trial.Failure{
		Message: fmt.Sprintf("the estimate is about 1e%.0f, too large for a floating-point number", logSize/math.Ln10),
		Remedy:  "divide the integrand by a constant",
	}
}
