package program

// DefaultBackend is set by package schedule, for NewGraph.
var DefaultBackend Backend

// NewGraph is about to go. Call schedule.NewGraph.
func NewGraph() *Graph { return New(DefaultBackend) }
