package main

import "strconv"

// fraction maps a word's top 52 bits k to (k + ½)/2⁵², which is never 0 or 1 and makes 1−u exact.
func fraction(bits *value) *value { return bits.right(12).or(one).sub(num(1 - 0x1p-53)) }

// xoshiro is one step of xoshiro256++.
func xoshiro(s []*value) (uniform *value, next [4]*value) {
	mixed, crossed := s[2].xor(s[0]), s[3].xor(s[1])
	return fraction(s[0].plus(s[3]).rotate(23).plus(s[0])), [4]*value{s[0].xor(crossed), s[1].xor(mixed), mixed.xor(s[1].left(17)), crossed.rotate(45)}
}

func random() {
	var s [4]*value
	for i := range s {
		s[i] = &value{op: opState, bits: uint64(i)}
	}
	uniform, next := xoshiro(s[:])
	for i := range s {
		s[i].next = next[i]
	}
	define("Xoshiro", "writes uniforms from eight xoshiro256++ generators (Blackman and Vigna 2021), element i from generator i mod 8.", uniform).carrying(s[:]...)
	words := columns("word", 4)
	uniform, next = xoshiro(words)
	define("XoshiroAbreast", "takes one step of a generator in each lane. The columns hold the bits of its four words.", uniform, words...).
		writing(words[0], next[0], words[1], next[1], words[2], next[2], words[3], next[3])

	keys, masks, offset := param(opWordColumn, "keys"), param(opWordColumn, "masks"), param(opWordScalar, "offset")
	z := keys.plus(offset)
	z = z.xor(z.right(30)).times(word(0xbf58476d1ce4e5b9))
	z = z.xor(z.right(27)).times(word(0x94d049bb133111eb))
	define("SplitMix", "writes the uniform u that SplitMix64 (Steele, Lea and Flood 2014) gives at the state key + offset, or 1−u where the mask has all its bits set.",
		fraction(z.xor(z.right(31)).xor(masks)), keys, masks, offset)

	const stir = 0x3c6ef372fe94f82a // an even number whose bits have no pattern
	x := param(opWordColumn, "digits")
	params := []*value{x}
	for round := range 4 {
		factor, offset := param(opWordScalar, "factor"+strconv.Itoa(round)), param(opWordScalar, "offset"+strconv.Itoa(round))
		if round > 0 {
			x = x.xor(x.times(word(stir)))
		}
		x, params = x.times(factor).plus(offset), append(params, factor, offset)
	}
	define("Scramble", "hashes binary digits, of which the first is the lowest bit, so that each flips according to those before it, and writes them as fractions.",
		fraction(x.reverse()), params...)
}
