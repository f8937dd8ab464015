package spec

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/builtin"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// WithFunction adds a function of arity numbers, which formulas call by its name. On vectors it works element
// by element, except that a lone vector of length arity is spread over the arguments. The name must not be
// one that the file declares. It may be that of a built-in function, law or constant, which it then hides.
//
// f computes a block of points: it sets every dst[i] from args[0][i], args[1][i] and so on. All these slices have
// one length, which varies between calls. They are copies, which f may overwrite but must not keep.
// f must be pure: dst[i] depends on those numbers alone. It is called from several goroutines at once.
//
// f also meets points that no estimate uses: those of the branch of an if that is not taken, and far or infinite ones
// that mcrun tries in its checks. It never meets NaN, whose result is NaN. At a point where f panics the result
// is NaN too, and a method that needs it fails. A panic at constant arguments is an error of Load or Parse.
//
// The function has no derivative, so methods that follow the target's gradient refuse a target that uses it.
// Results name the functions that were used. mcrun cannot tell whether their code has changed,
// so such an experiment is never resumed or sharded, and the command cannot verify it.
func WithFunction(name string, arity int, f func(dst []float64, args [][]float64)) Override {
	return Override{func(o *overrides) {
		o.functions = append(o.functions, functionOverride{name: formula.Canonical(name), arity: arity, f: f})
	}}
}

// functionOverride holds the arguments of one call of WithFunction, until the loader checks them.
type functionOverride struct {
	name  string
	arity int
	f     func(dst []float64, args [][]float64)
}

// readFunctions takes in the caller's Go functions, and reports whether they are all sound. If one is not, there is no
// use in reading the file, whose faults would only repeat that one.
func (l *loader) readFunctions() bool {
	for _, o := range l.overrides.functions {
		refused := l.log.Add(o.check(l.functions))
		if !refused {
			l.functions = append(l.functions, builtin.NewGoFunction(o.name, o.arity, o.f))
		}
	}
	return len(l.functions) == len(l.overrides.functions)
}

func (o functionOverride) check(earlier []*builtin.GoFunction) error {
	var nowhere source.Pos
	switch {
	case !formula.IsName(o.name):
		return source.Errorf(nowhere, "%q cannot be the name of a Go function", o.name).
			Fix("give WithFunction a name of letters, digits and _, starting with a letter; and, or and not are taken")
	case slices.ContainsFunc(earlier, func(f *builtin.GoFunction) bool { return f.Answers(o.name) }):
		return source.Errorf(nowhere, "the Go function %s is given twice", o.name).
			Fix("give WithFunction each name once")
	case o.arity < 1:
		return source.Errorf(nowhere, "the Go function %s has the arity %d", o.name, o.arity).
			Fix("give WithFunction the number of its arguments, at least 1; for a constant, use WithParam")
	case o.f == nil:
		return source.Errorf(nowhere, "the Go function %s is nil", o.name).
			Fix("give WithFunction the code that computes it")
	}
	return nil
}

// recordFunctions lists the Go functions that the file has used, and refuses any whose name the file declares too.
func (l *loader) recordFunctions() {
	declared := slices.Concat(l.params, l.swept, l.lets, l.model.Written(l.model.Variables), l.model.Estimates)
	for _, p := range l.model.Processes {
		declared = slices.Concat(declared, p.Results(), p.Draw, p.Let)
	}
	d := &l.experiment.Description
	for _, f := range l.functions {
		i := slices.IndexFunc(declared, func(own compiler.Definition) bool { return f.Answers(own.Name) })
		if i >= 0 {
			l.log.Add(source.Errorf(declared[i].At, "%s is declared here, and is a Go function too", declared[i].Name).
				Fix("rename one of them"))
		}
		if l.compilation.Findings().Evaluated[f.Name] {
			d.Functions = append(d.Functions, f.Name)
		}
	}
	slices.Sort(d.Functions)
}
