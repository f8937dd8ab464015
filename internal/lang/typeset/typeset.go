// Package typeset writes the formulas of an experiment as TeX, the way that a textbook would.
package typeset

import (
	"regexp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/tex"
	"github.com/mcrun/mcrun/pkg/results"
)

// maxLength is that of the longest TeX that is still easier to read than its source.
const maxLength = 1200

// Setter typesets formulas. Its methods return "" for one that does not parse, or is too long to be read as mathematics.
type Setter struct {
	// declared holds the user's names, which hide built-in ones. A variable or a let has its formula.
	declared  map[string]formula.Expr
	variables map[string]bool
	// across says that a summary goes across the draws.
	across bool
	// stepOf has the subscripts of the names of a process, within its recursion.
	stepOf map[string]string
	states []string // of all the processes
}

// New returns a Setter for an experiment.
func New(e *results.Experiment) *Setter {
	s := &Setter{declared: map[string]formula.Expr{}, variables: map[string]bool{}}
	for _, d := range e.Target {
		s.variables[d.Name] = true
	}
	for _, axis := range e.Sweep {
		s.declared[axis.Name], s.variables[axis.Name] = &formula.Number{}, axis.Labels != nil
	}
	for _, d := range slices.Concat(e.Params, e.Let, e.Target) {
		if s.declared[d.Name] = parse(d.Formula); s.declared[d.Name] == nil {
			s.declared[d.Name] = &formula.Data{}
		}
	}
	for _, p := range e.Processes {
		for _, d := range slices.Concat(p.Start, p.Draw, p.Let, []results.Definition{{Name: p.Count}}) {
			s.declared[d.Name], s.variables[d.Name] = &formula.Number{}, true
		}
		s.states = append(s.states, Each(p.Start, func(d results.Definition) string { return d.Name })...)
	}
	return s
}

// Unused returns the first of the symbols that the experiment does not use as a name, or else the last.
func (s *Setter) Unused(symbols ...string) string {
	i := slices.IndexFunc(symbols, func(name string) bool { return s.declared[name] == nil })
	return Name(symbols[(i+len(symbols))%len(symbols)])
}

func parse(text string) formula.Expr {
	parsed, err := formula.Parse(text, func(int) source.Pos { return source.Pos{} })
	if err != nil {
		return nil
	}
	return parsed.Root
}

func (s *Setter) set(text string, write func(formula.Expr) string) string {
	if root := parse(text); root != nil {
		if written := write(root); len(written) <= maxLength {
			return written
		}
	}
	return ""
}

// Formula typesets a value.
func (s *Setter) Formula(text string) string {
	return s.set(text, func(e formula.Expr) string { return s.value(e).tex })
}

// Definition typesets name = formula, or f(t) = formula for a function.
func (s *Setter) Definition(d results.Definition) string {
	return s.set(d.Formula, func(e formula.Expr) string {
		if f, ok := e.(*formula.Lambda); ok {
			return Name(d.Name) + "(" + names(f.Params) + ") = " + s.within(f).value(f.Body).tex
		}
		return Name(d.Name) + " = " + s.value(e).tex
	})
}

// Variable typesets x ∼ law, or x ∈ (a, b) for an interval. given follows the name, as in "\mid y".
func (s *Setter) Variable(d results.Definition, given string) string {
	return s.set(d.Formula, func(e formula.Expr) string {
		name := Name(d.Name) + given
		if args := s.arguments(e, "iid", "k", "law"); args != nil {
			if count := s.value(args[0]).tex; s.intervalOf(args[1]) == nil && !strings.Contains(name, "_{") && given == "" {
				first := name + `_{1}, \ldots, `
				if few, ok := map[string]string{"1": "", "2": name + "_{1}, ", "3": name + "_{1}, " + name + "_{2}, "}[count]; ok {
					first = few
				}
				return first + name + "_{" + count + `} \overset{\text{iid}}{\sim} ` + s.value(args[1]).tex
			}
		}
		if domain := s.domain(e); domain != "" {
			return name + ` \in ` + domain
		}
		return name + ` \sim ` + s.value(e).tex
	})
}

var indexedName = regexp.MustCompile(`^(\pL+?)(?:_?(\d+)|_(\pL{1,3}\d*))$`)

// Name typesets a user's name: mu as μ, x1 and x_1 as x₁, and words upright.
func Name(name string) string {
	if parts := indexedName.FindStringSubmatch(name); parts != nil && isSymbol(parts[1]) && parts[3] != "hat" && parts[3] != "bar" {
		return Name(parts[1]) + "_{" + Name(parts[2]+parts[3]) + "}"
	}
	if stem, accent, _ := strings.Cut(name, "_"); isSymbol(stem) && (accent == "hat" || accent == "bar") {
		return `\` + accent + "{" + Name(stem) + "}"
	}
	switch {
	case tex.IsGreek(name):
		return `\` + name
	case isSymbol(name) || strings.Trim(name, "0123456789") == "":
		return name
	}
	return `\mathrm{` + strings.ReplaceAll(name, "_", `\_`) + "}"
}

func isSymbol(name string) bool { return len([]rune(name)) == 1 && name != "_" || tex.IsGreek(name) }

func names(all []string) string {
	set := make([]string, len(all))
	for i, name := range all {
		set[i] = Name(name)
	}
	return strings.Join(set, ", ")
}
