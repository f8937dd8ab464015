package program

import (
	"slices"

	"github.com/mcrun/mcrun/internal/maths/vec"
)

// A constant matrix times a vector reaches the graph as one long sum for each row. This file finds the sums that
// begin with the same terms, and computes those beginnings four rows at a time. The order of each row's terms stays.

const rowsTogether = vec.ProductRows

// product is the beginnings of four sums.
type product struct {
	sums    [rowsTogether]*Node
	terms   []*Node
	starts  [rowsTogether]float64
	weights [][rowsTogether]float64
	// leader is the sum that is scheduled first, and so writes them all.
	leader *Node
}

// row is start + Σ weights·terms, with its partial sums.
type row struct {
	start           float64
	weights         []float64
	terms, partials []*Node
}

// call has the other sums wait for the leader.
func (p *product) call(sum *Node) call {
	if sum != p.leader {
		return call{kind: writtenStep, args: []*Node{p.leader}}
	}
	kernel := func(_ []float64, columns [][]float64) {
		vec.Product(columns[len(p.terms):], columns[:len(p.terms)], p.starts, p.weights)
	}
	return call{kind: opStep, op: &Op{Name: "product", Kernel: kernel, vector: true}, args: p.terms, results: p.sums[:]}
}

func (s *shortcuts) findProducts(order []*Node) {
	var rows []*row
	open := map[*Node]*row{} // by its last sum
	for _, x := range order {
		if x.op != opAdd && x.op != opSub || s.leaf(x) {
			continue
		}
		c := s.fuser.call(x)
		if c.kind != addScaledStep || !s.inner(c.args[0]) || !s.shared(c.args[1]) {
			continue
		}
		r := open[c.args[0]]
		if r == nil {
			first := s.fuser.call(c.args[0])
			if first.kind != affineStep || !s.shared(first.args[0]) {
				continue
			}
			r = &row{start: first.shift, weights: []float64{first.scale}, terms: []*Node{first.args[0]}, partials: []*Node{c.args[0]}}
			rows = append(rows, r)
		}
		delete(open, c.args[0])
		r.weights, r.terms, r.partials, open[x] = append(r.weights, c.scale), append(r.terms, c.args[1]), append(r.partials, x), r
	}
	// Rows that start alike go together, in their order.
	waiting := map[[rowsTogether]*Node][]*row{}
	for _, r := range rows {
		if len(r.terms) < rowsTogether {
			continue
		}
		key := [rowsTogether]*Node(r.terms)
		if waiting[key] = append(waiting[key], r); len(waiting[key]) == rowsTogether {
			s.addProduct(waiting[key])
			delete(waiting, key)
		}
	}
	for i := 0; len(s.products) > 0 && i < len(order); i++ {
		if p := s.products[order[i]]; p != nil && p.leader == nil {
			p.leader = order[i]
		}
	}
}

// shared reports whether a term has so many users that it must be kept anyway.
func (s *shortcuts) shared(term *Node) bool { return s.uses.of(term).users >= rowsTogether }

func (s *shortcuts) addProduct(rows []*row) {
	common := 0
	for !slices.ContainsFunc(rows, func(r *row) bool { return common == len(r.terms) || r.terms[common] != rows[0].terms[common] }) {
		common++
	}
	common -= common % rowsTogether
	if slices.ContainsFunc(rows, func(r *row) bool {
		return s.windows[r.partials[common-1]].of != nil || s.tables[r.partials[common-1]].of != nil
	}) {
		return // a window or a table is quicker still, and its users may not read it at all
	}
	p := &product{terms: rows[0].terms[:common], weights: make([][rowsTogether]float64, common)}
	for i, r := range rows {
		p.sums[i], p.starts[i], s.products[r.partials[common-1]] = r.partials[common-1], r.start, p
		for j := range p.weights {
			p.weights[j][i] = r.weights[j]
		}
	}
}
