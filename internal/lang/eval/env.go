package eval

import (
	"slices"

	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/resolve"
	"github.com/mcrun/mcrun/internal/lang/source"
)

// Env holds local names: the parameters of the functions being applied, and the names within a step of a process.
// A nil one has none.
type Env struct {
	names  []string
	values []Value
	outer  *Env
}

// NewEnv returns one without names of its own, which also sees those of outer.
func NewEnv(outer *Env) *Env { return &Env{outer: outer} }

// Bind adds a name.
func (e *Env) Bind(name string, v Value) {
	e.names = append(e.names, name)
	e.values = append(e.values, v)
}

// Within returns e's own names, inside another outer one.
func (e *Env) Within(outer *Env) *Env {
	return &Env{names: slices.Clip(e.names), values: slices.Clip(e.values), outer: outer}
}

// Has reports whether the name is local.
func (e *Env) Has(name string) bool { return e.find(name) != nil }

func (e *Env) find(name string) Value {
	for ; e != nil; e = e.outer {
		if i := slices.Index(e.names, name); i >= 0 {
			return e.values[i]
		}
	}
	return nil
}

// deferred is a local name that is evaluated when it is first used, so that the order of the file does not matter.
type deferred struct {
	resolve.Definition
	evaluate func(resolve.Definition) Value
	value    Value
	// started is set once its evaluation has begun.
	started bool
}

func (*deferred) Describe() string { return "a name" }

// BindDeferred adds a name for each definition. evaluate gives its value, once, when it is first used.
func (e *Env) BindDeferred(definitions []resolve.Definition, evaluate func(resolve.Definition) Value) {
	for _, d := range definitions {
		e.Bind(d.Name, &deferred{Definition: d, evaluate: evaluate})
	}
}

func (ev *Evaluator) force(d *deferred) Value {
	if d.value != nil {
		return d.value
	}
	if d.started {
		panic(source.Errorf(d.At, "%s depends on itself within one step", d.Name).
			Fix("what passes from step to step goes under start and next"))
	}
	d.started = true
	ev.outsideDeadBranches(func() { d.value = d.evaluate(d.Definition) })
	return d.value
}

// EvalUnused evaluates, for their faults, env's own deferred names that nothing has used. It then calls found for each.
func (ev *Evaluator) EvalUnused(env *Env, found func(resolve.Definition)) {
	var unused []*deferred
	for _, v := range env.values {
		if d, ok := v.(*deferred); ok && d.value == nil {
			unused = append(unused, d)
		}
	}
	for _, d := range unused {
		ev.force(d)
		found(d.Definition)
	}
}

// Local returns the value of a local name, or nil if there is none.
func (ev *Evaluator) Local(env *Env, name string) Value {
	v := env.find(name)
	if d, ok := v.(*deferred); ok {
		v = ev.force(d)
	}
	if v != nil {
		ev.calls.localReads++
	}
	return v
}

// HasFunction reports whether a local name is a function. It evaluates nothing, so a deferred name counts only if
// it has its value already, or is written as a function.
func (e *Env) HasFunction(name string) bool {
	v := e.find(name)
	d, isDeferred := v.(*deferred)
	if !isDeferred {
		return IsFunction(v)
	}
	_, written := d.Root.(*formula.Lambda)
	return written || IsFunction(d.value)
}

// awaitsItself reports whether evaluating a deferred name would lead to one whose evaluation is under way.
// seen holds those that have been looked at.
func (e *Env) awaitsItself(name string, seen map[*deferred]bool) bool {
	d, ok := e.find(name).(*deferred)
	if !ok || d.value != nil || seen[d] {
		return false
	}
	seen[d] = true
	if _, isFunction := d.Root.(*formula.Lambda); isFunction { // its body waits for a call
		return false
	}
	awaits := d.started
	formula.EachName(d.Root, func(used string) { awaits = awaits || e.awaitsItself(used, seen) })
	return awaits
}
