package eval

import (
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/lang/formula"
)

// Origins remembers which part of a formula has made each node, so that a message can name the part that gave a NaN.
// A node's age is its number in the order of creation, so the nodes of one part are a range of ages.
type Origins struct {
	// parts lists each part after its own parts.
	parts []origin
}

type origin struct {
	expr     formula.Expr
	firstAge int
	lastAge  int
}

// Of returns the smallest part whose evaluation has made a node, or nil.
func (o *Origins) Of(x *program.Node) formula.Expr {
	for _, part := range o.parts {
		if part.firstAge <= x.Age() && x.Age() <= part.lastAge {
			return part.expr
		}
	}
	return nil
}

// RecordOrigins notes in origins all that evaluate makes.
func (ev *Evaluator) RecordOrigins(origins *Origins, evaluate func()) {
	outer := ev.origins
	defer func() { ev.origins = outer }()
	ev.origins = origins
	evaluate()
}

// WithOrigin returns what evaluate does. If origins are being recorded, e becomes that of the new nodes.
func (ev *Evaluator) WithOrigin(e formula.Expr, evaluate func() Value) Value {
	origins := ev.origins
	if origins == nil {
		return evaluate()
	}
	before := ev.graph.Age()
	v := evaluate()
	if ev.graph.Age() > before {
		origins.parts = append(origins.parts, origin{expr: e, firstAge: before + 1, lastAge: ev.graph.Age()})
	}
	return v
}
