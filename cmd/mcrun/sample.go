package main

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/input"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/maths/special"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/study/sample"
	"github.com/mcrun/mcrun/internal/trial"
)

// sampleFlags are those of mcrun sample.
type sampleFlags struct {
	overrideFlags
	output outputFile
	method string
	draws  string
}

func newSampleCommand() *cobra.Command {
	f := &sampleFlags{}
	command := &cobra.Command{
		Use:               "sample FILE",
		Short:             "Print a method's draws, let values and weights as CSV",
		Example:           "  mcrun sample tail.toml --n 1000 --method importance -o draws.csv",
		Args:              needFiles,
		ValidArgsFunction: completeExperiments,
		RunE:              onExperiments(f.sample),
	}
	f.registerProblem(command)
	f.output.register(command)

	flags := command.Flags()
	flags.StringVar(&f.draws, "n", "", "the `count` of draws (default the experiment's n)")
	flags.StringVar(&f.method, "method", "plain", "draw as the method of this `name` does")
	return command
}

func (f *sampleFlags) sample(command *cobra.Command, paths []string) error {
	if len(paths) > 1 {
		return usageErrorf(command, "name one experiment, not %d", len(paths))
	}
	files, err := f.loadAll(command, paths)
	if err != nil {
		return err
	}
	file := files[0]
	if file.Lab != nil {
		return fmt.Errorf("%s is a lab, and draws are of one experiment: run it, and name %s",
			paths[0], filepath.Join(input.DefaultOutput, file.Name(), "LABEL", experimentFile))
	}

	experiment := input.Model(file.Experiment)
	inputs := slices.Concat(paths, experiment.DataPaths)
	return f.output.write(command, inputs, func(out io.Writer) error { return f.writeCSV(command, out, experiment) })
}

func (f *sampleFlags) writeCSV(command *cobra.Command, to io.Writer, experiment *model.Experiment) error {
	stream, err := sample.Of(experiment, f.method)
	if err != nil {
		return err
	}
	if f.draws != "" {
		stream.N, err = parseCount(f.draws, "--n", setting.MaxBudget)
		if err != nil {
			return usageError(command, err)
		}
	}

	out := bufio.NewWriter(to)
	hasHeader := false
	err = stream.Each(command.Context(), func(block trial.Block) error {
		if !hasHeader {
			fmt.Fprintln(out, strings.Join(sampleHeader(block.Names), ","))
			hasHeader = true
		}
		return writeDraws(out, block)
	})
	_, hasMethodFailed := errors.AsType[sample.Failure](err)
	if err != nil && !hasMethodFailed {
		return err
	}

	// The draws before a method's failure are printed too.
	flushErr := out.Flush()
	if hasMethodFailed {
		return failure{err}
	}
	if flushErr != nil {
		return failure{flushErr}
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
			line = appendField(line, column[i], ',')
		}
		line = appendField(line, special.Exp(logWeight), ',')
		line = appendField(line, logWeight, '\n')

		_, err := out.Write(line)
		if err != nil {
			return err
		}
	}
	return nil
}

// appendField adds a number and the character that ends it. It spells infinities as R and NumPy read them.
func appendField(line []byte, x float64, end byte) []byte {
	if math.IsInf(x, 1) {
		line = append(line, "Inf"...)
	} else {
		line = strconv.AppendFloat(line, x+0, 'g', -1, 64) // adding 0 turns −0 into 0
	}
	return append(line, end)
}
