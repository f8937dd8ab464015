package main

// rowAt turns a whole number into the index of that row, for rows of 2^shift entries.
func rowAt(row *value, shift uint64) *value {
	return row.add(num(0x1p52)).and(word(1<<32 - 1)).left(shift)
}

func tables() {
	p, q, floor := column("p"), column("q"), scalar("floor")

	// The smaller of p and q finds its cell by its exponent and first bits. Rows run down from ½, with the two sides in turn.
	const free, belowHalf = 52 - cellBits, 0x3fe<<52 - 1
	tail := least(p, q)
	inside := floor.is(lessEqual, tail).both(tail.is(less, half))
	safe := inside.pick(tail, num(0x1.fp-2))
	cell := safe.xor(word(1<<64 - 1)).plus(word(belowHalf + 1)).right(free)
	index := cell.left(1).or(q.sub(p).right(63)).left(3)
	t := fma(safe.left(64-free).right(12).or(one), num(2), num(-3))
	sum := entry(index, cellEntries-1)
	for k := cellEntries - 2; k >= 0; k-- {
		sum = fma(sum, t, entry(index, uint64(k)))
	}
	k := define("Piecewise", "evaluates the polynomial of each point's cell; see CellRow. It calls slow where the tail is under floor, or the row is NaN.",
		sum, p, q, floor)
	k.table, k.rare = true, inside.pick(sum, nan).isNaN()

	usable := p.is(less, one).both(zero.is(less, p)).both(q.is(equal, one.sub(p)))
	index = rowAt(usable.pick(p, zero).mul(num(guideBuckets)).round(down), 2)
	step := p.is(lessEqual, entry(index, 2)).pick(entry(index, 0), entry(index, 1))
	k = define("Steps", "looks up a step function of p in a guide; see SetGuideRow. It calls slow where the row is NaN, or q is not just 1−p.", step, p, q)
	k.table, k.rare = true, usable.pick(step, nan).isNaN()

	x, first, count := column("x"), scalar("first"), scalar("count")
	offset := x.round(down).sub(first)
	listed := zero.is(lessEqual, offset).both(offset.is(less, count)).both(x.round(down).is(equal, x))
	found := entry(rowAt(listed.pick(offset, zero), 0), 0)
	k = define("LookUp", "gives entry x − first of a table, which has one more than count. It calls slow where x has none, or the entry is NaN.", found, x, first, count)
	k.table, k.rare = true, listed.pick(found, nan).isNaN()
}
