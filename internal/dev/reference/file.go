// Package reference says what an experiment file means, so that the tests can hold the engine against it.
//
// It is the manual, written as the plainest program that follows it: a walk of the syntax tree, for one draw at a time,
// on ordinary numbers. It is slow on purpose. It shares the parser of formulas with mcrun, and nothing of the compiler,
// the schedule, the laws or the kernels; its mathematics is Go's and gonum's. It takes only valid files, and panics on
// others.
package reference

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// File is the part of an experiment that decides the value and the weight of a draw.
type File struct {
	integrands []definition
	// formulas are the parameters and the lets.
	formulas  []definition
	variables []definition
	factors   []definition
	processes []*process
}

type definition struct {
	name    string
	formula formula.Expr
}

var factorKeys = []string{"density", "log_density", "likelihood", "log_likelihood", "given"}

// Parse reads a file whose values are all formulas in quotes, and whose integrands stand in a table.
func Parse(text string) (*File, error) {
	var written struct {
		Integrand, Params, Let, Target map[string]string
		Process                        []map[string]any
	}
	meta, err := toml.Decode(text, &written)
	if err != nil {
		return nil, err
	}
	r := reader{keys: meta.Keys()}
	f := &File{
		integrands: r.table(written.Integrand, "integrand"),
		formulas:   slices.Concat(r.table(written.Params, "params"), r.table(written.Let, "let")),
	}
	for _, d := range r.table(written.Target, "target") {
		if slices.Contains(factorKeys, d.name) {
			f.factors = append(f.factors, d)
		} else {
			f.variables = append(f.variables, d)
		}
	}
	for index, table := range written.Process {
		f.processes = append(f.processes, r.process(index, table))
	}
	return f, r.err
}

// Variables lists the names of the target's variables.
func (f *File) Variables() (names []string) {
	for _, d := range f.variables {
		names = append(names, d.name)
	}
	return names
}

// reader keeps the first error that it meets.
type reader struct {
	keys []toml.Key // in the order of the file
	err  error
}

func (r *reader) formula(text string) formula.Expr {
	parsed, err := formula.Parse(text, (&source.File{Text: text}).At)
	if err != nil && r.err == nil {
		r.err = fmt.Errorf("%s: %w", text, err)
	}
	return parsed.Root
}

// table returns the definitions at a path of keys, in the order of the file.
func (r *reader) table(texts map[string]string, path string) (definitions []definition) {
	left := maps.Clone(texts)
	for _, key := range r.keys {
		name, found := strings.CutPrefix(key.String(), path+".")
		if found && left[name] != "" {
			definitions = append(definitions, definition{name, r.formula(left[name])})
			delete(left, name)
		}
	}
	return definitions
}

func (r *reader) process(index int, table map[string]any) *process {
	definitions := func(key string) []definition {
		entries, _ := table[key].(map[string]any)
		texts := map[string]string{}
		for name, text := range entries {
			texts[name] = text.(string)
		}
		return r.table(texts, "process."+key)
	}
	optional := func(key string) formula.Expr {
		text, given := table[key].(string)
		if !given {
			return nil
		}
		return r.formula(text)
	}
	p := &process{index: index, steps: optional("steps"), until: optional("until")}
	p.count, _ = table["count"].(string)
	p.start = definitions("start")
	p.next = definitions("next")
	p.draws = definitions("draw")
	p.lets = definitions("let")
	for _, key := range factorKeys {
		if table[key] != nil {
			p.factors = append(p.factors, definition{key, optional(key)})
		}
	}
	return p
}
