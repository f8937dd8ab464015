package methods

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/dialect"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

var commonKeys = []string{"kind", "name", "target", "integrand"}

// Prepare checks and compiles one method for package spec. Faults go to the
// task's log, and leave the method without jobs. Its types are internal to
// mcrun, so other programs cannot call it.
func Prepare(task model.Task) *model.Method {
	d := newSetup(task)
	chosen := readKinds(d, task.Entry)
	prepared := &model.Method{Method: asWritten(d, chosen), At: d.at}
	if d.failed() {
		return prepared
	}
	evaluated := map[string]bool{}
	defer func() { evaluated = nil }() // later scopes serve figures and messages, perhaps concurrently
	d.Model.Observe = func(name string) {
		if evaluated != nil {
			evaluated[name] = true
		}
	}
	d.Model.Atoms = &compiler.Atoms{}
	checkKeys(d, chosen)
	restate(d, task.Integrands)
	d.normalize, d.read.Scope = len(d.Model.Factors) > 0, compiler.NewScope(d.Model, compiler.Sampling{})
	var built method
	for _, k := range chosen {
		built = k.Build(d, built)
	}
	prepared.Traits, prepared.Restated = built.Traits(), d.restated
	prepared.Traits.Plain = len(chosen) == 1 && chosen[0] == &plain
	if prepared.Deterministic = prepared.Traits.Deterministic; d.failed() {
		return prepared
	}
	if built.Compile(); d.failed() {
		return prepared
	}
	prepared.Sampler, prepared.Jobs, prepared.Describe = built.Sampler(), jobs(d, built), describer(prepared, chosen, built)
	attachSearches(d, built, prepared)
	if d.Model.Atoms.Snapped {
		prepared.Corrected = 2
	}
	prepared.Fingerprint = fingerprint(d, prepared.Method, evaluated)
	d.read.Scope = nil // the setup lives on, but this graph need not
	return prepared
}

// jobs has one for each budget, or none.
func jobs(d *setup, built method) (all []trial.Job) {
	for _, n := range d.Budgets {
		job, err := built.Job(n)
		if d.Log.Add(err) {
			return nil
		}
		all = append(all, job)
	}
	return all
}

// describer returns what writes a method's account: the summaries of its kinds, in the order of the table, and then its own words.
func describer(prepared *model.Method, chosen []*kind, built method) func(*typeset.Notation) *results.Account {
	return func(notation *typeset.Notation) *results.Account {
		a := notation.NewAccount(prepared.Method)
		a.Plain, a.Paired, a.Labels = prepared.Traits.Plain, prepared.Traits.Paired, map[string]string{}
		for _, k := range kinds {
			if slices.Contains(chosen, k) {
				a.Say(k.Summary)
			}
		}
		for _, diagnostic := range prepared.Jobs[0].Diagnostics {
			if diagnostic.Label != "" {
				a.Labels[diagnostic.Name] = diagnostic.Label
			}
		}
		built.Describe(a)
		return a.Finish()
	}
}

// attachSearches gives a method the searches for what its trials cannot show.
func attachSearches(d *setup, built method, prepared *model.Method) {
	weigher, _ := built.(weigher)
	prepared.SearchUnseen, prepared.Proposed = unseenSearcher(&d.problem, weigher), make([]string, len(d.estimands))
	for i := 0; i < len(d.estimands) && weigher != nil && !d.joint; i++ {
		prepared.Proposed[i] = d.proposed(weigher.Averager(i))
	}
	if len(d.sampling.Proposal) > 0 {
		prepared.SearchSupport = func(tuned []float64) []*results.Warning { return searchSupport(d.problem, tuned) }
	}
	if d.Model.Atoms.Present {
		prepared.SearchTies = func(tuned []float64) []model.Ties {
			return searchTies(d.problem, float64(d.largestBudget())*float64(d.Replicates), tuned)
		}
	}
}

