package spec

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/keyword"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file reads the [[process]] tables.

const (
	defaultMaxSteps = 10_000_000
	// mostMaxSteps can still be counted exactly in a float64.
	mostMaxSteps = 1_000_000_000_000_000
	maxProcesses = 50
)

// processRemedies are for the words that other languages have for a process's keys.
var processRemedies = map[string]string{
	"while":   "write the condition for stopping, under until",
	"stop":    "write it under until",
	"state":   "write the state's first values under start",
	"init":    "write it under start",
	"initial": "write it under start",
	"update":  "write it under next",
	"name":    "remove it: other formulas use the names of the state",
}

// readProcesses reports whether they are all sound.
func (l *loader) readProcesses() bool {
	errorsBefore := l.log.Errors()
	l.read.Scope = l.scopeWithoutSweep("max_steps")
	entries := l.fields.Get("process").AsList()
	if !l.within(
		limit{
			count:  float64(len(entries)),
			most:   maxProcesses,
			what:   "the number of processes",
			key:    "process",
			remedy: "split the file",
		},
	) {
		return false
	}

	for i, entry := range entries {
		name := "the process"
		if len(entries) > 1 {
			name = fmt.Sprint("process ", i+1)
		}
		p := l.readProcess(name, entry)
		if p != nil {
			l.model.Processes = append(l.model.Processes, p)
			l.experiment.Description.Processes = append(l.experiment.Description.Processes, describeProcess(p))
		}
	}
	return l.log.Errors() == errorsBefore
}

// readProcess returns nil after a fault.
func (l *loader) readProcess(name string, table *document.Value) *compiler.Process {
	errorsBefore := l.log.Errors()
	if !l.read.Expect(table, document.Table, "a process", `[[process]], and then start = { x = 0 }`) {
		return nil
	}
	fields := l.read.Fields(table)
	fields.Allow(keys.Process, "a process", explainProcessKey)

	p := &compiler.Process{
		Place:    formula.Place{At: table.At},
		Name:     name,
		Steps:    l.readKeyedFormula(fields, "steps"),
		Until:    l.readKeyedFormula(fields, "until"),
		Count:    l.readStepCounter(fields.Get("count")),
		Start:    l.read.Definitions(fields.Get("start"), "start", "x = 0"),
		Draw:     l.read.Definitions(fields.Get("draw"), "draw", `z = "normal(0, 1)"`),
		Let:      l.read.Definitions(fields.Get("let"), "let", `y = "x + z"`),
		Next:     l.read.Definitions(fields.Get("next"), "next", `x = "x + z"`),
		MaxSteps: l.read.Count(fields.Get("max_steps"), "max_steps", defaultMaxSteps, mostMaxSteps),
	}
	for _, key := range keys.Factors.Names() {
		if keys.Process.Has(key) && fields.Get(key) != nil {
			p.Factors = append(p.Factors, l.readKeyedFormula(fields, key))
		}
	}

	if l.log.Errors() == errorsBefore {
		l.checkProcess(p)
	}
	if l.log.Errors() > errorsBefore {
		return nil
	}
	return p
}

func explainProcessKey(key string) string {
	return cmp.Or(processRemedies[key], setting.Slipped(key, "[[process]]"))
}

// readKeyedFormula returns the formula under a key, named by that key. If it is absent, the definition has no name.
func (l *loader) readKeyedFormula(fields setting.Fields, key string) compiler.Definition {
	v := fields.Get(key)
	if v == nil {
		return compiler.Definition{}
	}
	return compiler.Definition{Name: key, At: v.At, Formula: l.read.Formula(v)}
}

// readStepCounter reads the key count, which names the step's number. If it is absent, the definition has no name.
func (l *loader) readStepCounter(v *document.Value) compiler.Definition {
	if v == nil {
		return compiler.Definition{}
	}
	if v.Kind != document.Text || !formula.IsName(v.Text) {
		l.log.Add(source.Errorf(v.At, "count is a name for the step's number").
			Fix(`write count = "k"; the number of steps to take goes under steps`))
		return compiler.Definition{}
	}
	return compiler.Definition{Name: v.Text, At: v.At}
}

// checkProcess finds the faults that need no formula to be evaluated.
func (l *loader) checkProcess(p *compiler.Process) {
	var state []string
	for _, d := range p.Start {
		state = append(state, d.Name)
	}
	switch {
	case len(state) == 0:
		l.log.Add(source.Errorf(p.At, "%s has no state", p.Name).Fix("add start = { x = 0 }"))
		return
	case p.Steps.Name == "" && p.Until.Name == "":
		l.log.Add(source.Errorf(p.At, "nothing stops %s", p.Name).
			Fix(`add steps = 100, or a condition such as until = "%s > 10"`, state[0]))
	case len(p.Next) == 0 && len(p.Factors) == 0:
		l.log.Add(source.Errorf(p.At, "nothing changes the state of %s", p.Name).
			Fix(`add next = { %s = "%[1]s + 1" }`, state[0]))
	}

	for _, d := range p.Next {
		if slices.Contains(state, d.Name) {
			continue
		}
		const usualRemedy = "give it a first value under start, or if it lasts for one step, move it under let"
		l.log.Add(source.Errorf(d.At, "%s stands under next, but is no part of the state", d.Name).
			Fix("%s", cmp.Or(slippedUnderNext(d.Name), usualRemedy)).
			Suggest(d.Name, state))
	}
}

// slippedUnderNext returns the remedy for a key of the process or of the file that stands under [process.next], and ""
// for any other.
func slippedUnderNext(key string) string {
	if keys.Process.Has(keyword.Key(key)) {
		return "move it up, to just below [[process]]: every line after [process.next] belongs to that table"
	}
	return setting.Slipped(key, "[process.next]")
}

func describeProcess(p *compiler.Process) results.Process {
	return results.Process{
		Start:   describe(p.Start),
		Draw:    describe(p.Draw),
		Let:     describe(p.Let),
		Next:    describe(p.Next),
		Factors: describe(p.Factors),
		Steps:   p.Steps.Text,
		Until:   p.Until.Text,
		Count:   p.Count.Name,
	}
}
