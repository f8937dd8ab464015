package main

// tables are the kernels that look something up. vec/table.go fills their tables. A lane that a table cannot serve
// looks up a harmless row, and is rare.
func tables() {
	piecewise()
	steps()
	lookUp()
}

// rowAt turns a whole number into the index of that row, for rows of 2^shift entries.
func rowAt(row *value, shift uint64) *value {
	inLowBits := row.add(num(0x1p52))
	return inLowBits.and(word(1<<32 - 1)).left(shift)
}

// piecewise lets the smaller of p and q find its cell by its exponent and first bits. The other bits, the free ones,
// give its place in the cell. Rows run down from ½, with the two sides in turn.
func piecewise() {
	const (
		freeBits   = mantissaBits - cellBits
		bitsOfHalf = 0x3fe << mantissaBits
	)
	p := column("p")
	q := column("q")
	floor := scalar("floor")
	tail := least(p, q)
	usable := floor.is(lessEqual, tail).both(tail.is(less, half))
	harmless := num(0x1.fp-2)
	tail = usable.pick(tail, harmless)

	// With all its bits flipped, a word w is −1 − w.
	cell := tail.xor(word(1<<64 - 1)).plus(word(bitsOfHalf)).right(freeBits)
	side := q.sub(p).right(63)
	index := cell.left(1).or(side).left(cellEntryBits)

	// The free bits become the mantissa of a number from 1 to 2, and then t runs from −1 to 1.
	oneToTwo := tail.left(64 - freeBits).right(64 - mantissaBits).or(one)
	t := fma(oneToTwo, num(2), num(-3))
	sum := entry(index, cellEntries-1)
	for k := cellEntries - 2; k >= 0; k-- {
		sum = fma(sum, t, entry(index, uint64(k)))
	}

	const doc = "evaluates the polynomial of each point's cell; see CellRow. " +
		"It calls slow where the tail is under floor, or the row is NaN."
	define("Piecewise", doc, sum, p, q, floor).lookingUp(usable)
}

func steps() {
	p := column("p")
	q := column("q")
	usable := p.is(less, one).both(zero.is(less, p)).both(q.is(equal, one.sub(p)))
	bucket := usable.pick(p, zero).mul(num(guideBuckets)).round(down)
	index := rowAt(bucket, guideEntryBits)
	below := entry(index, 0)
	above := entry(index, 1)
	threshold := entry(index, 2)

	const doc = "looks up a step function of p in a guide; see SetGuideRow. " +
		"It calls slow where the row is NaN, or q is not just 1−p."
	define("Steps", doc, p.is(lessEqual, threshold).pick(below, above), p, q).lookingUp(usable)
}

func lookUp() {
	x := column("x")
	first := scalar("first")
	count := scalar("count")
	offset := x.round(down).sub(first)
	isWhole := x.round(down).is(equal, x)
	usable := zero.is(lessEqual, offset).both(offset.is(less, count)).both(isWhole)
	index := rowAt(usable.pick(offset, zero), 0)

	const doc = "gives entry x − first of a table, which has one more than count. " +
		"It calls slow where x has none, or the entry is NaN."
	define("LookUp", doc, entry(index, 0), x, first, count).lookingUp(usable)
}
