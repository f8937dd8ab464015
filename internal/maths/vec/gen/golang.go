package main

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// This file emits the portable Go form of a kernel.

// goBody is the statements that compute some values for one lane.
type goBody struct {
	*strings.Builder
	names map[*value]string
	// leaf spells a parameter or a carried value.
	leaf func(*value) string
	// suffix keeps the variables of several lanes apart.
	suffix string
}

func (b *goBody) printf(format string, args ...any) { fmt.Fprintf(b, format+"\n", args...) }

// asFloat and asWord spell a value in the type that an operation needs.
func (b *goBody) asFloat(v *value) string {
	if v.isWord() {
		return "math.Float64frombits(" + b.names[v] + ")"
	}
	return b.names[v]
}

func (b *goBody) asWord(v *value) string {
	switch {
	case v.op == opNumber:
		return fmt.Sprintf("uint64(%#x)", v.bits)
	case v.isWord():
		return b.names[v]
	}
	return "math.Float64bits(" + b.names[v] + ")"
}

var goForms = map[opcode]string{
	// The conversion forbids fusing the product with a later sum, as Go does on arm64.
	opAdd: "%s + %s", opSub: "%s - %s", opMul: "float64(%s * %s)", opDiv: "%s / %s", opSqrt: "math.Sqrt(%s)",
	opFMA: "math.FMA(%s, %s, %s)", opFMS: "math.FMA(%s, %s, -%s)", opFNMA: "math.FMA(-%s, %s, %s)",
	opMin: "pick(%[1]s < %[2]s, %[1]s, %[2]s)", opMax: "pick(%[1]s > %[2]s, %[1]s, %[2]s)", opSelect: "pick(%s, %s, %s)",
	opAnd: "%s & %s", opOr: "%s | %s", opXor: "%s ^ %s", opPlus: "%s + %s", opTimes: "%s * %s", opReverse: "bits.Reverse64(%s)",
	opLeft: "%s << %s", opRight: "%s >> %s", opRotate: "bits.RotateLeft64(%s, %s)", opEntry: "table[%s+%s]",
	opScale: "special.Scale(%s, %s)", opTopBit: "int64(%s) < 0", opBoth: "%s && %s", opEither: "%s || %s",
}

var goPredicates = map[uint64]string{
	equal: "%s == %s", notEqual: "%s != %s", less: "%s < %s", lessEqual: "%s <= %s", notLess: "!(%s < %s)",
	unordered: "math.IsNaN(%s) || math.IsNaN(%s)",
}

func goNumber(bits uint64) string {
	if x := math.Float64frombits(bits); math.Abs(x) <= math.MaxFloat64 && bits != 1<<63 {
		return "(" + strconv.FormatFloat(x, 'e', -1, 64) + ")"
	}
	return fmt.Sprintf("math.Float64frombits(%#x)", bits)
}

func (b *goBody) fresh() string { return "v" + strconv.Itoa(len(b.names)) + b.suffix }

func (b *goBody) emit(v *value) {
	switch {
	case v.op == opNumber:
		b.names[v] = goNumber(v.bits)
		return
	case v.op == opWord:
		b.names[v] = fmt.Sprintf("uint64(%#x)", v.bits)
		return
	case v.isUniform():
		b.names[v] = v.name
		return
	}
	form, args := goForms[v.op], make([]any, len(v.args))
	for i, arg := range v.args {
		if args[i] = b.asFloat(arg); v.isWord() || v.op == opTopBit || v.op == opEntry {
			args[i] = b.asWord(arg)
		}
	}
	switch v.op {
	case opColumn, opWordColumn, opPartial, opState:
		form = b.leaf(v)
	case opCompare:
		if form = goPredicates[v.bits]; v.bits == unordered && args[0] == args[1] {
			form, args = "math.IsNaN(%s)", args[:1]
		}
	case opMin, opMax:
		if v.args[0].op == opNumber { // a clamp seldom binds, so a branch is predicted well
			b.names[v] = b.fresh()
			b.printf("%s := %s\nif %[3]s %[4]s %[1]s {\n%[1]s = %[3]s\n}", b.names[v], args[1], args[0], map[opcode]string{opMin: "<", opMax: ">"}[v.op])
			return
		}
	case opRound:
		form = map[uint64]string{toEven: "math.RoundToEven(%s)", down: "math.Floor(%s)", up: "math.Ceil(%s)"}[v.bits]
	case opLeft, opRight, opRotate, opEntry:
		args = append(args, strconv.FormatUint(v.bits, 10))
	default:
	}
	b.names[v] = b.fresh()
	b.printf("%s := %s", b.names[v], fmt.Sprintf(form, args...))
}

