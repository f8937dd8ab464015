package main

import (
	"slices"
	"strings"
)

// kernel is one algorithm, written once for all targets.
type kernel struct {
	name, doc string
	params    []*value
	result    *value // stored to dst, unless it is nil
	// updates are further results, each after the column among params that it is stored to.
	updates []*value

	// rare marks the lanes that result is not right for. Ordinary Go computes
	// those: the function slow of package special, or for a table the caller's own.
	rare *value
	slow string
	// flags says that a reduction goes on past its rare lanes, and only sets a bit for each in its last parameter.
	flags bool
	// packed, if set, names the function of package vec that takes the rare lanes when there are several.
	packed string
	// scalar says that package special has the function of one number too, and scalarOnly that only it does.
	scalar, scalarOnly bool
	// mirrors says that the function of one number is written by hand.
	mirrors bool
	table   bool
	// common says that most experiments spend their time here, which earns the kernel longer portable code.
	common bool
	// waits says that it is mostly one long polynomial, each term of which waits for the last. Twice the copies then pay, where for others they would spill.
	waits bool
	// recurs says that it is a recurrence on several values. Its operations then keep the order in which they were written, for one value's chain alone would need all the steps of the others at hand.
	recurs bool
	// broad says that one copy has enough independent work to fill the processor and its registers.
	broad bool

	// carried values pass from one iteration to the next: the partial results of a reduction, or a generator's state.
	carried []*value
}

var kernels []*kernel

func param(op opcode, name string) *value { return &value{op: op, name: name} }

func column(name string) *value { return param(opColumn, name) }
func scalar(name string) *value { return param(opScalar, name) }

// define adds a kernel. doc follows its name in a comment.
func define(name, doc string, result *value, params ...*value) *kernel {
	k := &kernel{name: name, doc: doc, params: params, result: result}
	kernels = append(kernels, k)
	return k
}

// function defines a kernel with its scalar form.
func function(name, doc string, result *value, params ...*value) *kernel {
	k := define(name, doc, result, params...)
	k.scalar = true
	return k
}

// mirror defines a kernel that has the bits of a hand-written function of package special, which also takes its rare lanes.
func mirror(name, doc string, result *value, params ...*value) *kernel {
	k := function(name, doc, result, params...)
	k.mirrors = true
	return k
}

// helper defines an unexported function of package special.
func helper(name, doc string, result *value, params ...*value) {
	function(name, doc, result, params...).scalarOnly = true
}

func (k *kernel) often() *kernel {
	k.common = true
	return k
}

func (k *kernel) waiting() *kernel {
	k.waits = true
	return k
}

func (k *kernel) alone() *kernel {
	k.broad = true
	return k
}

func (k *kernel) stepwise() *kernel {
	k.recurs = true
	return k
}

// writing takes columns, each followed by what it is to hold.
func (k *kernel) writing(updates ...*value) {
	k.updates = updates
}

// written lists the columns that the kernel stores to, and their values.
func (k *kernel) written() (columns []string, values []*value) {
	if k.result != nil {
		columns, values = []string{"dst"}, []*value{k.result}
	}
	for update := range slices.Chunk(k.updates, 2) {
		columns, values = append(columns, update[0].name), append(values, update[1])
	}
	return columns, values
}

func (k *kernel) unless(rare *value, slow string) *kernel {
	k.rare, k.slow = rare, slow
	return k
}

func (k *kernel) flagging(mask *value) *kernel {
	k.rare, k.flags = mask, true
	return k
}

// stops reports whether the kernel's assembly returns after a rare lane.
func (k *kernel) stops() bool { return k.rare != nil && !k.flags }

func (k *kernel) packing(packed string) { k.packed = packed }

// partial returns a running result of a reduction.
func partial(name string, start float64, merge opcode, update func(soFar *value) *value) *value {
	v := &value{op: opPartial, name: name, bits: num(start).bits, merge: merge}
	v.next = update(v)
	return v
}

func total(name string, term *value) *value {
	return partial(name, 0, opAdd, func(soFar *value) *value { return soFar.add(term) })
}

func products(name string, a, b *value) *value {
	return partial(name, 0, opAdd, func(soFar *value) *value { return fma(a, b, soFar) })
}

func (k *kernel) carrying(carried ...*value) { k.carried = carried }

// A reduction keeps partialLanes results apart, whatever the width of the registers,
// and a generator has stateLanes streams.
const partialLanes, stateLanes, rareLanes = 16, 8, 64

// searches reports whether the kernel only looks for its first rare lane.
func (k *kernel) searches() bool { return k.stops() && k.result == nil }

func (k *kernel) reduces() bool   { return len(k.carried) > 0 && k.carried[0].op == opPartial }
func (k *kernel) generates() bool { return len(k.carried) > 0 && k.carried[0].op == opState }

// roots are the rare mask, what is written, and the successors of the carried values.
func (k *kernel) roots() []*value {
	_, roots := k.written()
	roots = slices.Insert(roots, 0, k.rare)
	for _, v := range k.carried {
		roots = append(roots, v.next)
	}
	return roots
}

// columns names the slices that the kernel walks.
func (k *kernel) columns() (names []string) {
	if k.result != nil {
		names = append(names, "dst")
	}
	for _, p := range k.params {
		if !p.isUniform() {
			names = append(names, p.name)
		}
	}
	return names
}

func (k *kernel) private() string { return strings.ToLower(k.name[:1]) + k.name[1:] }

// parameters lists the kernel's own, as Go declares them or as a call passes them.
func (k *kernel) parameters(declared bool) (list []string) {
	add := func(name, kind string) {
		if declared {
			name += " " + kind
		}
		list = append(list, name)
	}
	if k.result != nil {
		add("dst", "[]float64")
	}
	for _, p := range k.params {
		add(p.name, map[opcode]string{opColumn: "[]float64", opWordColumn: "[]uint64", opScalar: "float64", opWordScalar: "uint64"}[p.op])
	}
	if k.table {
		add("table", "[]float64")
	}
	if k.generates() {
		add("state", "*[4][8]uint64")
	}
	if k.flags {
		add("flags", "[]byte")
	}
	return list
}

// vectorParameters are those of the kernel's assembly, as it declares them. Pointers and one length are far quicker to pass than slices.
func (k *kernel) vectorParameters() []string {
	list := k.parameters(true)
	for i := range list {
		list[i] = strings.Replace(list[i], "[]", "*", 1)
	}
	return append(list, "length int", "from int")
}

// vectorCall passes it the slices.
func (k *kernel) vectorCall(from string) string {
	list := k.parameters(false)
	for i, declared := range k.parameters(true) {
		if strings.Contains(declared, "[]") {
			list[i] = "unsafe.SliceData(" + list[i] + ")"
		}
	}
	return k.private() + "Vector(" + strings.Join(append(list, "len("+k.columns()[0]+")", from), ", ") + ")"
}

// vectorSignature is that of the kernel's assembly. It works from element from on, and returns where it
// has stopped. It stops early after rare lanes, which bit 0 of rare counts from rareLanes before that place.
func (k *kernel) vectorSignature() string {
	results := []string{"done int"}
	if k.stops() {
		results = append(results, "rare uint64")
	}
	if k.reduces() {
		for _, v := range k.carried {
			results = append(results, v.name+" float64")
		}
	}
	return "(" + strings.Join(k.vectorParameters(), ", ") + ") (" + strings.Join(results, ", ") + ")"
}
