// Package search looks for what no trial can show. A standard error speaks only for the kind of draws that have been
// seen, so a method that never meets some region is wrong with every sign of being right.
//
//	Support            points that the proposal cannot draw at all          support.go
//	Search.Unseen      values beyond those that the draws have met           unseen.go, prober.go
//	                   whole modes or causes that a row lacks                recount.go
//	Search.Parts       the modes of a target and the causes of an event      parts.go
//	Search.Improper    a target without a finite integral                    improper.go
//	Ties               comparisons that rounding decides                     ties.go
//
// Most of them see the problem in normal scores (scored.go, formulas.go), where package explore can search it. Their
// draws are the same for every seed, and cost no part of a budget.
package search

import (
	"sync"

	"github.com/mcrun/mcrun/internal/method"
)

const (
	// leastSearchWork is the operations that a search may take, however small the run is.
	leastSearchWork = 1 << 26
	// workPerScore is about the operations that turn a score into a uniform.
	workPerScore = 10
	// searchLanes points are computed at a time.
	searchLanes = 256
	// cloudSize is the number of points on each level of a descent, and of the ordinary draws that show what is usual.
	cloudSize = 128
	// scatterDraws is the most that a search without a guide takes.
	scatterDraws = 2048
	// A condition is rare if under rareShare of the ordinary draws meet it.
	rareShare = 1.0 / 16
	// A rough finding must be confirmed by a fresh search, with recheckEffort times as many points.
	recheckEffort = 4

	// none is the index of what is not there.
	none = -1
)

// Search holds the searches of one method's rows. It is safe for concurrent use.
type Search struct {
	problem *method.Problem
	weigher method.Weigher
	// structures has, by integrand, a func() structure that searches only once.
	structures sync.Map
	improper   func() string
}

// New returns one that has searched nothing yet. weigher is nil for a method whose draws follow the target.
func New(problem *method.Problem, weigher method.Weigher) *Search {
	s := &Search{problem: problem, weigher: weigher}
	s.improper = sync.OnceValue(s.findImproper)
	return s
}
