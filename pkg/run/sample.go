package run

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/study/sample"
	"github.com/mcrun/mcrun/internal/system/interrupt"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/spec"
)

// maxSampled is the most numbers that Sample keeps, which take 2 GiB.
// A program cannot recover from running out of memory, so more are refused.
const maxSampled = 1 << 28

// SampleOptions says what to draw. The zero value draws as mcrun sample does without flags.
type SampleOptions struct {
	// Method is the name of one of the experiment's methods. "" means plain.
	Method string
	// N is the count of draws. 0 means the experiment's n, or the least of several.
	N int64
}

// Draws is a table with a row for each draw.
type Draws struct {
	// Names labels the columns: the variables and then the let values, with z[1], z[2] and so on for a vector.
	Names []string
	// Columns[j][i] is the value of Names[j] in draw i. It is NaN where a formula is undefined.
	Columns [][]float64
	// LogWeights has the logarithm of each draw's weight, which makes the draws stand for the target.
	LogWeights []float64
}

// Sample returns the draws that mcrun sample prints, all in memory. It refuses more than 2²⁸ numbers.
// A swept name needs one value, which spec.WithParam gives it. If ctx ends first, the error wraps ctx's.
func Sample(ctx context.Context, experiment *spec.Experiment, options SampleOptions) (*Draws, error) {
	e, err := open(experiment)
	if err != nil {
		return nil, err
	}
	stream, err := sample.Of(e, cmp.Or(options.Method, "plain"))
	if err != nil {
		return nil, err
	}
	if options.N < 0 || options.N > setting.MaxBudget {
		const message = "run: N must be from 1 to the limit of %g, or 0 for the experiment's n"
		return nil, fmt.Errorf(message, float64(setting.MaxBudget))
	}
	stream.N = cmp.Or(options.N, stream.N)

	return interrupt.Await(ctx, func() (*Draws, error) {
		draws := &Draws{}
		keep := func(block trial.Block) error { return draws.add(block, stream.N) }
		err := withoutPanic(ctx, func() error { return stream.Each(ctx, keep) })
		if err != nil {
			return nil, err
		}
		return draws, nil
	})
}

// add appends a block to the table. It refuses if the whole sample, of n draws, would be too large.
func (d *Draws) add(block trial.Block, n int64) error {
	numbersPerDraw := int64(len(block.Columns) + 1) // with the log-weight
	most := maxSampled / numbersPerDraw
	if n > most {
		return fmt.Errorf("run: %s draws are too many to keep in memory: "+
			"ask for at most %s, or stream them with mcrun sample", digits.Count(n), digits.Count(most))
	}

	if d.Columns == nil {
		d.Names = slices.Clone(block.Names)
		d.Columns = make([][]float64, len(block.Columns))
	}
	for j, column := range block.Columns {
		d.Columns[j] = append(d.Columns[j], column[:len(block.LogWeights)]...)
	}
	d.LogWeights = append(d.LogWeights, block.LogWeights...)
	return nil
}
