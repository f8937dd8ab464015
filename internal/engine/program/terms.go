package program

import "slices"

// This file takes a density apart. A density that is a sum usually has a mode for each term, and a narrow one may be hidden
// under the others everywhere but at its very peak. By itself, though, each term slopes towards its own mode from afar.

// maxTerms are listed for one density.
const maxTerms = 32

// LogTerms takes x for the log of a density, and returns the log of each of its terms, with products of sums multiplied out.
// A max and an "if" count as sums. If the terms are too many, it returns a few, and complete is false.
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
	terms = e.splitLog(x.unguarded())
	if len(terms) > maxTerms {
		terms = terms[:maxTerms]
		e.complete = false
	}
	if len(terms) > 1 {
		e.known[x] = terms
	}
	return e.known[x]
}

func (e *expansion) splitLog(x *Node) []*Node {
	switch x.op {
	case opLogAddExp, opMax:
		return slices.Concat(e.ofLog(x.args[0]), e.ofLog(x.args[1]))
	case opSelect:
		return slices.Concat(e.ofLog(x.args[1]), e.ofLog(x.args[2]))
	case opAdd, opAddLogs:
		return e.product(e.ofLog(x.args[0]), e.ofLog(x.args[1]))
	case opSub, opSubLogs:
		return mapNodes(e.ofLog(x.args[0]), func(term *Node) *Node { return term.Sub(x.args[1]) })
	case opLog, opLog1p:
		return e.ofValue(x.args[0])
	}
	factor, power, _ := constantFactor(x)
	if factor != nil && power > 0 {
		return mapNodes(e.ofLog(factor[0]), func(term *Node) *Node { return term.Times(power) })
	}
	return nil
}

// ofValue returns the logs of the terms of x itself.
func (e *expansion) ofValue(x *Node) []*Node {
	x = x.unguarded()
	logOf := func(term *Node) []*Node { return e.ofLog(term.splitLog().logAbs) }
	switch x.op {
	case opAbs:
		return e.ofValue(x.args[0])
	case opAdd, opMax:
		return slices.Concat(logOf(x.args[0]), logOf(x.args[1]))
	case opSelect:
		return slices.Concat(logOf(x.args[1]), logOf(x.args[2]))
	}
	return logOf(x)
}

// product multiplies out two sums. If that gives too many terms it pairs them off in order, which keeps the modes in which
// all factors take their first term, or all their second, and so on.
func (e *expansion) product(first, second []*Node) (terms []*Node) {
	switch {
	case len(first) == 1 && len(second) == 1:
		return nil
	case min(len(first), len(second)) == 1, e.complete && len(first)*len(second) <= maxTerms:
		return combinations(first, second, (*Node).AddLog)
	}
	e.complete = false
	count := min(len(first), len(second))
	for k := range count {
		a := first[k*(len(first)-1)/(count-1)]
		b := second[k*(len(second)-1)/(count-1)]
		terms = append(terms, a.AddLog(b))
	}
	return terms
}
