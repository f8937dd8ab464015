package program

import (
	"math"
	"slices"
	"sync"

	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// This file adds templates up over their rows. The sum is one operation of the graph, whose arguments are the nodes that all rows share
// and the candidates of the picks. It takes one sample at a time, and runs each template as a program whose lanes are rows.
// So it is as quick for one chain as for a block of samples, and a sample's bits do not depend on the others.

// Term is a template with the rows that it stands for.
type Term struct {
	Rows *Rows
	*Node
}

// SumRows returns Σ term over all the rows of the terms. A sum of densities keeps its logarithm.
func SumRows(terms []Term) *Node {
	if values := terms[0].Entries(); len(terms) == 1 && values != nil {
		total := 0.0
		for _, value := range values { // in order, as a short vector's constants are added
			total += value
		}
		return terms[0].Const(total)
	}
	total := newRowSum(terms, false)
	if total.kind != constNode && !slices.ContainsFunc(terms, func(t Term) bool { return !t.ranging(5) || !t.splitLog().sign.Is(1) }) {
		total.graph.probabilities[total] = &probability{log: func() *Node {
			return newRowSum(mapTerms(terms, func(x *Node) *Node { return x.splitLog().logAbs }), true)
		}}
	}
	return total
}

// ProductRows returns Π term = ±exp(Σ log |term|), whose logarithm does not underflow.
// It is nil for constants, which are exact one by one, and if a condition is among the factors, for that must stay in sight.
func ProductRows(terms []Term) *Node {
	if slices.ContainsFunc(terms, func(t Term) bool { return t.guarded() }) || !slices.ContainsFunc(terms, func(t Term) bool { return !t.column && t.kind != constNode }) {
		return nil
	}
	size := SumRows(mapTerms(terms, func(x *Node) *Node { return x.splitLog().logAbs })).Exp()
	// (1 − sign)/4 is a half for each negative factor.
	halves := SumRows(mapTerms(terms, func(x *Node) *Node { return x.splitLog().sign.Complement().Times(0.25) }))
	return halves.Equal(halves.Floor()).Select(size.Const(1), size.Const(-1)).Mul(size)
}

// NeverFalse returns the condition that a template's condition is true or NaN in every row.
func (r *Rows) NeverFalse(condition *Node) *Node {
	if !condition.varies() {
		return condition
	}
	return SumRows([]Term{{r, condition.Not().And(condition.IsNaN().Not())}}).Not()
}

func mapTerms(terms []Term, f func(*Node) *Node) []Term {
	mapped := make([]Term, len(terms))
	for i, t := range terms {
		mapped[i] = Term{t.Rows, f(t.Node)}
	}
	return mapped
}

// rowSum is the operation. Its results are the sums of its templates' outputs or, in logs, the one result log Σ exp(output).
type rowSum struct {
	args   []*Node
	places map[*Node]int32 // in args
	passes []*pass
	inLogs bool
}

// pass is the part of a rowSum for one class of rows.
type pass struct {
	term    Term
	body    *Program
	leaves  []*Node // the body's inputs, by slot
	sources []address
	targets []address // of each output, among the results
	callers sync.Pool
}

// address says where each row's number is: in a column, or else at a place among one sample's numbers, which may differ by row.
type address struct {
	column []float64
	places []int32
	place  int32
}

// isLeaf reports whether a template takes x as given.
func isLeaf(x *Node) bool {
	return x.column || x.kind == parameterNode || x.kind != constNode && !x.varies()
}

func newRowSum(terms []Term, inLogs bool) *Node {
	s := &rowSum{places: map[*Node]int32{}, inLogs: inLogs}
	for _, t := range terms {
		s.addPass(t, []*Node{t.Node}, []address{{}})
	}
	return s.apply("sum_rows", 1)[0]
}

func (s *rowSum) addPass(t Term, outputs []*Node, targets []address) {
	p := &pass{term: t, targets: targets}
	p.body, p.leaves = CompileFrom(isLeaf, outputs...)
	for _, leaf := range p.leaves {
		p.sources = append(p.sources, s.addressOf(leaf))
	}
	s.passes = append(s.passes, p)
}

func (s *rowSum) addressOf(leaf *Node) address {
	of := leaf.graph.entries[leaf]
	switch {
	case of == nil:
		return address{place: s.placeOf(leaf)}
	case leaf.column:
		return address{column: of.values}
	}
	places, known := make([]int32, len(of.values)), slices.Repeat([]int32{-1}, len(of.candidates))
	for row, index := range of.values {
		k := int(index) - 1
		if known[k] < 0 {
			known[k] = s.placeOf(of.candidates[k])
		}
		places[row] = known[k]
	}
	return address{places: places}
}

// placeOf makes x an argument, if it is none yet.
func (s *rowSum) placeOf(x *Node) int32 {
	if _, listed := s.places[x]; !listed {
		s.places[x], s.args = int32(len(s.args)), append(s.args, x)
	}
	return s.places[x]
}

// apply returns the operation's results.
func (s *rowSum) apply(name string, count int) []*Node {
	g, steps := s.passes[0].term.graph, 0
	for _, p := range s.passes {
		steps += p.term.Rows.count * (p.body.Steps() + len(p.targets))
	}
	if len(s.args) == 0 { // a group needs one
		s.placeOf(g.Const(0))
	}
	results := Group(name, s.run)(count, s.args...)
	if results[0].kind == memberNode {
		results[0].args[0].op.sum, results[0].args[0].op.steps = s, steps
	}
	g.rowSteps += steps
	return results
}

func (s *rowSum) run(args, results [][]float64) {
	scratch := lanePool.Get().(*[]float64)
	defer lanePool.Put(scratch)
	*scratch = slices.Grow((*scratch)[:0], len(args)+len(results))[:len(args)+len(results)]
	sample, totals, empty := (*scratch)[:len(args)], (*scratch)[len(args):], 0.0
	if s.inLogs {
		empty = math.Inf(-1)
	}
	for lane := range args[0] {
		for i, arg := range args {
			sample[i] = arg[lane]
		}
		vec.Fill(totals, empty)
		for _, p := range s.passes {
			p.run(sample, totals, s.inLogs)
		}
		for i, result := range results {
			result[lane] = totals[i]
		}
	}
}

// rowCaller is a machine with the sample and the first row of its block.
type rowCaller struct {
	*Machine
	sources []address
	sample  []float64
	first   int
	shifted []float64
}

func (c *rowCaller) Fill(slot int, dst []float64) {
	switch from := &c.sources[slot]; {
	case from.column != nil:
		copy(dst, from.column[c.first:])
	case from.places != nil:
		sample := c.sample
		for i, place := range from.places[c.first:][:len(dst)] {
			dst[i] = sample[place]
		}
	default:
		vec.Fill(dst, c.sample[from.place])
	}
}

// run adds the class's rows to one sample's totals.
func (p *pass) run(sample, totals []float64, inLogs bool) {
	count := p.term.Rows.count
	c, reused := p.callers.Get().(*rowCaller)
	if !reused {
		c = &rowCaller{Machine: p.body.NewMachine(min(count, p.body.Lanes())), sources: p.sources}
	}
	defer p.callers.Put(c)
	for c.sample, c.first = sample, 0; c.first < count; c.first += c.lanes {
		c.Run(min(c.lanes, count-c.first), c)
		for i, to := range p.targets {
			switch output := c.Output(i); {
			case inLogs:
				totals[to.place] = special.LogAddExp(totals[to.place], c.logSumExp(output))
			case to.places == nil:
				totals[to.place] += vec.Sum(output)
			default:
				for row, place := range to.places[c.first:][:len(output)] {
					totals[place] += output[row]
				}
			}
		}
	}
}

// logSumExp returns log Σ eˣ = m + log Σ eˣ⁻ᵐ, where m is the greatest x.
func (c *rowCaller) logSumExp(x []float64) float64 {
	greatest := vec.Greatest(x)
	if !special.IsFinite(greatest) {
		return greatest
	}
	c.shifted = slices.Grow(c.shifted[:0], len(x))[:len(x)]
	vec.Affine(c.shifted, x, -greatest, 1)
	vec.Exp(c.shifted, c.shifted)
	return greatest + special.Log(vec.Sum(c.shifted))
}

// throughRows passes a sum's adjoint on to its arguments. The derivative of Σ term is Σ ∂term, so all of them are the results of a second sum.
// In logs, each row counts by its share, exp(term − total).
func (d *differentiation) throughRows(s *rowSum, total *Node) error {
	slopes := &rowSum{places: map[*Node]int32{}}
	for _, p := range s.passes {
		var leaves []*Node
		var targets []address
		for slot, leaf := range p.leaves {
			if of := leaf.graph.entries[leaf]; d.varies[leaf] || of != nil && slices.ContainsFunc(of.candidates, func(c *Node) bool { return d.varies[c] }) {
				leaves, targets = append(leaves, leaf), append(targets, p.sources[slot])
			}
		}
		gradient, err := p.term.gradient(leaves, isLeaf)
		if err != nil {
			return err
		}
		for i := 0; s.inLogs && i < len(gradient); i++ {
			gradient[i] = p.term.SubLog(total).Exp().Weigh(gradient[i])
		}
		slopes.addPass(p.term, gradient, targets)
	}
	for i, slope := range slopes.apply("slopes_of_rows", len(s.args)) {
		d.add(s.args[i], true, func() *Node { return d.adjoints[total].times(slope) })
	}
	return nil
}
