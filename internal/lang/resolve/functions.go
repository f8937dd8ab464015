package resolve

import (
	"maps"
	"slices"

	"github.com/mcrun/mcrun/internal/lang/formula"
)

// This file tells from its formula whether a definition is a function. All three of these are:
//
//	g   = "t -> t^2"
//	var = "g"
//	sd  = "power(2)"     where power = "k -> t -> t^k"
//
// It follows names and calls as the evaluator would, but only along the way to the result, and computes no number.

// maxFollowed bounds the names and calls that are followed for one definition, which ends any cycle among them.
const maxFollowed = 200

// pending is a formula with the parameters that it can see.
type pending struct {
	expr formula.Expr
	// params maps each parameter to the argument that was given for it.
	params map[string]pending
}

// follower follows the formulas behind one definition.
type follower struct {
	names    *Names
	followed int
}

func (n *Names) givesFunction(b *Binding) bool {
	f := follower{names: n}
	_, isFunction := f.function(pending{expr: b.Root})
	return isFunction
}

// function reports whether a formula gives a function, and returns the formula that writes it: a Lambda, or the Name
// of a built-in or a Go function.
func (f *follower) function(p pending) (written pending, isFunction bool) {
	f.followed++
	if f.followed > maxFollowed {
		return pending{}, false
	}
	switch e := p.expr.(type) {
	case *formula.Lambda:
		return p, true
	case *formula.Name:
		return f.named(e, p.params)
	case *formula.Call:
		return f.returned(e, p.params)
	}
	return pending{}, false
}

func (f *follower) named(e *formula.Name, params map[string]pending) (written pending, isFunction bool) {
	if argument, ok := params[e.Name]; ok {
		return f.function(argument)
	}
	meaning := f.names.Value(e.Name)
	if meaning.Kind == Defined && meaning.Binding.Role != Variable {
		return f.function(pending{expr: meaning.Binding.Root})
	}
	return pending{expr: e}, meaning.Kind == GoFunction || meaning.Kind == BuiltInFunction
}

// returned follows a call into the body of the user's function. No other call is taken to give a function.
func (f *follower) returned(e *formula.Call, params map[string]pending) (written pending, isFunction bool) {
	callee, _ := f.named(&formula.Name{Name: e.Name}, params)
	lambda, ok := callee.expr.(*formula.Lambda)
	if !ok || e.IsSign {
		return pending{}, false
	}

	inner := map[string]pending{}
	maps.Copy(inner, callee.params)
	unfilled := slices.Clone(lambda.Params)
	for _, arg := range e.Args {
		if i := slices.Index(unfilled, arg.Name); i >= 0 {
			inner[arg.Name] = pending{arg.Value, params}
			unfilled = slices.Delete(unfilled, i, i+1)
		}
	}
	for _, arg := range e.Args {
		if arg.Name == "" && len(unfilled) > 0 {
			inner[unfilled[0]] = pending{arg.Value, params}
			unfilled = unfilled[1:]
		}
	}
	return f.function(pending{lambda.Body, inner})
}
