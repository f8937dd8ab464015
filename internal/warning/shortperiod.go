package warning

import "github.com/mcrun/mcrun/pkg/results"

// shortPeriod is raised by a method with a generator of the user's own.
var shortPeriod = Kind{
	Code: results.ShortPeriod, gravity: 0, Doubts: true, Label: "short period",
	One: "uses its random numbers more than once", Several: "use their random numbers more than once",
}
