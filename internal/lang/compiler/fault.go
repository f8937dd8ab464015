package compiler

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/engine/schedule"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// This file words a NaN or an infinity that has arisen in a step of a process: the step, the state, and the operation.

// maxShownNumbers of a state and its draws appear in a message.
const maxShownNumbers = 8

// stepRecord is what the evaluation of a step leaves for such a message.
type stepRecord struct {
	process string
	// operations lists the parts of the formulas, each after its own parts.
	operations []operation
	// before and after are the numbers of the state on either side of the step, and results all that the step gives.
	before, after, draws, results []namedNode
	// assigned is the age of the graph once the state is assigned. Later nodes belong to the factors and to until, which see the new state.
	assigned int
	checks   []Check
}

// operation is a part of a formula, with the ages of the nodes that its evaluation has made.
type operation struct {
	formula.Expr
	first, last int
}

type namedNode struct {
	name string
	node node
}

// namedNodes labels the numbers of a value as x, or as x[1], x[2] and so on.
func namedNodes(name string, v value) []namedNode {
	elements, ok := v.(array)
	if !ok {
		return []namedNode{{name, v.(number).Node}}
	}
	var all []namedNode
	for i, element := range elements {
		label := fmt.Sprintf("%s[%d]", name, i+1)
		if row, inRow := strings.CutSuffix(name, "]"); inRow {
			label = fmt.Sprintf("%s, %d]", row, i+1)
		}
		all = append(all, namedNodes(label, element)...)
	}
	return all
}

// recorded evaluates a part of a formula, and within a step notes which nodes are its own.
func (s *Scope) recorded(e formula.Expr, evaluate func() value) value {
	record := s.stepRecord
	if record == nil {
		return evaluate()
	}
	before := s.graph.Age()
	v := evaluate()
	if s.graph.Age() > before {
		record.operations = append(record.operations, operation{e, before + 1, s.graph.Age()})
	}
	return v
}

// describe gives, for example: "in step 3 of process 1, where v = -0.01, sqrt(v) is not a number, which spoils the next v".
func (r *stepRecord) describe(f *schedule.Fault) string {
	text := fmt.Sprintf("in step %d of %s, %s", f.Step, r.process, r.stateAt(f))
	outcome := " is not a number"
	if math.IsInf(f.Value, 0) {
		outcome = " is infinite"
	}
	result := "the step"
	i := slices.IndexFunc(r.results, func(result namedNode) bool { return result.node == f.Spoils })
	if i >= 0 {
		result = r.results[i].name
	}
	age := f.Node.Age()
	i = slices.IndexFunc(r.operations, func(o operation) bool { return o.first <= age && age <= o.last })
	if i >= 0 {
		text += formula.Print(r.operations[i].Expr) + outcome + ", which spoils " + result
	} else {
		text += result + outcome
	}
	rule := r.brokenRule(f)
	if rule != "" {
		text += ": " + rule
	}
	return text
}

// stateAt gives the numbers that the faulty operation depends on or, if there are none, the first of all.
func (r *stepRecord) stateAt(f *schedule.Fault) string {
	state := r.before
	if f.Node.Age() > r.assigned {
		state = r.after
	}
	involves := f.Involves()
	shown := slices.DeleteFunc(slices.Concat(state, r.draws), func(x namedNode) bool { return program.AllConst(x.node) || !involves(x.node) })
	if len(shown) == 0 {
		shown = state
	}
	var parts []string
	for _, x := range shown[:min(len(shown), maxShownNumbers)] {
		value := f.ValuesOf([]node{x.node})[0]
		if !math.IsNaN(value) {
			parts = append(parts, x.name+" = "+strconv.FormatFloat(value, 'g', 6, 64))
		}
	}
	if parts == nil {
		return ""
	}
	return "where " + source.Join(parts, "and") + ", "
}

// brokenRule returns that of the first check which has failed in the step, or "".
func (r *stepRecord) brokenRule(f *schedule.Fault) string {
	for _, check := range r.checks {
		values := f.ValuesOf(append([]node{check.Holds}, check.Arguments...))
		switch {
		case values[0] != 0:
		case check.Explain != nil:
			return check.Explain(values[1:])
		default:
			return check.Fault
		}
	}
	return ""
}

// explainConstantFault lets a NaN be explained that a process without anything random has come to.
func (r *run) explainConstantFault() {
	for part := range r.loop.Shown {
		value, constant := r.read(part).Value()
		if !constant || !math.IsNaN(value) {
			continue
		}
		loop, general := r.loop, r.record.before[part].name+" of "+r.Name+" is not a number"
		r.addCheck(Check{Holds: r.graph.Truth(false), Fault: general, Explain: func([]float64) string {
			fault := loop.TraceConstant(part)
			if fault == nil {
				return general
			}
			return fault.String()
		}})
		return
	}
}

// ConstantFault describes the first NaN in a process without anything random, among those that have been evaluated. It is "" if there is none.
func (s *Scope) ConstantFault() string {
	for _, p := range s.model.Processes {
		for _, check := range s.names[p.Name].trace.checks {
			if check.Holds.Is(0) && check.Explain != nil && check.Arguments == nil {
				return check.Explain(nil)
			}
		}
	}
	return ""
}
