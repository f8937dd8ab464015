package warning

import (
	"errors"
	"math"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file is for the textbook's design of a few long runs, each of which gives one average. Student's interval is made for that,
// and holds if a run's value is nearly normal. Ten values cannot show whether it is, so some further runs are made to see.

// shapeRuns are made for that, or fewer if they are costly. They enter no estimate.
const shapeRuns = 2048

// Runs of a process come in blocks that double, and quickRuns of them are enough if their skewness is under slightSkew.
const quickRuns, slightSkew = 128, 0.6

var errSeenEnough = errors.New("the runs are nearly normal")

// drawsPerSkew times the squared skewness is the least number of values for Student's interval to cover 92 times in 100.
// Ten exponential values, whose skewness is 2, cover 90.
const drawsPerSkew = 5

// isReplication reports whether a row has that design.
func isReplication(s *summary.Row) bool {
	evaluations := s.TotalEvaluations()
	ofMeans := s.Function == nil || s.Function.OfMeans
	unweighted := (s.Traits.Plain || s.Traits.Paired) && !s.Details.ESS.Known()
	mostlyHits := s.Height == 0 && s.Hits > evaluations/2
	return ofMeans && unweighted && mostlyHits && s.Hits < summary.EnoughHits
}

// judgeReplications warns if the runs are too few for their skew.
func judgeReplications(_ *Judge, s *summary.Row) {
	if !isReplication(s) || !s.Sound() || s.Agree() {
		return
	}
	evaluations := s.TotalEvaluations()
	values := furtherValues(s)
	if len(values) < int(evaluations) { // the runs are so costly that the trials know more
		values = s.Column(func(o *trial.Outcome) float64 { return o.Estimate })
	}
	shape := stats.Describe(values)
	// The skewness of normal values has the standard error √(6/count), which is taken off once.
	skew := math.Abs(shape.Skewness) - math.Sqrt(6/shape.Count)
	needed := drawsPerSkew * skew * skew
	if !(skew > 0 && needed > evaluations) {
		return
	}
	s.Warn(results.FewHits, "There are only %s evaluations in all, and their law has a skewness of about %s. The interval of so few holds only if they are nearly normal, "+
		"as the averages of long runs are. Raise n or replicates, to %s evaluations or more.",
		whole(evaluations), digits.Significant(shape.Skewness, 2), whole(max(2*needed, summary.EnoughHits)))
}

// furtherValues draws the integrand afresh.
func furtherValues(s *summary.Row) (values []float64) {
	err := drawIntegrand(s, s.Source.Streams.Child(rng.FigureStreams), shapeRuns, func(drawn []float64) error {
		for _, x := range drawn {
			if special.IsFinite(x) {
				values = append(values, x)
			}
		}
		if len(values) >= quickRuns && math.Abs(stats.Describe(values).Skewness) < slightSkew {
			return errSeenEnough
		}
		return nil
	})
	if err != nil && !errors.Is(err, errSeenEnough) { // such a fault has escaped the trials, and is not this rule's to report
		return nil
	}
	return values
}
