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

// paceAfterNextCollection makes a piece of garbage, whose cleanup runs when that has been collected.
func paceAfterNextCollection() {
	runtime.AddCleanup(new([32]byte), func(struct{}) {
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(live)
		if live[0].Value.Uint64() > largeHeap {
			debug.SetGCPercent(largeGrowth)
		} else {
			debug.SetGCPercent(usualGrowth)
		}
		paceAfterNextCollection()
	}, struct{}{})
}
