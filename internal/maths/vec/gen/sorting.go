package main

import "slices"

// sorting has the parts of vec/sort.go.
func sorting() {
	network("sortFour", "sorts four numbers in each lane.", 4,
		[]comparison{{0, 1}, {2, 3}, {0, 2}, {1, 3}, {1, 2}})
	network("mergeFours", "sorts eight numbers of which each half is sorted, by Batcher's odd–even merge.", 8,
		[]comparison{{0, 4}, {1, 5}, {2, 6}, {3, 7}, {2, 4}, {3, 5}, {1, 2}, {3, 4}, {5, 6}})
	countBelow()
}

// comparison puts the lesser of two columns first. Of equal numbers, such as ±0, none is lost.
type comparison struct{ first, second int }

// network defines a kernel that makes some comparisons among so many columns, one after another.
func network(name, doc string, size int, comparisons []comparison) {
	places := columns("x", size)
	held := slices.Clone(places)
	for _, c := range comparisons {
		a, b := held[c.first], held[c.second]
		held[c.first] = a.atMost(b)
		held[c.second] = b.atLeast(a)
	}
	define(name, doc, nil, places...).storing(storesOf(places, held)...).inWrittenOrder().wide()
}

func countBelow() {
	count := column("count")
	x := column("x")
	tie := scalar("tie")
	others := columns("other", 4)
	total := count
	for _, other := range others {
		total = total.add(other.is(less, x).pick(one, other.is(equal, x).pick(tie, zero)))
	}
	define("countBelow", "adds to count 1 for each of the others that is under x, and tie for each that equals it.",
		total, slices.Concat([]*value{count, x}, others, []*value{tie})...)
}