// lane emits the kernel for one lane. onRare is what a rare lane does. It returns what is written, and then the carried values' successors.
func (k *kernel) lane(out *strings.Builder, leaf func(*value) string, onRare string) (spelt []string) {
	b := &goBody{Builder: out, names: map[*value]string{}, leaf: leaf}
	order, roots := k.ordered(nil, k.roots()...)
	for _, v := range order {
		if b.emit(v); v == roots[0] {
			b.printf("if %s {\n%s\n}", b.names[v], onRare)
		}
	}
	for i, root := range roots[1:] {
		if i > 0 && k.generates() {
			spelt = append(spelt, b.asWord(root))
		} else {
			spelt = append(spelt, b.asFloat(root))
		}
	}
	return spelt
}

// arguments lists the parameters, with a suffix on those that are columns.
func (k *kernel) arguments(suffix string) string {
	var list []string
	for _, p := range k.params {
		if list = append(list, p.name); !p.isUniform() {
			list[len(list)-1] += suffix
		}
	}
	return strings.Join(list, ", ")
}

func (k *kernel) scalarGo(out *strings.Builder) {
	var declared []string
	for _, p := range k.params {
		declared = append(declared, p.name+map[bool]string{false: " float64", true: " uint64"}[p.isWord()])
	}
	fmt.Fprintf(out, "\n// %s %s\nfunc %[1]s(%[3]s) float64 {\n", k.name, k.doc, strings.Join(declared, ", "))
	result := k.lane(out, func(v *value) string { return v.name }, "return "+k.slow+"("+k.arguments("")+")")[0]
	fmt.Fprintf(out, "return %s\n}\n", result)
}

// blockGo emits the function on slices: the assembly takes what it can, and Go the rest.
func (k *kernel) blockGo(out *strings.Builder) {
	if k.searches() {
		k.searchGo(out)
		return
	}
	printf := func(format string, args ...any) { fmt.Fprintf(out, format+"\n", args...) }
	declared, names, results := k.parameters(true), []string{}, ""
	if k.table {
		declared = append(declared, "slow func(i int)")
	}
	if k.reduces() {
		for _, v := range k.carried {
			names = append(names, v.name)
		}
		results = "(" + strings.Join(names, ", ") + " float64)"
	}
	printf("\n// %s %s\nfunc %[1]s(%[3]s) %[4]s {", k.name, k.doc, strings.Join(declared, ", "), results)
	first := k.columns()[0]
	for _, name := range k.columns()[1:] {
		printf("%s = %[1]s[:len(%s)]", name, first)
	}
	slow := "slow(i)"
	if k.scalar {
		slow = "dst[i] = special." + k.name + "(" + k.arguments("[i]") + ")"
	}
	switch {
	case k.stops():
		printf("done := 0\nfor rare := uint64(1); rare != 0; {\ndone, rare = %s", k.vectorCall("done"))
		if k.packed != "" {
			printf("if bits.OnesCount64(rare) > fewLanes {\n%s(done-%d, rare, %s)\ncontinue\n}", k.packed, rareLanes, strings.Join(k.parameters(false), ", "))
		}
		printf("for left := rare; left != 0; left &= left - 1 {\ni := done - %d + bits.TrailingZeros64(left)\n%s\n}\n}", rareLanes, slow)
	case k.reduces():
		if k.flags {
			printf("clear(flags[:(len(%s)+7)/8])", first)
		}
		printf("done, %s := %s", strings.Join(names, ", "), k.vectorCall("0"))
		k.partialsGo(out)
	default:
		printf("done := %s", k.vectorCall("0"))
	}
	if k.common {
		k.abreastGo(out, slow)
	}
	printf("for i := done; i < len(%s); i++ {", first)
	if k.scalar {
		printf("%s", slow)
	} else {
		k.step(out, "", slow+"\ncontinue")
	}
	if printf("}"); k.reduces() {
		printf("return %s", strings.Join(names, ", "))
	}
	printf("}")
}

