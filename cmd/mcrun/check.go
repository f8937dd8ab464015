package main

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/results"
)

func newCheckCommand() *cobra.Command {
	var flags overrideFlags
	command := &cobra.Command{
		Use:   "check FILE...",
		Short: "Report every error and warning, and what would run, without running",
		Args:  needFiles,

		ValidArgsFunction: completeExperiments,
		RunE: onExperiments(func(command *cobra.Command, paths []string) error {
			inputs, err := flags.loadAll(command, paths)
			for i, in := range inputs {
				if in.experiment != nil {
					describe(command.OutOrStdout(), paths[i], (*model.Handle)(in.experiment).Open())
				} else if in.lab != nil {
					fmt.Fprintf(command.OutOrStdout(), "%s: ok\n", plaintext.Line(paths[i]))
					for _, e := range in.lab.Experiments {
						describe(command.OutOrStdout(), paths[i]+": "+e.Label, (*model.Handle)(e.Experiment).Open())
					}
				}
			}
			return err
		}),
	}
	flags.register(command)
	return command
}

func summarizeProcess(p results.Process) string {
	var state []string
	for _, d := range p.Start {
		state = append(state, d.Name)
	}
	text := strings.Join(state, ", ")
	if p.Steps != "" {
		text += ", for " + p.Steps + " steps"
	}
	if p.Until != "" {
		text += ", until " + p.Until
	}
	return text
}

func describe(w io.Writer, path string, experiment *model.Experiment) {
	e := &experiment.Description
	item := func(label, text string) { fmt.Fprintf(w, "  %-10s %s\n", label, plaintext.Line(text)) }
	fmt.Fprintf(w, "%s: ok\n", plaintext.Line(path))
	for _, integrand := range e.Integrands {
		key := "integrand"
		if integrand.Summary {
			key = "estimate"
		}
		switch integrand.Element {
		case 0:
			item(key, integrand.Name+" = "+integrand.Formula)
		case 1:
			item(key, fmt.Sprintf("%s = %s, a curve of %d", integrand.Curve, integrand.Formula, integrand.Length))
		}
	}
	for _, value := range experiment.Points[0].Values {
		item("constant", value.Name+" = "+value.Formula)
	}
	for _, variable := range e.Target {
		item("variable", variable.Name+" ~ "+variable.Formula)
	}
	for _, factor := range e.Factors {
		item("factor", factor.Name+" = "+factor.Formula)
	}
	for _, p := range e.Processes {
		item("process", summarizeProcess(p))
	}
	for _, method := range e.Methods {
		text := method.Name
		if kinds := strings.Join(method.Kinds, "+"); kinds != method.Name {
			text += ": " + kinds
		}
		if method.Deterministic {
			text += " (not random: one trial)"
		}
		if method.Name == e.Baseline && len(e.Methods) > 1 {
			text += " (the baseline)"
		}
		item("method", text)
	}
	for _, h := range experiment.Points[0].Histograms {
		item("histogram", strings.TrimSuffix(h.Of.Text+" against "+h.Against, " against "))
	}
	for _, p := range experiment.Points[0].Plots {
		var names []string
		for _, layer := range p.Layers {
			names = append(names, layer.Name)
		}
		item("plot", strings.Join(names, ", "))
	}
	claims := 0
	for _, point := range experiment.Points {
		claims += len(point.Expectations)
	}
	for _, axis := range e.Sweep {
		if axis.Labels != nil {
			item("sweep", axis.Name+" over "+source.Join(axis.Labels, "and"))
			continue
		}
		item("sweep", fmt.Sprintf("%s over %d values, from %s to %s", axis.Name, len(axis.Values), label.Value(slices.Min(axis.Values)), label.Value(slices.Max(axis.Values))))
	}
	if claims > 0 {
		item("expect", fmt.Sprint("claims to test: ", claims))
	}
	for _, note := range e.Notes {
		item("note", note)
	}
	if len(e.Methods) == 0 {
		return
	}
	var total int64
	for _, n := range e.N {
		for _, method := range e.Methods {
			if total += n; !method.Deterministic {
				total += n * int64(e.Replicates-1)
			}
		}
		item("trials", digits.Count(int64(e.Replicates))+" of each method at n = "+digits.Count(n))
	}
	all := digits.Count(total * int64(len(experiment.Points)))
	if e.Tolerance != nil {
		all = "at most " + all
	}
	item("in all", fmt.Sprintf("%s evaluations, from seed %d", all, e.Seed))
}
