package compiler

import (
	"strings"
	"unicode/utf8"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// name looks a name up: as it is written, and then with its Greek letter spelt out or the reverse.
func (s *Scope) name(e *formula.Name, env *environment) value {
	if v := s.declared(e.Name, env); v != nil {
		return v
	}
	other := formula.OtherSpelling(e.Name)
	if v := s.declared(other, env); v != nil {
		return v
	}
	if f := s.goFunction(e.Name); f != nil {
		return f
	}
	for _, name := range []string{e.Name, other} {
		if c, ok := constants[name]; ok {
			return number{s.graph.Const(c)}
		}
	}
	// A name that differs from a declared one in case alone is a slip, not a built-in.
	if !s.hasNameLike(e.Name) {
		if lower := strings.ToLower(e.Name); lower == "pi" || lower == "inf" {
			return number{s.graph.Const(constants[lower])}
		}
		if lower := strings.ToLower(e.Name); lower == "true" || lower == "false" {
			return number{s.graph.Truth(lower == "true")}
		}
		if f := findFunction(e.Name); f != nil {
			return f
		}
	}
	panic(s.unknownName(e))
}

// declared returns the value of a function's parameter or of a definition, or nil.
func (s *Scope) declared(name string, env *environment) value {
	if v := s.param(env, name); v != nil {
		return v
	}
	if b := s.names[name]; b != nil {
		return s.resolve(b)
	}
	return nil
}

func (s *Scope) hasNameLike(name string) bool {
	if s.folded == nil {
		s.folded = map[string]bool{}
		for declared := range s.names {
			s.folded[strings.ToLower(declared)] = true
		}
	}
	return s.folded[strings.ToLower(name)]
}

func (s *Scope) unknownName(e *formula.Name) *source.Problem {
	problem, lower := source.Errorf(e.At, "unknown name %s", e.Name), strings.ToLower(e.Name)
	stem := strings.TrimRight(e.Name, "0123456789")
	_, width := utf8.DecodeRuneInString(e.Name)
	switch number := e.Name[len(stem):]; {
	case s.hasNameLike(e.Name):
	case s.names[stem] != nil: // a copy from a PDF loses its superscripts
		return problem.Fix("write %s^%s for a power, or %[1]s[%[2]s] for an element", stem, number)
	case number != "" && s.names[strings.TrimSuffix(stem, "_")] != nil:
		return problem.Fix("write %s[%s] for an element", strings.TrimSuffix(stem, "_"), number)
	case (s.names[e.Name[:width]] != nil || e.Name[:width] == "π") && s.names[e.Name[width:]] != nil:
		return problem.Fix("write products with *, as in %s * %s", e.Name[:width], e.Name[width:])
	case s.model.DrawOf(e.Name) != nil:
		return problem.Fix("a draw belongs to one step of its process; to use it outside, carry it under start and next")
	case e.Name == "E":
		return problem.Fix("the constant is e; for an expectation write the formula alone, since mcrun takes its mean")
	case e.Name == "n":
		return problem.Fix("formulas cannot see the budget n; declare a name of your own under [params]")
	case law.Find(lower) != nil && len(lower) > 5:
		return problem.Fix("a law takes its arguments in round brackets: %s", law.Find(lower).Usage())
	}
	return problem.Fix("declare it under [params], [target] or [let]").Suggest(e.Name, s.declaredNames())
}
