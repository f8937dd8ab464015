// Package interrupt lets a caller stop promptly at Ctrl-C, although some work, such as compiling, cannot.
package interrupt

import (
	"context"
	"time"
)

// Grace is how long work may take to notice that its context has ended. Two in a row stay well under a second.
const Grace = 250 * time.Millisecond

// outcome is how some work has ended.
type outcome[T any] struct {
	result T
	err    error
	// panicked is the value of its panic, or nil.
	panicked any
}

// deliver ends the caller in the way in which the work has ended.
func (o outcome[T]) deliver() (T, error) {
	if o.panicked != nil {
		panic(o.panicked)
	}
	return o.result, o.err
}

// Await returns what work does, or ctx's error if work outlasts ctx by more than Grace.
// The work then goes on unwatched. A panic in it is the caller's.
func Await[T any](ctx context.Context, work func() (T, error)) (T, error) {
	finished := make(chan outcome[T], 1)
	go func() {
		var o outcome[T]
		defer func() {
			o.panicked = recover()
			finished <- o
		}()
		o.result, o.err = work()
	}()

	select {
	case o := <-finished:
		return o.deliver()
	case <-ctx.Done():
	}

	select {
	case o := <-finished:
		return o.deliver()
	case <-time.After(Grace):
		var none T
		return none, context.Cause(ctx)
	}
}
