package warning

import (
	"errors"
	"fmt"
	"math"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/maths/stats"
	"github.com/mcrun/mcrun/internal/summary"
	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file is for the textbook's design of a few long runs, each of which gives one average. Student's interval is
// made for that, and holds if a run's value is nearly normal. Ten values cannot show whether it is, so some further
// runs are made to see.

const (
	// shapeRuns is the number of further runs, unless they are costly.
	shapeRuns = 2048
	// quickRuns are enough if their skewness is slight. The runs of a process come in blocks that double.
	quickRuns = 128
	// slightSkewness would need only two runs.
	slightSkewness = 0.6
	// runsPerSquaredSkewness gives the least number of runs for Student's interval to cover 92 times in 100.
	// Ten exponential values, whose skewness is 2, cover 90.
	runsPerSquaredSkewness = 5
)

// isFewLongRuns reports whether a row has that design: under 100 plain values, most of which are not 0.
func isFewLongRuns(row *summary.Row) bool {
	ofMeans := row.Function == nil || row.Function.OfMeans
	unweighted := (row.Traits.Plain || row.Traits.Paired) && !row.Details.ESS.Known()
	mostlyHits := row.Height == 0 && row.Hits > row.TotalEvaluations()/2
	return ofMeans && unweighted && mostlyHits && row.Hits < summary.EnoughHits
}

// checkReplications measures the skewness γ of one run's value.
//
// When: there are under 5·γ² runs in all.
// Why: a few skewed values give too low a mean just when they give too small a spread, so the interval misses.
// What to do: make more runs.
func checkReplications(_ *Checker, row *summary.Row) {
	if !isFewLongRuns(row) || !row.Sound() || row.TrialsAgree() {
		return
	}

	runs := row.TotalEvaluations()
	values := furtherRuns(row)
	if len(values) < int(runs) {
		// The runs are so costly that the trials know more.
		values = row.PerTrial(func(o *trial.Outcome) float64 { return o.Estimate })
	}

	// The skewness of normal values has the standard error √(6/count), which is taken off once.
	shape := stats.Describe(values)
	skewness := math.Abs(shape.Skewness) - math.Sqrt(6/shape.Count)
	needed := runsPerSquaredSkewness * skewness * skewness
	if skewness > 0 && needed > runs {
		fact := fmt.Sprintf(
			"There are only %s evaluations in all, and their law has a skewness of about %s. The interval of so "+
				"few holds only if they are nearly normal, as the averages of long runs are.",
			whole(runs), digits.Significant(shape.Skewness, 2))
		enough := max(2*needed, summary.EnoughHits)
		advice := caution.Advicef("Raise n or replicates, to %s evaluations or more.", whole(enough))
		row.Warn(results.FewHits, fact, advice)
	}
}

// errSeenEnough ends the further runs early.
var errSeenEnough = errors.New("the runs are nearly normal")

// furtherRuns returns the finite values of some runs that enter no estimate.
func furtherRuns(row *summary.Row) []float64 {
	var values []float64
	key := row.Source.Streams.Child(rng.FigureStreams)
	err := drawIntegrand(row, key, shapeRuns, func(drawn []float64) error {
		for _, x := range drawn {
			if special.IsFinite(x) {
				values = append(values, x)
			}
		}
		if len(values) >= quickRuns && math.Abs(stats.Describe(values).Skewness) < slightSkewness {
			return errSeenEnough
		}
		return nil
	})

	// Any other fault has escaped the trials, and is not this rule's to report.
	if err != nil && !errors.Is(err, errSeenEnough) {
		return nil
	}
	return values
}
