package spec

import (
	"fmt"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file reads the [[process]] tables.

const (
	defaultMaxSteps, mostMaxSteps = 10_000_000, 1_000_000_000_000_000
	maxProcesses                  = 50
)

var (
	// processRemedies are for the words that other languages have for its keys.
	processRemedies = map[string]string{
		"while": "write the condition for stopping, under until", "stop": "write it under until", "state": "write the state's first values under start",
		"init": "write it under start", "initial": "write it under start", "update": "write it under next", "name": "remove it: other formulas use the names of the state",
	}
)

func (l *loader) readProcesses() {
	entries := l.fields.Get("process").AsList()
	if !l.within(float64(len(entries)), maxProcesses, "the number of processes", l.fields.Get("process"), "split the file") {
		return
	}
	for i, entry := range entries {
		name := "the process"
		if len(entries) > 1 {
			name = fmt.Sprint("process ", i+1)
		}
		if before := l.log.Errors(); l.read.Expect(entry, document.Table, "a process", `[[process]], and then start = { x = 0 }`) {
			if p := l.readProcess(name, entry); l.log.Errors() == before {
				l.model.Processes = append(l.model.Processes, p)
				l.experiment.Description.Processes = append(l.experiment.Description.Processes, describeProcess(p))
			}
		}
	}
}

func (l *loader) readProcess(name string, table *document.Value) *compiler.Process {
	before := l.log.Errors()
	fields := l.read.Fields(table)
	fields.Allow(keys.Process, "a process", func(key string) string {
		if remedy, known := processRemedies[key]; known {
			return remedy
		}
		return setting.Slipped(key, "[[process]]")
	})
	names := func(key, example string) []compiler.Definition {
		return l.read.Definitions(fields.Get(key), key, example)
	}
	single := func(key string) compiler.Definition {
		if v := fields.Get(key); v != nil {
			return compiler.Definition{Name: key, At: v.At, Formula: l.read.Formula(v)}
		}
		return compiler.Definition{}
	}
	p := &compiler.Process{
		Place: formula.Place{At: table.At}, Name: name, Steps: single("steps"), Until: single("until"), Count: l.readCount(fields.Get("count")),
		Start: names("start", "x = 0"), Draw: names("draw", `z = "normal(0, 1)"`), Let: names("let", `y = "x + z"`), Next: names("next", `x = "x + z"`),
	}
	for _, key := range keys.Process.Only(keys.Factors.Names()).Names() {
		if factor := single(key); factor.Name != "" {
			p.Factors = append(p.Factors, factor)
		}
	}
	if p.MaxSteps = l.read.Count(fields.Get("max_steps"), "max_steps", defaultMaxSteps, mostMaxSteps); l.log.Errors() == before {
		l.checkProcess(p)
	}
	return p
}

func (l *loader) readCount(v *document.Value) compiler.Definition {
	switch {
	case v == nil:
	case v.Kind != document.Text || !formula.IsName(v.Text):
		l.log.Add(source.Errorf(v.At, "count is a name for the step's number").Fix(`write count = "k"; the number of steps to take goes under steps`))
	default:
		return compiler.Definition{Name: v.Text, At: v.At}
	}
	return compiler.Definition{}
}

// checkProcess finds the faults that need no formula to be evaluated.
func (l *loader) checkProcess(p *compiler.Process) {
	var state []string
	for _, d := range p.Start {
		state = append(state, d.Name)
	}
	switch {
	case len(p.Start) == 0:
		l.log.Add(source.Errorf(p.At, "%s has no state", p.Name).Fix("add start = { x = 0 }"))
	case p.Steps.Name == "" && p.Until.Name == "":
		l.log.Add(source.Errorf(p.At, "nothing stops %s", p.Name).Fix(`add steps = 100, or a condition such as until = "%s > 10"`, state[0]))
	case len(p.Next) == 0 && len(p.Factors) == 0:
		l.log.Add(source.Errorf(p.At, "nothing changes the state of %s", p.Name).Fix(`add next = { %s = "%[1]s + 1" }`, state[0]))
	}
	for _, d := range p.Next {
		if len(state) > 0 && !slices.Contains(state, d.Name) {
			problem := source.Errorf(d.At, "%s stands under next, but is no part of the state", d.Name).Fix("give it a first value under start, or if it lasts for one step, move it under let")
			if remedy := slippedFromProcess(d.Name); remedy != "" {
				problem = problem.Fix("%s", remedy)
			}
			l.log.Add(problem.Suggest(d.Name, state))
		}
	}
}

// slippedFromProcess returns the remedy for a key of a process that stands under one of its tables, and "" for any other.
func slippedFromProcess(key string) string {
	if !keys.Process.Has(setting.Keyword(key)) {
		return setting.Slipped(key, "[process.next]")
	}
	return "move it up, to just below [[process]]: every line after [process.next] belongs to that table"
}

func describeProcess(p *compiler.Process) results.Process {
	return results.Process{
		Start: describe(p.Start), Draw: describe(p.Draw), Let: describe(p.Let), Next: describe(p.Next), Factors: describe(p.Factors),
		Steps: p.Steps.Text, Until: p.Until.Text, Count: p.Count.Name,
	}
}
