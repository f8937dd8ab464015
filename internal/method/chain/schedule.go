package chain

import "math"

const (
	// maxBatches are long enough to be nearly independent, and enough for a steady standard error.
	maxBatches = 32
	// leastKept evaluations follow the burn-in.
	leastKept = 4
)

// Schedule shares out a chain's budget:
//
//	0 ── search for a start ── Searched ── moves that do not count ── BurnIn ── batch ── batch ── … ── n
type Schedule struct {
	// Searched counts the evaluations that have found the start.
	Searched int64
	// BurnIn counts those, and the moves that do not count.
	BurnIn int64

	// batches is an even number, so that the chain has two equal halves to compare.
	batches int64
	// batchLength is the evaluations of each.
	batchLength int64
}

// newSchedule cuts what follows a burn-in into batches. What is left over lengthens the burn-in.
func newSchedule(n, searched, burnIn int64) Schedule {
	kept := max(leastKept, n-burnIn)
	evenRoot := int64(math.Sqrt(float64(kept))) / 2 * 2
	batches := min(maxBatches, evenRoot)
	length := kept / batches
	return Schedule{Searched: searched, BurnIn: n - batches*length, batches: batches, batchLength: length}
}

// Kept counts the evaluations after the burn-in.
func (s Schedule) Kept() int64 {
	return s.batches * s.batchLength
}

// leftInBatch counts the evaluations from one after the burn-in, itself included, to the end of its batch.
func (s Schedule) leftInBatch(evaluation int64) int64 {
	return s.batchLength - (evaluation-s.BurnIn)%s.batchLength
}

// halfOf returns 0 or 1, for an evaluation after the burn-in.
func (s Schedule) halfOf(evaluation int64) int {
	batch := (evaluation - s.BurnIn) / s.batchLength
	return int(2 * batch / s.batches)
}
