package main

import "fmt"

// sifting defines the kernel of vec.Windows.Sift. Three windows leave four zones, and one sum counts the elements in
// them all: an element of zone k adds 2^(k·zoneBits), and one in a window adds 0.
func sifting() {
	a := column("a")
	var lows, highs [windowsAPass]*value
	params := []*value{a}
	for k := range lows {
		lows[k] = scalar(fmt.Sprint("low", k+1))
		highs[k] = scalar(fmt.Sprint("high", k+1))
		params = append(params, lows[k], highs[k])
	}
	unit := func(zone int) *value { return num(float64(uint64(1) << (zone * zoneBits))) }

	// Each comparison overrules those with the higher edges. NaN fails them all.
	const last = windowsAPass - 1
	term := highs[last].is(less, a).pick(unit(last+1), zero)
	term = a.is(less, lows[last]).pick(unit(last), term)
	for k := last - 1; k >= 0; k-- {
		term = a.is(lessEqual, highs[k]).pick(zero, term)
		term = a.is(less, lows[k]).pick(unit(k), term)
	}

	const doc = "sets the bit of each element that is in one of three ascending windows or is NaN. " +
		"It counts the others by zone."
	define("flagWindows", doc, nil, params...).flagging(term.is(equal, zero)).carrying(total("zones", term))
}
