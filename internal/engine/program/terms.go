package program

import "slices"

// This file takes a density apart. A density that is a sum usually has a mode for each term, and a narrow one may be
// hidden under the others everywhere but at its very peak. By itself, though, each term slopes towards its own mode
// from afar. So log((a + b)·c) gives the two terms log a + log c and log b + log c, and a search can climb each.

// maxTerms are listed for one density.
const maxTerms = 32

// LogTerms takes x for the log of a density, and returns the log of each of its terms, with products of sums multiplied
// out. A max and an "if" count as sums. If the terms are too many, it returns a few, and complete is false.
func (x *Node) LogTerms() (terms []*Node, complete bool) {
	e := expansion{known: map[*Node][]*Node{}, complete: true}
	terms = e.ofLog(x)
	return terms, e.complete
}

// expansion remembers the logarithms that it has taken apart, which may be shared.
type expansion struct {
	known    map[*Node][]*Node
	complete bool
}

// ofLog returns the logs of the terms of eˣ.
func (e *expansion) ofLog(x *Node) []*Node {
	terms, known := e.known[x]
	if known {
		return terms
	}
	e.known[x] = []*Node{x}
	if len(e.known) > maxVisits {
		e.complete = false
		return e.known[x]
	}

	terms = e.expand(x.withoutFallbacks())
	if len(terms) > maxTerms {
		terms = terms[:maxTerms]
		e.complete = false
	}
	if len(terms) > 1 {
		e.known[x] = terms
	}
	return e.known[x]
}

// expand is ofLog without the memory. It returns nil if eˣ is no sum.
func (e *expansion) expand(x *Node) []*Node {
	switch x.op {
	case OpLogAddExp, OpMax:
		return slices.Concat(e.ofLog(x.args[0]), e.ofLog(x.args[1]))
	case OpSelect:
		return slices.Concat(e.ofLog(x.args[1]), e.ofLog(x.args[2]))
	case OpAdd, OpAddLogs:
		return e.product(e.ofLog(x.args[0]), e.ofLog(x.args[1]))
	case OpSub, OpSubLogs:
		return mapNodes(e.ofLog(x.args[0]), func(term *Node) *Node { return term.Sub(x.args[1]) })
	case OpLog, OpLog1p:
		return e.ofValue(x.args[0])
	}
	// A power of a density has its modes where the density has.
	factor, power, _ := x.ConstantFactor()
	if factor != nil && power > 0 {
		return mapNodes(e.ofLog(factor), func(term *Node) *Node { return term.Times(power) })
	}
	return nil
}

// ofValue returns the logs of the terms of x itself.
func (e *expansion) ofValue(x *Node) []*Node {
	x = x.withoutFallbacks()
	logOf := func(term *Node) []*Node { return e.ofLog(term.signedLog().logAbs) }
	switch x.op {
	case OpAbs:
		return e.ofValue(x.args[0])
	case OpAdd, OpMax:
		return slices.Concat(logOf(x.args[0]), logOf(x.args[1]))
	case OpSelect:
		return slices.Concat(logOf(x.args[1]), logOf(x.args[2]))
	}
	return logOf(x)
}

// product multiplies out two sums. If that gives too many terms it pairs them off in order, which keeps the modes in
// which all factors take their first term, or all their second, and so on.
func (e *expansion) product(first, second []*Node) []*Node {
	switch {
	case len(first) == 1 && len(second) == 1:
		return nil
	case min(len(first), len(second)) == 1, e.complete && len(first)*len(second) <= maxTerms:
		return combinations(first, second, (*Node).AddLog)
	}

	e.complete = false
	var terms []*Node
	count := min(len(first), len(second))
	for k := range count {
		a := first[k*(len(first)-1)/(count-1)]
		b := second[k*(len(second)-1)/(count-1)]
		terms = append(terms, a.AddLog(b))
	}
	return terms
}
