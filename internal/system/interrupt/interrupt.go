// Package interrupt lets a caller stop promptly although some work cannot.
package interrupt

import (
	"context"
	"time"
)

// Grace is how long work may take to notice that its context has ended. Two in a row stay well under a second.
const Grace = 250 * time.Millisecond

// Await returns what work does, or ctx's error if work outlasts ctx by more than Grace. The work then goes on unwatched.
// A panic in it is the caller's.
func Await[T any](ctx context.Context, work func() (T, error)) (result T, err error) {
	finished := make(chan func() (T, error), 1)
	go func() {
		defer func() {
			if recovered := recover(); recovered != nil {
				finished <- func() (T, error) { panic(recovered) }
			}
		}()
		result, err := work()
		finished <- func() (T, error) { return result, err }
	}()
	select {
	case outcome := <-finished:
		return outcome()
	case <-ctx.Done():
	}
	select {
	case outcome := <-finished:
		return outcome()
	case <-time.After(Grace):
		return result, context.Cause(ctx)
	}
}
