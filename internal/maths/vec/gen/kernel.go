package main

// kernel is one algorithm, written once for all targets.
type kernel struct {
	name string
	// doc follows the name in the comment of the generated function.
	doc    string
	params []*value

	// result is stored to dst, unless it is nil.
	result *value
	// stores are further results, which go to columns among the params.
	stores []store
	// carried values pass from one iteration to the next: the partial results of a reduction, or a generator's state.
	carried []*value

	// rare, if not nil, marks the lanes that result is not right for. Ordinary Go computes those: the function slow of
	// package special, or for a table the caller's own.
	rare *value
	slow string
	// packed, if set, names the function of package vec that takes the rare lanes when there are several.
	packed string
	// flags says that a reduction goes on past its rare lanes, and only sets a bit for each in its last parameter.
	flags bool
	// table says that it takes a table, in which it looks up entries.
	table bool

	scalarForm scalarForm

	// The rest changes only its speed. See the methods that set each.
	isHot          bool
	isLatencyBound bool
	keepsOrder     bool
	isWide         bool
}

// store is a column, with what a kernel writes to it.
type store struct {
	column *value
	value  *value
}

// scalarForm says whether package special has a kernel's function of one number.
type scalarForm uint8

const (
	noScalar scalarForm = iota
	scalarGenerated
	scalarByHand
	// scalarOnly is generated, and package vec has no kernel for it.
	scalarOnly
)

// kernels has all that have been defined.
var kernels []*kernel

func param(op opcode, name string) *value { return &value{op: op, name: name} }

// column returns a parameter with a number for each lane, and scalar one that all lanes share.
func column(name string) *value { return param(opColumn, name) }
func scalar(name string) *value { return param(opScalar, name) }

// define adds a kernel. result may be nil.
func define(name, doc string, result *value, params ...*value) *kernel {
	k := &kernel{name: name, doc: doc, params: params, result: result}
	kernels = append(kernels, k)
	return k
}

// function defines a kernel together with its function of one number.
func function(name, doc string, result *value, params ...*value) *kernel {
	k := define(name, doc, result, params...)
	k.scalarForm = scalarGenerated
	return k
}

// mirror defines a kernel that has the bits of a hand-written function of package special, which also takes its rare
// lanes.
func mirror(name, doc string, result *value, params ...*value) *kernel {
	k := define(name, doc, result, params...)
	k.scalarForm = scalarByHand
	return k
}

// helper defines an unexported function of package special.
func helper(name, doc string, result *value, params ...*value) {
	k := define(name, doc, result, params...)
	k.scalarForm = scalarOnly
}

// storing gives the kernel further results.
func (k *kernel) storing(stores ...store) *kernel {
	k.stores = stores
	return k
}

// carrying makes the kernel a reduction, which returns these partials, or a generator with this state.
func (k *kernel) carrying(carried ...*value) {
	k.carried = carried
}

// rareWhere marks the lanes that the result is not right for. A kernel with no result returns the index of the first.
func (k *kernel) rareWhere(mask *value) *kernel {
	k.rare = mask
	return k
}

// unless is rareWhere for a function, whose scalar form calls slow for those arguments.
func (k *kernel) unless(rare *value, slow string) *kernel {
	k.slow = slow
	return k.rareWhere(rare)
}

// packing names the function that takes several rare lanes at once.
func (k *kernel) packing(packed string) *kernel {
	k.packed = packed
	return k
}

// flagging makes a reduction set a bit for each lane of the mask.
func (k *kernel) flagging(mask *value) *kernel {
	k.flags = true
	return k.rareWhere(mask)
}

// lookingUp gives the kernel a table. A lane is rare unless it is usable and its result is a number.
func (k *kernel) lookingUp(usable *value) {
	k.table = true
	k.rareWhere(usable.pick(k.result, nan).isNaN())
}

// hot says that most experiments spend their time here, which earns the kernel longer portable code.
func (k *kernel) hot() *kernel {
	k.isHot = true
	return k
}

// latencyBound says that the kernel is mostly one long polynomial, each term of which waits for the last. Twice the
// copies then pay, where for others they would spill.
func (k *kernel) latencyBound() {
	k.isLatencyBound = true
}

// inWrittenOrder is for a recurrence on several values. Its operations keep the order in which they were written, for
// one value's chain alone would need all the steps of the others at hand.
func (k *kernel) inWrittenOrder() *kernel {
	k.keepsOrder = true
	return k
}

// wide says that one copy has enough independent work to fill the processor and its registers.
func (k *kernel) wide() {
	k.isWide = true
}

// partial returns a running result of a reduction. merge joins two of them in the end.
func partial(name string, start float64, merge opcode, update func(soFar *value) *value) *value {
	v := &value{op: opPartial, name: name, bits: num(start).bits, merge: merge}
	v.next = update(v)
	return v
}

// total returns the partial for Σ term.
func total(name string, term *value) *value {
	return partial(name, 0, opAdd, func(soFar *value) *value { return soFar.add(term) })
}

// products returns the partial for Σ a·b.
func products(name string, a, b *value) *value {
	return partial(name, 0, opAdd, func(soFar *value) *value { return fma(a, b, soFar) })
}

const (
	// partialLanes is the number of results that a reduction keeps apart, whatever the width of the registers.
	partialLanes = 16
	// stateLanes is the number of a generator's streams.
	stateLanes = 8
	// rareLanes is the number of lanes that the word of rare lanes has a bit for.
	rareLanes = 64
)

// stops reports whether the kernel's assembly returns after a rare lane.
func (k *kernel) stops() bool { return k.rare != nil && !k.flags }

// searches reports whether the kernel only looks for its first rare lane.
func (k *kernel) searches() bool { return k.stops() && k.result == nil }

func (k *kernel) reduces() bool   { return len(k.carried) > 0 && k.carried[0].op == opPartial }
func (k *kernel) generates() bool { return len(k.carried) > 0 && k.carried[0].op == opState }

// written lists the columns that the kernel stores to, and their values.
func (k *kernel) written() (columns []string, values []*value) {
	if k.result != nil {
		columns = append(columns, "dst")
		values = append(values, k.result)
	}
	for _, s := range k.stores {
		columns = append(columns, s.column.name)
		values = append(values, s.value)
	}
	return columns, values
}

// roots are the rare mask, which may be nil, then what is written, and then the successors of the carried values.
func (k *kernel) roots() []*value {
	_, written := k.written()
	roots := append([]*value{k.rare}, written...)
	for _, v := range k.carried {
		roots = append(roots, v.next)
	}
	return roots
}

// columns names the slices that the kernel walks. The first gives the length.
func (k *kernel) columns() []string {
	var names []string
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
