// Package auto is the kind that lets mcrun choose the method.
//
// It compiles as plain sampling, so that the file is checked like any other. Before the trials, package settle holds a
// tournament for each of its jobs, and the winner runs in its place.
package auto

import (
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/pipeline"
)

// Kind is the entry for the table of kinds.
var Kind = method.Kind{
	Name: "auto",
	Slot: method.AloneSlot,
	Summary: "Holds a tournament among the methods that need no input, " +
		"and then runs the one with the least error that is not in doubt. " +
		"The tournament has random numbers of its own, so that its choice biases nothing.",
	Parse: func(method.Parser) method.Builder { return options{} },
}

type options struct{}

// Build implements method.Builder.
func (options) Build(setup *method.Setup, _ method.Method) method.Method {
	return standIn{&pipeline.Recipe{Setup: setup}}
}

// standIn is plain sampling with the account of a winner that is not known yet.
type standIn struct{ *pipeline.Recipe }

// Bootstraps implements method.Bootstrapper. Most winners' draws are not independent.
func (standIn) Bootstraps() bool { return false }

// Describe implements method.Method.
func (standIn) Describe(a *typeset.Account) {
	a.Weighted = true
	a.Estimator = `\hat{I}_{\text{winner}}`
}
