package warning

import (
	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/pkg/results"
)

// Judge is the old name of Checker.
//
//go:fix inline
type Judge = Checker

// NewJudge is the old name of NewChecker.
//
//go:fix inline
func NewJudge(e *results.Experiment, rows int) *Checker { return NewChecker(e, rows) }

// Kind stands for caution.Kind, with results.Code.CastsDoubt.
type Kind struct {
	caution.Kind
	Doubts bool
}

// Kinds stands for caution.Kinds.
func Kinds() []*Kind {
	var old []*Kind
	for _, kind := range caution.Kinds() {
		old = append(old, &Kind{Kind: kind, Doubts: kind.Code.CastsDoubt()})
	}
	return old
}
