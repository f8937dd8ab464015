// Package rowfield is the table of the figures that can be asked of a stored row by name, such as its std_error.
// A lab's inline values write them into its text, and a plot draws them against n or a swept name.
// The names are those of results.json.
package rowfield

import (
	"maps"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/pkg/results"
)

// Selector is a set of ways to tell rows apart.
type Selector int

// The ways.
const (
	ByMethod Selector = 1 << iota
	ByQuantity
	ByBudget
	ByPoint
)

// Field is one figure of a row.
type Field struct {
	// Name is its usual spelling, and Words what a reader calls it.
	Name  string
	Words string
	// Read returns its number. It is nil for a field that is no number.
	Read func(Source) Reading
	// SameFor has the selectors that make no difference to it, and so need not be given.
	SameFor Selector
	// UsesBaseline says that it rests on the baseline's row too, whose warnings then bear on it.
	UsesBaseline bool
	// IsTimed says that it depends on the clock.
	IsTimed bool
}

// PValue is the one field of a histogram.
const PValue = "p_value"

// The details that go by a name of the experiment's start with these, as in tuned.mu.
const (
	TunedPrefix = "tuned."
	StepPrefix  = "step."
)

var table = map[string]Field{
	"estimate":           {Words: "estimate", Read: estimate},
	"std_error":          {Words: "standard error", Read: stdError},
	"estimate_and_error": {Words: "estimate", Read: estimate},
	"interval":           {Words: "estimate", Read: estimate},
	"interval.low":       {Words: "lower confidence limit", Read: lowEnd(estimate)},
	"interval.high":      {Words: "upper confidence limit", Read: highEnd(estimate)},
	"trial_mean":         {Words: "mean of the trials", Read: trialMean},
	"sd":                 {Words: "SD of a trial", Read: sd},
	"variance":           {Words: "variance of a trial", Read: variance},
	"mean_std_error":     {Words: "standard error of a trial", Read: meanStdError},

	"exact":    {Words: "exact value", Read: exact, SameFor: ByMethod | ByBudget},
	"bias":     {Words: "bias", Read: bias},
	"rmse":     {Words: "root mean square error", Read: rmse},
	"coverage": {Words: "coverage", Read: coverage},

	"variance_ratio":        {Words: "variance ratio", Read: varianceRatio, UsesBaseline: true},
	"variance_ratio.value":  {Words: "variance ratio", Read: varianceRatio, UsesBaseline: true},
	"variance_ratio.low":    {Words: "variance ratio's lower limit", Read: lowEnd(varianceRatio), UsesBaseline: true},
	"variance_ratio.high":   {Words: "variance ratio's upper limit", Read: highEnd(varianceRatio), UsesBaseline: true},
	"pooled_variance_ratio": {Words: "pooled variance ratio", Read: pooledRatio, UsesBaseline: true},
	"efficiency":            {Words: "efficiency", Read: efficiency, UsesBaseline: true, IsTimed: true},
	"cpu_seconds":           {Words: "CPU time in seconds", Read: cpuSeconds, IsTimed: true},
	"slope":                 {Words: "slope of the log error", Read: slope, SameFor: ByBudget},
	"needed":                {Words: "n needed", Read: needed, SameFor: ByBudget},

	"n":           {Words: "n", Read: budget, SameFor: ByMethod | ByQuantity | ByPoint},
	"replicates":  {Words: "number of trials", Read: replicates, SameFor: ByMethod | ByQuantity | ByBudget | ByPoint},
	"evaluations": {Words: "evaluations of a trial", Read: evaluations, SameFor: ByQuantity},

	"ess":          {Words: "effective sample size", Read: detail(ess)},
	"pareto_k":     {Words: "Pareto k", Read: detail(paretoK)},
	"r_hat":        {Words: "R-hat", Read: detail(rHat)},
	"coefficients": {Words: "control's coefficient", Read: detail(loneCoefficient)},

	// All the quantities of a trial have these alike.
	"acceptance_rate":          {Words: "acceptance rate", Read: detail(acceptanceRate), SameFor: ByQuantity},
	"bound":                    {Words: "bound", Read: detail(bound), SameFor: ByQuantity},
	"allocation":               {Words: "allocation", SameFor: ByQuantity},
	"normalizing_constant":     {Words: "normalizing constant", Read: normalizingConstant, SameFor: ByQuantity},
	"log_normalizing_constant": {Words: "log normalizing constant", Read: logNormalizingConstant, SameFor: ByQuantity},
	"distinct":                 {Words: "number of distinct draws", Read: detail(distinct), SameFor: ByQuantity},
	"nodes":                    {Words: "number of nodes", Read: detail(nodes), SameFor: ByQuantity},
	"warnings":                 {Words: "warnings"},
	"chosen":                   {Words: "chosen method", SameFor: ByQuantity},
}

// Names lists the fields that any experiment may have.
func Names() []string {
	return slices.Sorted(maps.Keys(table))
}

// Find returns the field that a name stands for. declared has the words for the details that the experiment's methods
// have named in their accounts.
func Find(typed string, e *results.Experiment, declared map[string]string) (f Field, isFound bool) {
	name, isDetail := strings.CutPrefix(typed, "details.")
	usualSpelling := strings.ReplaceAll(strings.ToLower(name), "-", "_")
	if f, isFound := table[usualSpelling]; isFound {
		f.Name = usualSpelling
		isDeterministic := func(method results.Method) bool { return method.Deterministic }
		if f.Name == "replicates" && slices.ContainsFunc(e.Methods, isDeterministic) {
			f.SameFor &^= ByMethod // such a method has one trial
		}
		return f, true
	}

	if parameter, isTuned := strings.CutPrefix(name, TunedPrefix); isTuned {
		tuned := func(d results.Details) results.Number { return d.Tuned[parameter] }
		return detailField(name, "tuned "+parameter, tuned), true
	}
	if variable, isStep := strings.CutPrefix(name, StepPrefix); isStep {
		step := func(d results.Details) results.Number { return d.Step[variable] }
		return detailField(name, "step of "+variable, step), true
	}

	// What auto will choose is not known before the run, so with it any detail may exist.
	isAuto := func(method results.Method) bool { return slices.Contains(method.Kinds, "auto") }
	words, isDeclared := declared[name]
	if !isDeclared {
		words = name
	}
	if isDeclared || isDetail && slices.ContainsFunc(e.Methods, isAuto) {
		return detailField(name, words, func(d results.Details) results.Number { return d.Named[name] }), true
	}
	return Field{}, false
}

func detailField(name, words string, number func(results.Details) results.Number) Field {
	return Field{Name: name, Words: words, Read: detail(number), SameFor: ByQuantity}
}

// Declared returns the words for each detail that the methods of a new run name in their accounts.
func Declared(e *results.Experiment) map[string]string {
	declared := map[string]string{}
	for _, method := range e.Methods {
		if method.Account != nil {
			maps.Copy(declared, method.Account.Labels)
		}
	}
	return declared
}
