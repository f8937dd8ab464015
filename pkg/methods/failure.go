package methods

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/points"
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/trial"
)

// shownComponents of a vector appear in a message.
const shownComponents = 5

// inspection recomputes a block with other outputs: each estimand's suspects.
type inspection struct {
	stage
	suspects []suspects
}

func (d *recipe) inspect(g geometry) (in inspection) {
	scope := d.laterScope(d.sampling)
	var inspected outputs
	for _, w := range d.evaluate(scope, &source.Log{}) {
		s := listSuspects(w.quantities, w.weight, &inspected)
		if d.accept != nil {
			s.logRatio = inspected.add(w.logRatio)
		}
		in.suspects = append(in.suspects, s)
	}
	in.stage = newStage(scope, g, inspected)
	return in
}

// suspects are the outputs of the inspection that may explain a fault of one estimand.
type suspects struct {
	values, weights, checks []labelled
	variables               []shownVariable
	logRatio                int // of a rejection sampler, or none
}

type labelled struct {
	label  string
	output int
}

type shownVariable struct {
	name      string
	outputs   []int
	vector    bool
	shortened bool
}

func listSuspects(quantities []compiler.Quantity, weight compiler.Weight, inspected *outputs) (s suspects) {
	s.logRatio = none
	for _, q := range quantities {
		s.values = append(s.values, labelled{q.Label, inspected.add(q.Node)})
	}
	for _, part := range weight.Parts {
		s.weights = append(s.weights, labelled{part.Label, inspected.add(part.Node)})
	}
	for _, check := range weight.Checks {
		s.checks = append(s.checks, labelled{check.Fault, inspected.add(check.Holds)})
	}
	for _, v := range weight.Variables {
		shown := shownVariable{name: v.Name, vector: v.Vector, shortened: len(v.Components) > shownComponents}
		for _, component := range v.Components[:min(len(v.Components), shownComponents)] {
			shown.outputs = append(shown.outputs, inspected.add(component))
		}
		s.variables = append(s.variables, shown)
	}
	return s
}

// explain replays a chunk up to its fault, and names the formula and the point.
func (p *pipeline) explain(span points.Span, f *fault, plan *points.Plan, key rng.Key) *trial.Failure {
	in := p.inspection()
	machine, cursor := in.program.NewMachine(p.lanes), points.NewCursor(in.inputs)
	cursor.Start(plan, key, span)
	for block := range span.Split(p.blockUnits(plan)) {
		if machine.Run(cursor.Advance(block), cursor); block == f.block {
			break
		}
	}
	s, lane := in.suspects[f.estimand], probe{machine, f.lane}
	if f.value == none && s.logRatio != none && special.IsFinite(lane.read(s.logRatio)) {
		return brokenBound(plan.Settings[0], lane.read(s.logRatio), lane.point(s.variables))
	}
	failure := s.blame(lane, f.value)
	if plan.Grid != nil && f.value != none {
		failure.Remedy = `give the formula its limit there, as in if(x == 0, 1, sin(x) / x), or use a rule whose nodes avoid the point, such as kind = "gauss"`
	}
	return failure
}

// blame names the formula behind a value that is NaN or infinite, or behind the weight if faulty is none.
func (s suspects) blame(lane probe, faulty int) *trial.Failure {
	culprit, value := "the weight", math.NaN()
	remedy := "a density must be finite and not negative wherever a point can be drawn; narrow the variable's range, or add a given condition"
	if faulty != none {
		culprit, value = s.values[faulty].label, lane.read(s.values[faulty].output)
		remedy = "guard the formula with a condition, as in (x > 0) * log(x), or narrow the variable's range"
	} else if i := slices.IndexFunc(s.weights, func(w labelled) bool { return !(lane.read(w.output) <= stats.MaxLog) }); i >= 0 {
		culprit, value = s.weights[i].label, special.Exp(lane.read(s.weights[i].output))
	}
	outcome := "not a number"
	if math.IsInf(value, 0) {
		outcome = "infinite"
	}
	message := fmt.Sprintf("%s is %s%s", culprit, outcome, lane.point(s.variables))
	if i := slices.IndexFunc(s.checks, func(check labelled) bool { return lane.read(check.output) == 0 }); i >= 0 {
		message, remedy = message+": "+s.checks[i].label, "change the formula or the laws so that this cannot happen"
	}
	return &trial.Failure{Message: message, Remedy: remedy}
}

// probe reads one lane of a machine.
type probe struct {
	machine *program.Machine
	lane    int
}

func (p probe) read(output int) float64 { return p.machine.Output(output)[p.lane] }

func (p probe) point(variables []shownVariable) string {
	if len(variables) == 0 {
		return " everywhere"
	}
	var parts []string
	for _, v := range variables {
		var components []string
		for _, output := range v.outputs {
			components = append(components, strconv.FormatFloat(p.read(output), 'g', 6, 64))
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

func overflow(logSize float64) *trial.Failure {
	return &trial.Failure{
		Message: fmt.Sprintf("the estimate is about 1e%.0f, too large for a floating-point number", logSize/math.Ln10),
		Remedy:  "divide the integrand by a constant",
	}
}
