package trial

import (
	"context"
	"sync"
)

// Team lends a trial the workers that have nothing else to do.
type Team interface {
	// Size is the most workers that may join in.
	Size() int
	// Each calls do for every index below count, in any order and on any goroutines, and waits.
	Each(count int, do func(index int))
	// Wait calls a function that blocks, and meanwhile lets its own worker help with other trials.
	Wait(block func())
	// Spent reports evaluations, for the progress display. Any goroutine may call it.
	Spent(evaluations int64)
	// Underway reports a change in the part of some long evaluations that is done. In the end the changes add up to 0.
	Underway(evaluations float64)
}

// Lock locks a mutex that another trial may hold for long, while it prepares what both need.
func Lock(mutex *sync.Mutex, team Team) {
	if !mutex.TryLock() {
		team.Wait(mutex.Lock)
	}
}

// Alone is the Team of a goroutine that has no help.
type Alone struct{}

// Size implements Team.
func (Alone) Size() int { return 1 }

// Each implements Team.
func (Alone) Each(count int, do func(index int)) {
	for index := range count {
		do(index)
	}
}

// Wait implements Team.
func (Alone) Wait(block func()) { block() }

// Spent implements Team.
func (Alone) Spent(int64) {}

// Underway implements Team.
func (Alone) Underway(float64) {}

// Uncounted is a Team that keeps evaluations out of the progress display.
type Uncounted struct{ Team }

// Spent implements Team.
func (Uncounted) Spent(int64) {}

// Underway implements Team.
func (Uncounted) Underway(float64) {}

// Workers share out tasks that do not depend on one another, such as whole trials.
type Workers interface {
	// Each calls do for every index below count, in any order and on any goroutines, and waits.
	// It gives each call a team for the trials that it runs. After an error, such as that of ctx, some calls may not
	// have been made.
	Each(ctx context.Context, count int, do func(index int, team Team)) error
}

// OneWorker is Workers that do all on the calling goroutine.
type OneWorker struct{}

// Each implements Workers.
func (OneWorker) Each(ctx context.Context, count int, do func(index int, team Team)) error {
	for index := 0; index < count && ctx.Err() == nil; index++ {
		do(index, Alone{})
	}
	return ctx.Err()
}
