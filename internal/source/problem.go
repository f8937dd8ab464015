package source

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// Problem is an error or a warning about a place in the input.
type Problem struct {
	At      Pos
	Message string
	Remedy  string
	Warning bool
}

// Errorf returns an error at a place.
func Errorf(at Pos, format string, args ...any) *Problem {
	return &Problem{At: at, Message: fmt.Sprintf(format, args...)}
}

// Warningf returns a warning at a place.
func Warningf(at Pos, format string, args ...any) *Problem {
	return &Problem{At: at, Message: fmt.Sprintf(format, args...), Warning: true}
}

// Fix sets what the user should do about the problem.
func (p *Problem) Fix(format string, args ...any) *Problem {
	p.Remedy = fmt.Sprintf(format, args...)
	return p
}

// Suggest makes the remedy the candidate nearest to word, if one is near.
func (p *Problem) Suggest(word string, candidates []string) *Problem {
	if nearest, ok := Nearest(word, candidates); ok {
		return p.Fix("did you mean %s?", nearest)
	}
	return p
}

func (p *Problem) Error() string { return p.Message }

// Catch is deferred to turn a panic with a *Problem into the error *err.
// It lets deeply recursive passes give up at the first fault, as go/parser does.
func Catch(err *error) {
	switch recovered := recover().(type) {
	case nil:
	case *Problem:
		*err = recovered
	default:
		panic(recovered)
	}
}

// Log collects problems, so that one pass over a file reports all of them.
type Log struct {
	// Context goes before the message of each problem that is new.
	Context string

	problems []Problem
	seen     map[Problem]bool
	errors   int
}

// Add records err, if there is one, and reports whether there was. A fault that
// is met several times, as by several methods, is listed once.
func (l *Log) Add(err error) bool {
	if err == nil {
		return false
	}
	problem, ok := errors.AsType[*Problem](err)
	if !ok {
		problem = &Problem{Message: err.Error()}
	}
	if !problem.Warning {
		l.errors++
	}
	if l.seen == nil {
		l.seen = map[Problem]bool{}
	}
	if !l.seen[*problem] {
		l.seen[*problem] = true
		l.problems = append(l.problems, *problem)
		l.problems[len(l.problems)-1].Message = l.Context + problem.Message
	}
	return true
}

// Errors counts the errors added so far, repeats included.
func (l *Log) Errors() int { return l.errors }

// Problems returns the problems in the order of their places.
func (l *Log) Problems() []Problem {
	return slices.SortedStableFunc(slices.Values(l.problems), func(a, b Problem) int {
		return cmp.Compare(a.At.Offset, b.At.Offset)
	})
}
