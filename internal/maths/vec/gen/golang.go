package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// This file emits the portable Go form of a kernel: a statement for each operation, on one lane.

// printLine writes a line of Go, which is formatted later.
func printLine(out *strings.Builder, format string, args ...any) {
	fmt.Fprintf(out, format+"\n", args...)
}

// goLane writes the statements that compute some values for one lane.
type goLane struct {
	out *strings.Builder
	// names has the variable or the literal of each value so far.
	names map[*value]string
	// leaf spells a parameter or a carried value.
	leaf func(*value) string
	// suffix keeps the variables of several lanes apart.
	suffix string
}

func newGoLane(out *strings.Builder, leaf func(*value) string, suffix string) *goLane {
	return &goLane{out: out, names: map[*value]string{}, leaf: leaf, suffix: suffix}
}

// asFloat and asWord spell a value in the type that an operation needs.
func (l *goLane) asFloat(v *value) string {
	if v.isWord() {
		return "math.Float64frombits(" + l.names[v] + ")"
	}
	return l.names[v]
}

func (l *goLane) asWord(v *value) string {
	switch {
	case v.op == opNumber:
		return goWord(v.bits)
	case v.isWord():
		return l.names[v]
	}
	return "math.Float64bits(" + l.names[v] + ")"
}

func goWord(bits uint64) string { return fmt.Sprintf("uint64(%#x)", bits) }

// goNumber spells a number. Go has no literal for an infinity, NaN or −0.
func goNumber(bits uint64) string {
	if x := math.Float64frombits(bits); math.Abs(x) <= math.MaxFloat64 && bits != signBit.bits {
		return "(" + strconv.FormatFloat(x, 'e', -1, 64) + ")"
	}
	return fmt.Sprintf("math.Float64frombits(%#x)", bits)
}

var goForms = map[opcode]string{
	opAdd:     "%s + %s",
	opSub:     "%s - %s",
	opMul:     "float64(%s * %s)", // the conversion forbids fusing it with a later sum, as Go does on arm64
	opDiv:     "%s / %s",
	opSqrt:    "math.Sqrt(%s)",
	opFMA:     "math.FMA(%s, %s, %s)",
	opFMS:     "math.FMA(%s, %s, -%s)",
	opFNMA:    "math.FMA(-%s, %s, %s)",
	opMin:     "special.Pick(%[1]s < %[2]s, %[1]s, %[2]s)",
	opMax:     "special.Pick(%[1]s > %[2]s, %[1]s, %[2]s)",
	opSelect:  "special.Pick(%s, %s, %s)",
	opScale:   "special.Scale(%s, %s)",
	opEntry:   "table[%s+%s]",
	opAnd:     "%s & %s",
	opOr:      "%s | %s",
	opXor:     "%s ^ %s",
	opPlus:    "%s + %s",
	opTimes:   "%s * %s",
	opReverse: "bits.Reverse64(%s)",
	opLeft:    "%s << %s",
	opRight:   "%s >> %s",
	opRotate:  "bits.RotateLeft64(%s, %s)",
	opTopBit:  "int64(%s) < 0",
	opBoth:    "%s && %s",
	opEither:  "%s || %s",
}

var goPredicates = map[uint64]string{
	equal:     "%s == %s",
	notEqual:  "%s != %s",
	less:      "%s < %s",
	lessEqual: "%s <= %s",
	notLess:   "!(%s < %s)",
	unordered: "math.IsNaN(%s) || math.IsNaN(%s)",
}

var goRoundings = map[uint64]string{
	toEven: "math.RoundToEven(%s)",
	down:   "math.Floor(%s)",
	up:     "math.Ceil(%s)",
}

// newVariable names v.
func (l *goLane) newVariable(v *value) string {
	name := "v" + strconv.Itoa(len(l.names)) + l.suffix
	l.names[v] = name
	return name
}

// emit writes the statement for a value whose arguments have theirs.
func (l *goLane) emit(v *value) {
	switch {
	case v.op == opNumber:
		l.names[v] = goNumber(v.bits)
	case v.op == opWord:
		l.names[v] = goWord(v.bits)
	case v.isUniform():
		l.names[v] = v.name
	case (v.op == opMin || v.op == opMax) && v.args[0].op == opNumber:
		l.emitClamp(v)
	default:
		printLine(l.out, "%s := %s", l.newVariable(v), l.expression(v))
	}
}

// emitClamp writes a minimum or maximum with a number. That seldom binds, so a branch is predicted well.
func (l *goLane) emitClamp(v *value) {
	bound := l.asFloat(v.args[0])
	wins := "<"
	if v.op == opMax {
		wins = ">"
	}
	name := l.newVariable(v)
	printLine(l.out, "%s := %s", name, l.asFloat(v.args[1]))
	printLine(l.out, "if %s %s %s {", bound, wins, name)
	printLine(l.out, "%s = %s", name, bound)
	printLine(l.out, "}")
}

