package caution

import (
	"fmt"

	"github.com/mcrun/mcrun/pkg/results"
)

// This file puts a warning's message together. Its two parts have different readers.
//
// The fact is for whoever reads the report: what was seen, and what that means for the estimate. Its first sentence
// must stand alone, for a warning that is expected is told by that only. The advice is for whoever runs mcrun, and
// stays out of a report that is handed in.

// Advice is one or more sentences that tell the user what to do, or that name the keys of a file.
type Advice string

// Advicef is fmt.Sprintf for advice.
func Advicef(format string, args ...any) Advice {
	return Advice(fmt.Sprintf(format, args...))
}

// New returns a warning whose message is the fact and then the advice.
func New(code results.Code, fact string, advice Advice) results.Warning {
	return results.Warning{Code: code, Message: fact + " " + string(advice), Advice: string(advice)}
}

// WithFact returns a warning with a further sentence at the end of its fact, and so before its advice.
func WithFact(w results.Warning, sentence string) results.Warning {
	return New(w.Code, w.Fact()+" "+sentence, Advice(w.Advice))
}

// WithAdvice returns a warning with a further sentence at the end of its advice.
func WithAdvice(w results.Warning, sentence Advice) results.Warning {
	return New(w.Code, w.Fact(), Advice(w.Advice)+" "+sentence)
}
