package main

import "slices"

// network defines a kernel that puts the lesser of each pair of columns first, pair after pair. Of equal numbers, such as ±0, none is lost.
func network(name, doc string, size int, pairs ...[2]int) {
	places := columns("x", size)
	held := slices.Clone(places)
	for _, pair := range pairs {
		a, b := held[pair[0]], held[pair[1]]
		held[pair[0]], held[pair[1]] = a.atMost(b), b.atLeast(a)
	}
	var updates []*value
	for i, place := range places {
		updates = append(updates, place, held[i])
	}
	define(name, doc, nil, places...).stepwise().alone().writing(updates...)
}

// sorting has the parts of vec/sort.go.
func sorting() {
	type pair = [2]int
	network("sortFour", "sorts four numbers in each lane.", 4, pair{0, 1}, pair{2, 3}, pair{0, 2}, pair{1, 3}, pair{1, 2})
	network("mergeFours", "sorts eight numbers of which each half is sorted, by Batcher's odd–even merge.", 8,
		pair{0, 4}, pair{1, 5}, pair{2, 6}, pair{3, 7}, pair{2, 4}, pair{3, 5}, pair{1, 2}, pair{3, 4}, pair{5, 6})

	count, x, tie, others := column("count"), column("x"), scalar("tie"), columns("other", 4)
	total := count
	for _, other := range others {
		total = total.add(other.is(less, x).pick(one, other.is(equal, x).pick(tie, zero)))
	}
	define("countBelow", "adds to count 1 for each of the others that is under x, and tie for each that equals it.", total,
		slices.Concat([]*value{count, x}, others, []*value{tie})...)
}