func (l *goLane) expression(v *value) string {
	if v.isLeaf() {
		return l.leaf(v)
	}
	var args []any
	for _, arg := range v.args {
		if v.isWord() || v.op == opTopBit || v.op == opEntry {
			args = append(args, l.asWord(arg))
		} else {
			args = append(args, l.asFloat(arg))
		}
	}

	switch v.op {
	case opCompare:
		if v.bits == unordered && args[0] == args[1] {
			return fmt.Sprintf("math.IsNaN(%s)", args[0])
		}
		return fmt.Sprintf(goPredicates[v.bits], args...)
	case opRound:
		return fmt.Sprintf(goRoundings[v.bits], args...)
	case opLeft, opRight, opRotate, opEntry:
		return fmt.Sprintf(goForms[v.op], args[0], strconv.FormatUint(v.bits, 10))
	default:
		return fmt.Sprintf(goForms[v.op], args...)
	}
}

// laneGo emits the kernel for one lane. onRare is what a rare lane does. It returns the spelling of what is written,
// and then of the carried values' successors.
func (k *kernel) laneGo(out *strings.Builder, leaf func(*value) string, onRare string) []string {
	order, roots := k.ordered(nil, k.roots()...)
	rare := roots[0]
	results := roots[1:]
	l := newGoLane(out, leaf, "")
	for _, v := range order {
		l.emit(v)
		if v == rare {
			printLine(out, "if %s {\n%s\n}", l.names[v], onRare)
		}
	}

	var spelt []string
	for i, result := range results {
		isState := i > 0 && k.generates()
		if isState {
			spelt = append(spelt, l.asWord(result))
		} else {
			spelt = append(spelt, l.asFloat(result))
		}
	}
	return spelt
}

// arguments lists the kernel's params, with a suffix on those that are columns.
func (k *kernel) arguments(suffix string) string {
	var list []string
	for _, p := range k.params {
		if p.isUniform() {
			list = append(list, p.name)
		} else {
			list = append(list, p.name+suffix)
		}
	}
	return strings.Join(list, ", ")
}

// openFunction writes the comment and the first line of the kernel's own function.
func (k *kernel) openFunction(out *strings.Builder, parameters []variable, results string) {
	printLine(out, "\n// %s %s", k.name, k.doc)
	printLine(out, "func %s(%s) %s {", k.name, declare(parameters), results)
}

// scalarGo emits the function of one number.
func (k *kernel) scalarGo(out *strings.Builder) {
	var parameters []variable
	for _, p := range k.params {
		parameters = append(parameters, variable{p.name, strings.TrimPrefix(goTypes[p.op], "[]")})
	}
	k.openFunction(out, parameters, "float64")
	leaf := func(v *value) string { return v.name }
	onRare := fmt.Sprintf("return %s(%s)", k.slow, k.arguments(""))
	result := k.laneGo(out, leaf, onRare)[0]
	printLine(out, "return %s\n}", result)
}

// blockGo emits the function on slices: the assembly takes what it can, and Go the rest.
func (k *kernel) blockGo(out *strings.Builder) {
	if k.searches() {
		k.searchGo(out)
		return
	}

	parameters := k.parameters()
	if k.table {
		parameters = append(parameters, variable{"slow", "func(i int)"})
	}
	results := ""
	if k.reduces() {
		results = "(" + namesOf(k.reductionResults()) + " float64)"
	}
	k.openFunction(out, parameters, results)
	first := k.columns()[0]
	for _, name := range k.columns()[1:] {
		printLine(out, "%s = %[1]s[:len(%s)]", name, first)
	}

	k.callAssemblyGo(out)
	if k.isHot {
		k.fourLanesGo(out)
	}
	printLine(out, "for i := done; i < len(%s); i++ {", first)
	if k.scalarForm == noScalar {
		k.elementGo(out, "", k.slowStatement()+"\ncontinue")
	} else {
		printLine(out, "%s", k.slowStatement())
	}
	printLine(out, "}")

	if k.reduces() {
		printLine(out, "return %s", namesOf(k.reductionResults()))
	}
	printLine(out, "}")
}

// slowStatement computes element i by ordinary Go.
func (k *kernel) slowStatement() string {
	if k.scalarForm == noScalar {
		return "slow(i)"
	}
	return fmt.Sprintf("dst[i] = special.%s(%s)", k.name, k.arguments("[i]"))
}

// callAssemblyGo emits the code that computes the first elements, and declares done as their number.
func (k *kernel) callAssemblyGo(out *strings.Builder) {
	switch {
	case k.stops():
		printLine(out, "done := 0")
		printLine(out, "for rare := uint64(1); rare != 0; {")
		printLine(out, "done, rare = %s", k.vectorCall("done"))
		if k.packed != "" {
			printLine(out, "if bits.OnesCount64(rare) > fewLanes {")
			printLine(out, "%s(done-%d, rare, %s)", k.packed, rareLanes, namesOf(k.parameters()))
			printLine(out, "continue\n}")
		}
		printLine(out, "for left := rare; left != 0; left &= left - 1 {")
		printLine(out, "i := done - %d + bits.TrailingZeros64(left)", rareLanes)
		printLine(out, "%s\n}\n}", k.slowStatement())
	case k.reduces():
		if k.flags {
			printLine(out, "clear(flags[:(len(%s)+7)/8])", k.columns()[0])
		}
		printLine(out, "done, %s := %s", namesOf(k.reductionResults()), k.vectorCall("0"))
		k.partialsGo(out)
	default:
		printLine(out, "done := %s", k.vectorCall("0"))
	}
}

