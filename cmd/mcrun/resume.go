package main

import (
	"errors"
	"fmt"

	"github.com/mcrun/mcrun/internal/store/checkpoint"
	"github.com/mcrun/mcrun/internal/text/digits"
)

// resumable is an error of run, with the command that goes on from there.
type resumable struct {
	error
	again string
}

func (r resumable) Unwrap() error { return r.error }

// describeInterruption says what an interrupted command has kept, and how to go on.
func describeInterruption(err error) string {
	told := "interrupted; earlier results are untouched"
	if stopped, ok := errors.AsType[*checkpoint.Interrupted](err); ok {
		switch stopped.Kept {
		case 0:
			told += ", and no trial was kept"
		case stopped.Total:
			told += ", and all trials are kept"
		default:
			told += fmt.Sprintf(", and %s of %s trials are kept", digits.Count(int64(stopped.Kept)), digits.Count(int64(stopped.Total)))
		}
	}
	if r, ok := errors.AsType[resumable](err); ok {
		told += "\n    go on with: " + r.again
	}
	return told
}
