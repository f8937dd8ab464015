package schedule

import (
	"github.com/mcrun/mcrun/internal/engine/program"
	"github.com/mcrun/mcrun/internal/maths/vec"
)

// A constant matrix times a vector reaches the graph as one long sum for each row:
//
//	start + w₁·x₁ + w₂·x₂ + …
//
// This file finds the sums that begin with the same x, and computes those beginnings four rows at a time, so that each
// x is loaded once for all four. The order of each row's terms stays, and so do its bits.

const rowsTogether = vec.ProductRows

// matrixRow is start + Σ weights[j]·terms[j].
type matrixRow struct {
	start   float64
	weights []float64
	terms   []node
	// partialSums[j] is the node for the sum up to term j.
	partialSums []node
}

func (r *matrixRow) extend(weight float64, term, sum node) {
	r.weights = append(r.weights, weight)
	r.terms = append(r.terms, term)
	r.partialSums = append(r.partialSums, sum)
}

// product is the beginnings of four rows: sums[i] = starts[i] + Σ weights[j][i]·terms[j].
type product struct {
	sums    [rowsTogether]node
	starts  [rowsTogether]float64
	weights [][rowsTogether]float64
	terms   []node
	// first is the one of the sums that comes first in the program. Its step writes them all.
	first node
}

// call computes one of the sums.
func (p *product) call(sum node) call {
	if sum != p.first {
		// It counts as reading the first, so that the first gets its step even if nothing else needs it.
		return call{kind: noStep, args: []node{p.first}}
	}
	kernel := func(_ []float64, columns [][]float64) {
		vec.Product(columns[len(p.terms):], columns[:len(p.terms)], p.starts, p.weights)
	}
	return call{kind: opStep, op: vectorizedOp("product", kernel), args: p.terms, results: p.sums[:]}
}

func (s *shortcuts) findProducts() {
	// Rows that start alike go together, in their order.
	type beginning [rowsTogether]node
	waiting := map[beginning][]*matrixRow{}
	for _, row := range s.findMatrixRows() {
		if len(row.terms) < rowsTogether {
			continue
		}
		key := beginning(row.terms)
		waiting[key] = append(waiting[key], row)
		if len(waiting[key]) == rowsTogether {
			s.addProduct(waiting[key])
			delete(waiting, key)
		}
	}

	if len(s.products) == 0 {
		return
	}
	for _, x := range s.order {
		if p := s.products[x]; p != nil && p.first == nil {
			p.first = x
		}
	}
}

// findMatrixRows follows each chain of sums in which every link adds a multiple of a shared term to the link before.
func (s *shortcuts) findMatrixRows() []*matrixRow {
	var rows []*matrixRow
	endingAt := map[node]*matrixRow{}
	for _, x := range s.order {
		if !s.computes(x, program.OpAdd) && !s.computes(x, program.OpSub) {
			continue
		}
		link := s.fusedCall(x)
		if link.kind != addScaledStep {
			continue
		}
		before := link.args[0]
		term := link.args[1]
		if !s.isFusible(before) || !s.isShared(term) {
			continue
		}

		row := endingAt[before]
		if row == nil {
			first := s.fusedCall(before)
			if first.kind != affineStep || !s.isShared(first.args[0]) {
				continue
			}
			row = &matrixRow{start: first.shift}
			row.extend(first.scale, first.args[0], before)
			rows = append(rows, row)
		}
		row.extend(link.scale, term, x)
		delete(endingAt, before)
		endingAt[x] = row
	}
	return rows
}

// isShared reports whether a term has so many users that it must be kept anyway.
func (s *shortcuts) isShared(term node) bool { return s.users(term) >= rowsTogether }

// addProduct makes one of four rows, as far as their terms are the same.
func (s *shortcuts) addProduct(rows []*matrixRow) {
	length := commonTerms(rows)
	length -= length % rowsTogether // the kernel takes them four at a time
	for _, row := range rows {
		sum := row.partialSums[length-1]
		_, isWindow := s.windows[sum]
		_, isTable := s.tables[sum]
		if isWindow || isTable {
			return // that is quicker still, and its users may not read it at all
		}
	}

	p := &product{terms: rows[0].terms[:length], weights: make([][rowsTogether]float64, length)}
	for i, row := range rows {
		p.sums[i] = row.partialSums[length-1]
		p.starts[i] = row.start
		for j := range p.weights {
			p.weights[j][i] = row.weights[j]
		}
		s.products[p.sums[i]] = p
	}
}

// commonTerms counts the terms with which all the rows begin.
func commonTerms(rows []*matrixRow) int {
	for j, term := range rows[0].terms {
		for _, row := range rows[1:] {
			if j == len(row.terms) || row.terms[j] != term {
				return j
			}
		}
	}
	return len(rows[0].terms)
}