// searchGo emits the function that returns the index of the first rare lane, or the length.
func (k *kernel) searchGo(out *strings.Builder) {
	first := k.columns()[0]
	k.openFunction(out, k.parameters(), "int")
	printLine(out, "done, rare := %s", k.vectorCall("0"))
	printLine(out, "if rare != 0 {\nreturn done - %d + bits.TrailingZeros64(rare)\n}", rareLanes)
	printLine(out, "for i := done; i < len(%s); i++ {", first)
	k.elementGo(out, "", "return i")
	printLine(out, "}\nreturn len(%s)\n}", first)
}

// fourLanesGo emits a loop that takes each operation through four lanes before the next, as the assembly does through
// its copies.
func (k *kernel) fourLanesGo(out *strings.Builder) {
	printLine(out, "for ; done+4 <= len(dst); done += 4 {")
	for _, name := range k.columns() {
		printLine(out, "%s4 := (*[4]float64)(%[1]s[done:])", name)
	}
	var lanes []*goLane
	for c, suffix := range []string{"a", "b", "c", "d"} {
		leaf := func(v *value) string { return fmt.Sprintf("%s4[%d]", v.name, c) }
		lanes = append(lanes, newGoLane(out, leaf, suffix))
	}
	inEachLane := func(v *value, separator string) string {
		var spelt []string
		for _, l := range lanes {
			spelt = append(spelt, l.asFloat(v))
		}
		return strings.Join(spelt, separator)
	}

	order, roots := k.ordered(nil, k.roots()...)
	rare, result := roots[0], roots[1]
	for _, v := range order {
		for _, l := range lanes {
			l.emit(v)
		}
		if v == rare {
			printLine(out, "if %s {", inEachLane(rare, " || "))
			printLine(out, "for i := done; i < done+4; i++ {\n%s\n}", k.slowStatement())
			printLine(out, "continue\n}")
		}
	}
	printLine(out, "dst4[0], dst4[1], dst4[2], dst4[3] = %s\n}", inEachLane(result, ", "))
}

// elementGo emits the work on element i. suffix leads from a partial's name to its place.
func (k *kernel) elementGo(out *strings.Builder, suffix, onRare string) {
	if k.flags {
		onRare = "flags[i/8] |= 1 << (i % 8)"
	}
	leaf := func(v *value) string {
		switch v.op {
		case opPartial:
			return v.name + suffix
		case opState:
			return fmt.Sprintf("state[%d][i&%d]", v.bits, stateLanes-1)
		default:
			return v.name + "[i]"
		}
	}
	spelt := k.laneGo(out, leaf, onRare)

	columns, _ := k.written()
	for j, name := range columns {
		printLine(out, "%s[i] = %s", name, spelt[j])
	}
	for j, v := range k.carried {
		printLine(out, "%s = %s", leaf(v), spelt[len(columns)+j])
	}
}

// goMerges are the methods of vec's type lanes that join the lanes of a partial.
var goMerges = map[opcode]string{opAdd: "sum", opMax: "greatest"}

// partialsGo emits what the assembly of a reduction does, for when there is none.
func (k *kernel) partialsGo(out *strings.Builder) {
	for _, v := range k.carried {
		printLine(out, "if done == 0 {\n%s = %s\n}", v.name, goNumber(v.bits))
	}
	first := k.columns()[0]
	printLine(out, "if done == 0 && len(%s) >= %d {", first, partialLanes)
	printLine(out, "done = len(%s) &^ %d", first, partialLanes-1)
	for _, v := range k.carried {
		printLine(out, "%sLanes := lanesOf(%[1]s)", v.name)
	}
	printLine(out, "for i := range done {")
	k.elementGo(out, fmt.Sprintf("Lanes[i&%d]", partialLanes-1), "")
	printLine(out, "}")
	for _, v := range k.carried {
		printLine(out, "%s = %[1]sLanes.%s()", v.name, goMerges[v.merge])
	}
	printLine(out, "}")
}

// dispatchGo emits the choice among the kernel's assembly forms.
func (k *kernel) dispatchGo(out *strings.Builder, targets []*target) {
	printLine(out, "\nfunc %sVector%s {", k.privateName(), k.vectorSignature())
	for _, t := range targets {
		printLine(out, "if level == %s && length >= %d {", strings.ToLower(t.name), k.leastElements(t))
		printLine(out, "return %s%s(%s)\n}", k.privateName(), t.name, namesOf(k.vectorParameters()))
	}
	printLine(out, "done = from\nreturn\n}")
}
