package render

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/results"
)

// closing says how to repeat a lab.
func (l *Lab) closing() string {
	if l.anyPending() || l.Labels() == nil {
		return ""
	}
	var seeds []string
	numerics := 0
	for _, label := range l.Labels() {
		seed := strconv.FormatInt(l.Results[label].Experiment.Seed, 10)
		if !slices.Contains(seeds, seed) {
			seeds = append(seeds, seed)
		}
		numerics = max(numerics, l.Results[label].Numerics)
	}
	noun := "seed"
	if len(seeds) > 1 {
		noun = "seeds"
	}
	return fmt.Sprintf("## Reproducing this report\n\nmcrun %s wrote this report, from trials with the %s %s. Each experiment has a folder beside it, with its full report. "+
		"In the lab's folder, `mcrun verify .` confirms the computed numbers, and any mcrun with numerics version %d gives the same with %s.",
		plaintext.Markdown(l.Version), noun, source.Join(seeds, "and"), numerics, l.commands())
}

// Flags returns all that the blocks had, and whether one run of the lab with them gives each block its own.
func (l *Lab) Flags() (all []string, isOneRun bool) {
	for _, label := range l.Labels() {
		for _, flag := range l.Results[label].Experiment.Overrides {
			if !slices.Contains(all, flag) {
				all = append(all, flag)
			}
		}
	}
	differs := func(label string) bool { return lacksAFlag(&l.Results[label].Experiment, all) }
	return all, !slices.ContainsFunc(l.Labels(), differs)
}

// commands returns the one that repeats the lab. If its blocks were run one by one with different flags, it returns one for each.
func (l *Lab) commands() string {
	all, isOneRun := l.Flags()
	if isOneRun {
		return plaintext.Code(command("lab.md", all))
	}
	var each []string
	for _, label := range l.Labels() {
		each = append(each, plaintext.Code(command(label+"/experiment.toml", l.Results[label].Experiment.Overrides)))
	}
	return source.Join(each, "and") + ", for **the blocks were run with different flags**"
}

// lacksAFlag reports whether one of some flags applies to an experiment, and was not given to it. --set applies to those that have the name.
func lacksAFlag(e *results.Experiment, flags []string) bool {
	return slices.ContainsFunc(flags, func(flag string) bool {
		setting, isSet := strings.CutPrefix(flag, "--set=")
		name, _, _ := strings.Cut(setting, "=")
		hasName := slices.ContainsFunc(e.Params, func(p results.Definition) bool { return p.Name == name }) ||
			slices.ContainsFunc(e.Sweep, func(a results.Axis) bool { return a.Name == name })
		return (!isSet || hasName) && !slices.Contains(e.Overrides, flag)
	})
}
