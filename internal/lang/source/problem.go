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
	// Remedy says what the user should do. It may be empty.
	Remedy string
	// Warning says that the input can be used all the same.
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
	recovered := recover()
	if recovered == nil {
		return
	}

	problem, isProblem := recovered.(*Problem)
	if !isProblem {
		panic(recovered) // a fault of mcrun, and not of the input
	}
	*err = problem
}

// maxProblems is more than anyone will read.
const maxProblems = 100

// Log collects problems, so that one pass over a file reports all of them.
type Log struct {
	// Context goes before the message of each problem that is new.
	Context string

	problems []Problem
	// seen has those problems, without their context.
	seen map[Problem]bool
	// errors counts all that were added, even if they were dropped.
	errors int
	// muted are the lines on which further problems are dropped.
	muted []mutedLine
}

// mutedLine is a line of a file, by the offsets of its start and its end.
type mutedLine struct {
	file  *File
	start int
	end   int
}

func (l *Log) isMuted(at Pos) bool {
	for _, line := range l.muted {
		if at.File == line.file && line.start <= at.Offset && at.Offset <= line.end {
			return true
		}
	}
	return false
}

// Mute drops the later problems on the line of a place, which would only repeat one that is known.
func (l *Log) Mute(at Pos) {
	start, line := LineAt(at.File.Text, at.Offset)
	l.muted = append(l.muted, mutedLine{file: at.File, start: start, end: start + len(line)})
}

// Full reports whether there are more errors than anyone will read, so that looking for others is wasted time.
func (l *Log) Full() bool { return len(l.problems) >= maxProblems && l.errors >= maxProblems }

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
	if l.seen[*problem] || l.isMuted(problem.At) {
		return true
	}

	if l.seen == nil {
		l.seen = map[Problem]bool{}
	}
	l.seen[*problem] = true

	inContext := *problem
	inContext.Message = l.Context + problem.Message
	l.problems = append(l.problems, inContext)
	return true
}

// Errors counts the errors added so far, repeats included.
func (l *Log) Errors() int { return l.errors }

// Problems returns the problems in the order of their places.
func (l *Log) Problems() []Problem {
	sorted := slices.Clone(l.problems)
	slices.SortStableFunc(sorted, func(a, b Problem) int {
		return cmp.Compare(a.At.Offset, b.At.Offset)
	})
	return sorted
}
