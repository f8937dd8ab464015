package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// Go collects garbage once the heap has grown by some percentage since the last time.
const (
	// firstGrowth lets it reach 24 MB before the first collection, where Go would stop at 4. Most runs then need none.
	firstGrowth = 600
	// usualGrowth is Go's own.
	usualGrowth = 100
	// largeGrowth holds once largeHeap bytes are in use. Memory then matters more than the collector's time.
	largeGrowth = 40
	largeHeap   = 200 << 20
)

// paceCollection sets those percentages, unless the user has chosen one.
func paceCollection() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(firstGrowth)
		paceAfterNextCollection()
	}
}

// paceAfterNextCollection has adjustPace called after the next collection. Go has no hook for that, so it makes a piece
// of garbage with a cleanup, which runs when the garbage has been collected.
func paceAfterNextCollection() {
	garbage := new([32]byte) // a tiny object could share its memory with live ones, and never be collected
	runtime.AddCleanup(garbage, adjustPace, struct{}{})
}

// adjustPace sets the growth that suits the memory in use, and arranges to be called again.
func adjustPace(struct{}) {
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(samples)
	liveBytes := samples[0].Value.Uint64()

	if liveBytes > largeHeap {
		debug.SetGCPercent(largeGrowth)
	} else {
		debug.SetGCPercent(usualGrowth)
	}
	paceAfterNextCollection()
}