// searchGo emits the function that returns the index of the first rare lane, or the length.
func (k *kernel) searchGo(out *strings.Builder) {
	fmt.Fprintf(out, "\n// %s %s\nfunc %[1]s(%[3]s) int {\n", k.name, k.doc, strings.Join(k.parameters(true), ", "))
	fmt.Fprintf(out, "done, rare := %s\n", k.vectorCall("0"))
	fmt.Fprintf(out, "if rare != 0 {\nreturn done - %d + bits.TrailingZeros64(rare)\n}\n", rareLanes)
	fmt.Fprintf(out, "for i := done; i < len(%s); i++ {\n", k.columns()[0])
	k.step(out, "", "return i")
	fmt.Fprintf(out, "}\nreturn len(%s)\n}\n", k.columns()[0])
}

// abreastGo emits a loop that takes each operation through four lanes before the next, as the assembly does through its copies.
func (k *kernel) abreastGo(out *strings.Builder, slow string) {
	fmt.Fprintln(out, "for ; done+4 <= len(dst); done += 4 {")
	for _, name := range k.columns() {
		fmt.Fprintf(out, "%s4 := (*[4]float64)(%[1]s[done:])\n", name)
	}
	order, roots := k.ordered(nil, k.roots()...)
	var lanes [4]*goBody
	each := func(spell func(*goBody) string, between string) string {
		return strings.Join([]string{spell(lanes[0]), spell(lanes[1]), spell(lanes[2]), spell(lanes[3])}, between)
	}
	for c := range lanes {
		leaf := func(v *value) string { return fmt.Sprintf("%s4[%d]", v.name, c) }
		lanes[c] = &goBody{Builder: out, names: map[*value]string{}, leaf: leaf, suffix: "abcd"[c : c+1]}
	}
	for _, v := range order {
		for _, b := range lanes {
			b.emit(v)
		}
		if v == roots[0] {
			fmt.Fprintf(out, "if %s {\nfor i := done; i < done+4; i++ {\n%s\n}\ncontinue\n}\n", each(func(b *goBody) string { return b.names[v] }, " || "), slow)
		}
	}
	fmt.Fprintf(out, "dst4[0], dst4[1], dst4[2], dst4[3] = %s\n}\n", each(func(b *goBody) string { return b.asFloat(roots[1]) }, ", "))
}

// step emits the work on element i. suffix leads from a partial's name to its place.
func (k *kernel) step(out *strings.Builder, suffix, onRare string) {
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
	spelt := k.lane(out, leaf, onRare)
	columns, _ := k.written()
	for j, name := range columns {
		fmt.Fprintf(out, "%s[i] = %s\n", name, spelt[j])
	}
	for j, v := range k.carried {
		fmt.Fprintf(out, "%s = %s\n", leaf(v), spelt[len(columns)+j])
	}
}

// partialsGo emits what the assembly of a reduction does, for when there is none.
func (k *kernel) partialsGo(out *strings.Builder) {
	first := k.columns()[0]
	for _, v := range k.carried {
		fmt.Fprintf(out, "if done == 0 {\n%s = %s\n}\n", v.name, goNumber(v.bits))
	}
	fmt.Fprintf(out, "if done == 0 && len(%s) >= %d {\ndone = len(%[1]s) &^ %[3]d\n", first, partialLanes, partialLanes-1)
	for _, v := range k.carried {
		fmt.Fprintf(out, "%sLanes := lanesOf(%[1]s)\n", v.name)
	}
	fmt.Fprintln(out, "for i := range done {")
	k.step(out, fmt.Sprintf("Lanes[i&%d]", partialLanes-1), "")
	fmt.Fprintln(out, "}")
	for _, v := range k.carried {
		fmt.Fprintf(out, "%s = %[1]sLanes.%s()\n", v.name, map[opcode]string{opAdd: "sum", opMax: "greatest"}[v.merge])
	}
	fmt.Fprintln(out, "}")
}

// dispatchGo emits the choice among the kernel's assembly forms.
func (k *kernel) dispatchGo(out *strings.Builder, targets []*target) {
	fmt.Fprintf(out, "\nfunc %sVector%s {\n", k.private(), k.vectorSignature())
	for _, t := range targets {
		fmt.Fprintf(out, "if level == %s && length >= %d {\nreturn %s%s(%s, length, from)\n}\n",
			strings.ToLower(t.name), k.granule(t), k.private(), t.name, strings.Join(k.parameters(false), ", "))
	}
	fmt.Fprintf(out, "done = from\nreturn\n}\n")
}