// readKinds reads a kind, a list of kinds, or a table with either under its key kind.
func readKinds(d *setup, listed *document.Value) (chosen []*kind) {
	if listed.Kind == document.Table {
		d.options = d.read.Fields(listed)
		listed = d.options.Get("kind")
	}
	if len(listed.AsList()) == 0 {
		problem := source.Errorf(d.at, "this method has no kind").Fix(`add kind = "antithetic", or another of %s`, source.Join(kindNames(kinds), "and"))
		for _, entry := range d.options.Entries { // it may stand under another key
			if slices.Contains(kindNames(kinds), setting.Canonical(entry.Value.Text)) {
				problem = problem.Fix("write kind = %q", entry.Value.Text)
			}
		}
		d.Log.Add(problem)
		return nil
	}
	d.at = listed.At
	for _, item := range listed.AsList() {
		if !d.read.Expect(item, document.Text, "a kind", `kind = "antithetic"`) {
			continue
		}
		for word := range strings.SplitSeq(item.Text, "+") {
			if k, err := nextKind(word, item.At, chosen); !d.Log.Add(err) {
				chosen = append(chosen, k)
			}
		}
	}
	return chosen
}

func nextKind(word string, at source.Pos, chosen []*kind) (*kind, error) {
	names := kindNames(kinds)
	i := slices.Index(names, setting.Canonical(word))
	if i < 0 {
		problem := source.Errorf(at, "unknown kind of method %q", strings.TrimSpace(word))
		if strings.ContainsAny(word, ",;") {
			return nil, problem.Fix(`write a list, with quotes around each kind: ["antithetic", "sobol"]`)
		}
		return nil, problem.Fix("the kinds are %s", source.Join(names, "and")).Suggest(cmp.Or(dialect.Kind(word), setting.Canonical(word)), names)
	}
	for _, earlier := range chosen {
		switch k := kinds[i]; {
		case k == earlier:
			return nil, source.Errorf(at, "%s is listed twice", k.Name).Fix("list it once")
		case clash(earlier, k) != "":
			return nil, source.Errorf(at, "%s and %s cannot be combined: %s", earlier.Name, k.Name, clash(earlier, k)).
				Fix("to compare them, give each its own [[method]]")
		}
	}
	return kinds[i], nil
}

// asWritten returns the method as the file has it, and names it.
func asWritten(d *setup, chosen []*kind) results.Method {
	described := results.Method{Kinds: kindNames(chosen)}
	if d.name = d.read.Text(d.options.Get("name"), "name"); strings.TrimSpace(d.name) == "" {
		d.name = strings.Join(described.Kinds, "+")
	}
	described.Name = d.name
	for _, entry := range d.options.Entries {
		if entry.Key != "kind" && entry.Key != "name" {
			described.Options = append(described.Options, setting.Describe(entry.Key, entry.Value))
		}
	}
	return described
}

func checkKeys(d *setup, chosen []*kind) {
	known := slices.Clone(commonKeys)
	for _, k := range chosen {
		known = append(known, k.Options...)
	}
	d.options.Allow(known, "the method "+d.name, func(key string) string {
		takers := slices.DeleteFunc(slices.Clone(kinds), func(k *kind) bool { return !slices.Contains(k.Options, key) })
		if len(takers) > 0 {
			return key + " is an option of " + source.Join(kindNames(takers), "and") + "; use such a kind, or remove the key"
		}
		return setting.Slipped(key, "[[method]]")
	})
}

// restate applies the method's own target and integrands.
func restate(d *setup, integrands []compiler.Definition) {
	target, integrand := d.options.Get("target"), d.options.Get("integrand")
	if target != nil {
		d.Model = d.read.Target(d.Model, target)
	}
	for i, own := range d.read.ByIntegrand(integrand, "integrand", integrands) {
		definition := integrands[i]
		if own != nil {
			definition.Formula = d.read.Formula(own)
		}
		d.estimands = append(d.estimands, expectation{Definition: definition})
	}
	d.restated = target != nil || integrand != nil
}
