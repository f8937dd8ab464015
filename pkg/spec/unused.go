package spec

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/measure"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/model"
)

// findUnused warns of definitions that nothing needs, and reports their faults, which nothing else would meet.
// After an error it only does the second, for what is needed is then not known.
func (l *loader) findUnused() {
	sound := l.log.Errors() == 0
	l.findUnusedProposals(sound)

	hasMetFactors := func(m *model.Method) bool { return !m.HasOwnProblem && m.Jobs != nil }
	if !slices.ContainsFunc(l.methods, hasMetFactors) {
		_, err := l.read.Scope.Weight()
		l.log.Add(err)
	}

	// A definition that serves a method's own target may make no sense under the file's.
	hasOwnProblem := slices.ContainsFunc(l.methods, func(m *model.Method) bool { return m.HasOwnProblem })
	if !sound && hasOwnProblem {
		return
	}
	used := l.compilation.Findings().Used
	l.checkUnused("[params]", l.params, used, sound)
	l.checkUnused("[sweep]", l.swept, used, sound)
	l.checkUnused("[let]", l.lets, used, sound)
	l.checkUnused("[target]", l.model.Written(l.model.Variables), used, sound)

	for _, p := range l.model.Processes {
		if !used[p.At] && sound {
			l.log.Add(source.Warningf(p.At, "nothing uses %s", p.Name).
				Fix("use a name of its state, such as %s, or remove it", p.Start[0].Name))
		}
	}
}

func (l *loader) findUnusedProposals(sound bool) {
	used := l.compilation.Findings().Used
	for _, p := range l.proposal {
		if used[p.At] {
			continue
		}
		faulty := l.log.Add(l.model.RequireProposable(p.Name, p.At))
		if !faulty && sound {
			l.log.Add(source.Warningf(p.At, "no method uses this proposal for %s", p.Name).
				Fix(`add a [[method]] with kind = "importance", or remove the proposal`))
		}
	}
}

// checkUnused goes through the definitions of one table. used has the places of those that are needed.
func (l *loader) checkUnused(table string, definitions []compiler.Definition, used map[source.Pos]bool, sound bool) {
	for _, d := range definitions {
		if used[d.At] || l.log.Full() {
			continue
		}
		faulty := l.log.Add(l.read.Scope.Verify(d.Name))
		if !faulty && sound {
			l.log.Add(l.unused(table, d))
		}
	}
}

// unused is the warning for a definition that nothing uses. It is an error if that was surely meant to have an effect.
func (l *loader) unused(table string, d compiler.Definition) *source.Problem {
	warning := source.Warningf(d.At, "%s is never used", d.Name)
	remedy := setting.Slipped(d.Name, table)
	if remedy != "" {
		return warning.Fix("%s", remedy)
	}
	if remedy := setting.StrayFactor(d.Name); remedy != "" {
		return source.Errorf(d.At, "%s stands under %s, where it has no effect", d.Name, table).Fix("%s", remedy)
	}
	if table == "[target]" && l.read.Scope.IsCertain(d.Name) {
		return source.Errorf(d.At, "%s is no law and nothing uses it, so it has no effect on the target", d.Name).
			Fix("a factor of the target is called %s; otherwise remove it", source.Join(measure.FactorKeys, "or"))
	}
	return warning.Fix("use it, or remove it")
}
