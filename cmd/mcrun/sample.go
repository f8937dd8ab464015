package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/study/sample"
	"github.com/mcrun/mcrun/internal/trial"
)

func newSampleCommand() *cobra.Command {
	var flags overrideFlags
	var output outputFile
	var methodName, draws string
	command := &cobra.Command{
		Use:     "sample FILE",
		Short:   "Print a method's draws, let values and weights as CSV",
		Example: "  mcrun sample tail.toml --n 1000 --method importance -o draws.csv",
		Args:    needFiles,

		ValidArgsFunction: completeExperiments,
		RunE: onExperiments(func(command *cobra.Command, paths []string) error {
			if len(paths) > 1 {
				return usageError(command, fmt.Errorf("name one experiment, not %d", len(paths)))
			}
			inputs, err := flags.loadAll(command, paths)
			if err != nil {
				return err
			} else if lab := inputs[0].lab; lab != nil {
				return fmt.Errorf("%s is a lab, and draws are of one experiment: run it, and name %s", paths[0], filepath.Join(defaultOutput, lab.Name, "LABEL", "experiment.toml"))
			}
			e := (*model.Handle)(inputs[0].experiment).Open()
			return output.write(command, slices.Concat(paths, e.DataPaths), func(out io.Writer) error {
				return writeSample(command, out, e, methodName, draws)
			})
		}),
	}
	flags.registerProblem(command)
	output.register(command)
	command.Flags().StringVar(&draws, "n", "", "the `count` of draws (default the experiment's n)")
	command.Flags().StringVar(&methodName, "method", "plain", "draw as the method of this `name` does")
	return command
}

func writeSample(command *cobra.Command, to io.Writer, e *model.Experiment, methodName, drawsFlag string) error {
	stream, err := sample.Of(e, methodName)
	if err != nil {
		return err
	}
	if drawsFlag != "" {
		if stream.N, err = parseCount(drawsFlag, "--n", setting.MaxBudget); err != nil {
			return usageError(command, err)
		}
	}
	out, started := bufio.NewWriter(to), false
	err = stream.Each(command.Context(), func(block trial.Block) error {
		if !started {
			started = true
			fmt.Fprintln(out, strings.Join(sampleHeader(block.Names), ","))
		}
		return writeDraws(out, block)
	})
	if _, failed := errors.AsType[sample.Failure](err); err != nil && !failed {
		return err
	}
	if err = cmp.Or(err, out.Flush()); err != nil {
		return failure{err}
	}
	return nil
}

// sampleHeader adds the weight's columns, under names that no variable has. Names of formulas never need quotes.
func sampleHeader(names []string) []string {
	header := slices.Clone(names)
	for _, name := range []string{"weight", "log_weight"} {
		for slices.Contains(names, name) {
			name += "_"
		}
		header = append(header, name)
	}
	return header
}

func writeDraws(out *bufio.Writer, block trial.Block) error {
	for i, logWeight := range block.LogWeights {
		line := out.AvailableBuffer()
		for _, column := range block.Columns {
			line = append(appendNumber(line, column[i]), ',')
		}
		line = append(appendNumber(line, special.Exp(logWeight)), ',')
		if _, err := out.Write(append(appendNumber(line, logWeight), '\n')); err != nil {
			return err
		}
	}
	return nil
}

// appendNumber spells infinities as R and NumPy read them.
func appendNumber(line []byte, x float64) []byte {
	if math.IsInf(x, 1) {
		return append(line, "Inf"...)
	}
	return strconv.AppendFloat(line, x+0, 'g', -1, 64)
}
