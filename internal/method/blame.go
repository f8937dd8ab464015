package method

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/measure"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// This file names the formula and the point behind a value or a weight that is NaN or infinite, as in
// "log(x) is not a number at x = -0.3". ListSuspects says what a program must give for that, Inspect runs the program,
// and Blame reads the one lane that has failed.

// ShownComponents of a vector appear in a message.
const ShownComponents = 5

const (
	valueRemedy  = "guard the formula with a condition, as in (x > 0) * log(x), or narrow the variable's range"
	weightRemedy = "a density must be finite and not negative wherever a point can be drawn; " +
		"narrow the variable's range, or add a given condition"
	checkRemedy = "change the formula or the laws so that this cannot happen"
	stepRemedy  = "keep the state where the formulas are defined, as in sqrt(max(v, 0)), " +
		"or stop the run before then with until"
)

// Suspects are the outputs of a program that may explain a fault of one estimand.
type Suspects struct {
	// values are its columns, and weights the terms of its log-weight.
	values  []suspect
	weights []suspect
	// checks are the conditions that its formulas need, such as a positive scale.
	checks    []suspectCheck
	Variables []ShownVariable
	// LogRatio is the output with the log-weight before rejection, or none.
	LogRatio int
}

// suspect is one output, with the words for it.
type suspect struct {
	label  string
	output int
	node   *program.Node
}

func newSuspect(label string, node *program.Node, outputs *Outputs) suspect {
	return suspect{label: label, output: outputs.Add(node), node: node}
}

// suspectCheck is a condition, whose output is 0 where it is broken.
type suspectCheck struct {
	suspect
	// explain, if set, says how it is broken from the values of the outputs in arguments.
	explain   func(arguments []float64) string
	arguments []int
}

func (c suspectCheck) fault(lane Lane) string {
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
	name    string
	outputs []int
	vector  bool
	// shortened says that it has more components than outputs.
	shortened bool
}

// ListSuspects adds to the outputs all that may explain a fault of some quantities or their weight.
func ListSuspects(quantities []compiler.Quantity, weight compiler.Weight, outputs *Outputs) Suspects {
	s := Suspects{LogRatio: none}
	for _, q := range quantities {
		s.values = append(s.values, newSuspect(q.Label, q.Node, outputs))
	}
	for _, part := range weight.Parts {
		s.weights = append(s.weights, newSuspect(part.Label, part.Node, outputs))
	}
	for _, check := range weight.Checks {
		own := suspectCheck{suspect: newSuspect(check.Fault, check.Holds, outputs), explain: check.Explain}
		for _, argument := range check.Arguments {
			own.arguments = append(own.arguments, outputs.Add(argument))
		}
		s.checks = append(s.checks, own)
	}

	for _, v := range weight.Variables {
		if v.Process != nil { // its value is a seed, which would tell the reader nothing
			continue
		}
		shown := ShownVariable{name: v.Name, vector: v.Vector, shortened: len(v.Components) > ShownComponents}
		for _, component := range v.Components[:min(len(v.Components), ShownComponents)] {
			shown.outputs = append(shown.outputs, outputs.Add(component))
		}
		s.Variables = append(s.Variables, shown)
	}
	return s
}

// Blame names the formula behind the value of that index, or behind the weight if faulty is none.
func (s Suspects) Blame(lane Lane, faulty int) *trial.Failure {
	culprit, value := s.culprit(lane, faulty)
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
	for _, check := range s.checks {
		if lane.Read(check.output) == 0 {
			return &trial.Failure{Message: message + ": " + check.fault(lane), Remedy: checkRemedy}
		}
	}
	if faulty == none {
		return &trial.Failure{Message: message, Remedy: weightRemedy}
	}
	return &trial.Failure{Message: message, Remedy: valueRemedy}
}

// culprit returns the faulty value, or the first faulty factor of the weight, with what it is in the lane.
func (s Suspects) culprit(lane Lane, faulty int) (culprit suspect, value float64) {
	if faulty != none {
		return s.values[faulty], lane.Read(s.values[faulty].output)
	}
	for _, factor := range s.weights {
		log := lane.Read(factor.output)
		if log > stats.MaxLog || math.IsNaN(log) {
			return factor, special.Exp(log)
		}
	}
	return suspect{label: "the weight"}, math.NaN()
}

// StepFailure adds to a message the fault in a step of a process that has led to it.
func StepFailure(message string, cause *program.Fault) *trial.Failure {
	return &trial.Failure{Message: message + ": " + cause.String(), Remedy: stepRemedy}
}

// Lane reads one lane of a machine's last block.
type Lane struct {
	Machine *schedule.Machine
	Lane    int
	// inputs are known only to a lane that has been inspected.
	inputs program.Sample
}

// Inspect runs a block of a transform of that scope, and returns one lane, which can then explain a fault within a
// process.
func Inspect(
	scope *compiler.Scope, t Transform, machine *schedule.Machine, length int, source schedule.Source, lane int,
) Lane {
	recorder := schedule.Recorder{
		Source: source,
		Slots:  t.Program.InputNodes(scope.Graph()),
		Lane:   lane,
		Sample: program.Sample{},
	}
	machine.Run(length, recorder)
	return Lane{Machine: machine, Lane: lane, inputs: recorder.Sample}
}

// faultInStep follows a faulty node back to a step of a process. It is nil if the fault does not come from one.
func (l Lane) faultInStep(x *program.Node) *program.Fault {
	if x == nil || l.inputs == nil || !l.Machine.Looped() {
		return nil
	}
	return program.TraceFault(x, l.inputs)
}

// Read returns an output's value in the lane.
func (l Lane) Read(output int) float64 { return l.Machine.Output(output)[l.Lane] }

// Point gives the variables' values, as in " at x = 5.2".
func (l Lane) Point(variables []ShownVariable) string {
	if len(variables) == 0 && l.Machine.Looped() {
		return " in some run"
	}
	if len(variables) == 0 {
		return " everywhere"
	}
	var parts []string
	for _, v := range variables {
		parts = append(parts, v.name+" = "+l.valueOf(v))
	}
	return " at " + strings.Join(parts, ", ")
}

func (l Lane) valueOf(v ShownVariable) string {
	var components []string
	for _, output := range v.outputs {
		components = append(components, strconv.FormatFloat(l.Read(output), 'g', 6, 64))
	}
	if v.shortened {
		components = append(components, "…")
	}
	text := strings.Join(components, ", ")
	if v.vector {
		return "[" + text + "]"
	}
	return text
}

// RunFault turns a machine's fault into a failure of the method, if it is one.
func RunFault(err error) error {
	if overrun, ok := errors.AsType[*measure.Overrun](err); ok {
		return &trial.Failure{Message: overrun.Error(), Remedy: measure.OverrunRemedy}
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
