package spec

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/model"
)

// This file reads a histogram's key of, and finds out what that is:
//
//	of = "x"             a random number
//	of = "[x, y]"        a random vector or matrix, whose elements are pooled
//	of = [1.2, 3.4]      data, as is any other constant vector
//	of = ["x", "y"]      two formulas of one length, for a heat map

// counted is one formula of a histogram.
type counted struct {
	compiler.Definition
	// elements has one for each of its numbers. It is nil after a fault.
	elements []compiler.Quantity
	// data has their values if they are all constant.
	data []float64
}

// readCounted returns a histogram that has only its formulas or data, and whether those have no fault.
func (l *loader) readCounted(of *document.Value) (h model.Histogram, isSound bool) {
	errorsBefore := l.log.Errors()
	parts := l.readFormulasOf(of)
	h.Of = parts[0].Definition
	h.Length = len(parts[0].elements)
	if len(parts) == 2 {
		h.Of = compiler.Definition{At: of.At, Formula: formula.Formula{Text: parts[0].Text + ", " + parts[1].Text}}
	}

	var firstElements []compiler.Quantity
	for _, part := range parts {
		h.Formulas = append(h.Formulas, part.Definition)
		h.Constant = append(h.Constant, part.data != nil)
		if part.elements != nil {
			firstElements = append(firstElements, part.elements[0])
		}
	}
	if len(firstElements) < len(parts) || l.log.Errors() > errorsBefore {
		return h, false
	}
	if len(parts) == 2 && len(parts[1].elements) != h.Length {
		const message = "the two formulas of a heat map must have one length, but theirs are %d and %d"
		l.log.Add(source.Errorf(of.At, message, h.Length, len(parts[1].elements)).
			Fix("give two numbers, or two vectors whose elements go in pairs"))
		return h, false
	}

	// Beside a target, a lone constant is a random number that never varies.
	isRandom := func(part counted) bool { return part.data == nil || h.Length == 1 && l.isRandom() }
	if slices.ContainsFunc(parts, isRandom) {
		l.requireDistribution(of.At, "make a histogram of", firstElements...)
		mayBeIID := len(parts) == 1 && h.Length > 1 && len(l.model.Factors) == 0
		h.IID = mayBeIID && areIID(l.read.Scope, parts[0].elements)
		return h, true
	}
	for _, part := range parts {
		h.Data = append(h.Data, part.data)
		if slices.ContainsFunc(part.data, func(x float64) bool { return !special.IsFinite(x) }) {
			l.log.Add(source.Errorf(part.At, "some of these numbers are infinite or not a number").
				Fix("check the formula and the data"))
		}
	}
	return h, true
}

// readFormulasOf returns one formula, or the two of a heat map. A list of constant numbers is one vector.
func (l *loader) readFormulasOf(of *document.Value) []counted {
	if len(of.Items) == 2 && !l.isConstantVector(of) {
		return []counted{l.readCountedFormula(of.Items[0]), l.readCountedFormula(of.Items[1])}
	}

	whole := l.readCountedFormula(of)
	if len(of.Items) > 2 && whole.elements != nil && whole.data == nil {
		l.log.Add(source.Errorf(of.At, "a heat map is of two formulas, but this list has %d", len(of.Items)).
			Fix(`keep two, or pool them in one vector, as in of = "[x, y, z]"`))
	}
	return []counted{whole}
}

// isConstantVector logs no fault, since the formula is read again.
func (l *loader) isConstantVector(v *document.Value) bool {
	f, err := v.Formula()
	if err != nil {
		return false
	}
	_, err = l.read.Scope.Constants(f, "")
	return err == nil
}

func (l *loader) readCountedFormula(v *document.Value) counted {
	c := counted{Definition: compiler.Definition{Name: "of", At: v.At, Formula: l.read.Formula(v)}}
	scope := l.read.Scope

	data, err := scope.Constants(c.Formula, "")
	if err == nil && len(data) > 0 {
		// Only the number of its elements matters, and that they need no variable.
		c.elements = slices.Repeat([]compiler.Quantity{scope.Constant(data[0], c.Name)}, len(data))
		c.data = data
		return c
	}

	number, notANumber := scope.Quantity(c.Formula, "what a histogram is of")
	if notANumber == nil {
		c.elements = []compiler.Quantity{number}
		return c
	}
	if scope.FollowsOpenPath(c.Formula) {
		l.log.Add(source.Errorf(v.At, "a histogram cannot pool a path that is very long, or of unknown length").
			Fix("give the process constant steps, or fewer; or take its last state"))
		return c
	}

	c.elements, err = scope.Columns(c.Definition)
	if err == nil && c.elements == nil { // it is a function, a law or an empty vector
		err = notANumber
	}
	l.log.Add(err)
	c.data = constantValues(c.elements)
	return c
}

// constantValues returns those of a matrix, or nil if any is random.
func constantValues(elements []compiler.Quantity) []float64 {
	var values []float64
	for _, element := range elements {
		value, isConstant := element.Node.Value()
		if !isConstant {
			return nil
		}
		values = append(values, value)
	}
	return values
}

// firstElementOf stands in for the integrand, which must be a number, when plain sampling is compiled for a histogram.
// The draws do not depend on it.
func firstElementOf(formulas []compiler.Definition) compiler.Definition {
	first := formulas[0]
	build := func(scope *compiler.Scope) (compiler.Quantity, error) {
		elements, err := scope.Columns(first)
		if err != nil {
			return compiler.Quantity{}, err
		}
		return elements[0], nil
	}
	root := &compiler.Computed{Place: formula.Place{At: first.At}, Build: build}
	return compiler.Definition{Name: first.Name, At: first.At, Formula: formula.Formula{Text: first.Text, Root: root}}
}
