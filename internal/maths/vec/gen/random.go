package main

import "strconv"

func random() {
	xoshiroKernels()
	splitMix()
	scramble()
}

// fraction maps a word's top 52 bits k to (k + ½)/2⁵², which is never 0 or 1 and makes 1−u exact.
func fraction(bits *value) *value {
	oneToTwo := bits.right(64 - mantissaBits).or(one)
	return oneToTwo.sub(belowOne)
}

// xoshiro is one step of xoshiro256++, whose state has four words.
func xoshiro(s []*value) (uniform *value, next []*value) {
	output := s[0].plus(s[3]).rotate(23).plus(s[0])
	s2 := s[2].xor(s[0])
	s3 := s[3].xor(s[1])
	return fraction(output), []*value{s[0].xor(s3), s[1].xor(s2), s2.xor(s[1].left(17)), s3.rotate(45)}
}

func xoshiroKernels() {
	const stateWords = 4
	state := make([]*value, stateWords)
	for i := range state {
		state[i] = &value{op: opState, bits: uint64(i)}
	}
	uniform, next := xoshiro(state)
	for i := range state {
		state[i].next = next[i]
	}
	const doc = "writes uniforms from eight xoshiro256++ generators (Blackman and Vigna 2021), " +
		"element i from generator i mod 8."
	define("Xoshiro", doc, uniform).carrying(state...)

	words := columns("word", stateWords)
	uniform, next = xoshiro(words)
	define("XoshiroAbreast", "takes one step of a generator in each lane. The columns hold the bits of its four words.",
		uniform, words...).storing(storesOf(words, next)...)
}

// storesOf writes each value to the column in the same place.
func storesOf(columns, values []*value) []store {
	stores := make([]store, len(columns))
	for i := range stores {
		stores[i] = store{columns[i], values[i]}
	}
	return stores
}

func splitMix() {
	keys := param(opWordColumn, "keys")
	masks := param(opWordColumn, "masks")
	offset := param(opWordScalar, "offset")
	z := keys.plus(offset)
	z = z.xor(z.right(30)).times(word(0xbf58476d1ce4e5b9))
	z = z.xor(z.right(27)).times(word(0x94d049bb133111eb))
	z = z.xor(z.right(31))

	const doc = "writes the uniform u that SplitMix64 (Steele, Lea and Flood 2014) gives at the state key + offset, " +
		"or 1−u where the mask has all its bits set."
	define("SplitMix", doc, fraction(z.xor(masks)), keys, masks, offset)
}

// scramble is the kernel of pointset's binaryScramble, which explains it.
func scramble() {
	const (
		rounds = 4
		stir   = 0x3c6ef372fe94f82a // an even number whose bits have no pattern
	)
	x := param(opWordColumn, "digits")
	params := []*value{x}
	for round := range rounds {
		factor := param(opWordScalar, "factor"+strconv.Itoa(round))
		offset := param(opWordScalar, "offset"+strconv.Itoa(round))
		params = append(params, factor, offset)
		if round > 0 {
			x = x.xor(x.times(word(stir)))
		}
		x = x.times(factor).plus(offset)
	}

	const doc = "hashes binary digits, of which the first is the lowest bit, " +
		"so that each flips according to those before it, and writes them as fractions."
	define("Scramble", doc, fraction(x.reverse()), params...)
}
