package methods

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/dialect"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/method"
	"github.com/mcrun/mcrun/internal/method/anchor"
	"github.com/mcrun/mcrun/internal/method/auto"
	"github.com/mcrun/mcrun/internal/method/independent"
	"github.com/mcrun/mcrun/internal/method/search"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/results"
)

// Prepare checks and compiles one method for package spec. Faults go to the
// task's log, and leave the method without jobs. Its types are internal to
// mcrun, so other programs cannot call it.
func Prepare(task model.Task) *model.Method {
	prepared, setup := build(task, nil, task.Budgets, false)
	if prepared.Jobs != nil {
		anchorJobs(task, setup, prepared)
	}
	if prepared.Jobs != nil && prepared.Kinds[0] == auto.Kind.Name {
		prepared.Choose = (&chooser{task: task, setup: setup, choices: map[int64]*model.Choice{}}).choose
	}
	return prepared
}

// build compiles the method with some anchors, and lays out a job for each budget. A survey takes no bootstrap.
func build(task model.Task, anchors anchor.Set, budgets []int64, survey bool) (*model.Method, *method.Setup) {
	setup := method.NewSetup(task)
	chosen := readKinds(setup, task.Entry)
	prepared := &model.Method{Method: asWritten(setup, chosen), At: setup.At}
	if setup.Failed() {
		return prepared, setup
	}
	evaluated := map[string]bool{}
	defer func() { evaluated = nil }() // later scopes serve figures and messages, perhaps concurrently
	setup.Model.Observe = func(name string) {
		if evaluated != nil {
			evaluated[name] = true
		}
	}
	setup.Model.Atoms = &compiler.Atoms{}
	checkKeys(setup, chosen)
	quantities := restate(setup, task.Quantities)
	setup.Normalize, setup.Read.Scope = len(setup.Model.Factors) > 0, compiler.NewScope(setup.Model, compiler.Sampling{})
	listEstimands(setup, quantities, anchors)
	var built method.Method
	for _, k := range chosen {
		built = k.Build(setup, built)
	}
	if !survey {
		readBootstrap(setup, built)
	}
	prepared.Traits, prepared.Restated, prepared.Integrands = built.Traits(), setup.Restated, setup.Integrands()
	prepared.Traits.Plain = len(chosen) == 1 && chosen[0] == &independent.Plain
	if prepared.Deterministic = prepared.Traits.Deterministic; setup.Failed() {
		return prepared, setup
	}
	if built.Compile(); setup.Failed() {
		return prepared, setup
	}
	prepared.Sampler, prepared.Jobs, prepared.Describe = built.Sampler(), jobs(setup, built, budgets), describer(prepared, chosen, built)
	prepared.AtBudget = func(n int64) trial.Estimator { return estimatorAt(task, anchors, n) }
	attachSearches(setup, built, prepared)
	if setup.Model.Atoms.Snapped {
		prepared.Corrected = 2
	}
	for _, k := range chosen {
		prepared.Corrected = max(prepared.Corrected, k.Corrected)
	}
	prepared.Fingerprint = fingerprint(setup, prepared.Method, evaluated)
	setup.Read.Scope = nil // the setup lives on, but this graph need not
	return prepared, setup
}

// estimatorAt is what model.Method.AtBudget returns.
func estimatorAt(task model.Task, anchors anchor.Set, n int64) trial.Estimator {
	task.Log = &source.Log{}
	task.Tolerance = nil
	task.Model.Findings = nil
	m, _ := build(task, anchors, []int64{n}, false)
	if m.Jobs == nil {
		return nil
	}
	return m.Jobs[0].Estimator
}

// jobs has one for each budget, or none.
func jobs(setup *method.Setup, built method.Method, budgets []int64) (all []trial.Job) {
	for _, n := range budgets {
		job, err := built.Job(n)
		if setup.Log.Add(err) {
			return nil
		}
		job.Looped = len(setup.Model.Processes) > 0
		if describeRows(setup, &job); setup.Bootstrap > 0 {
			job.Details.Named = map[string]results.Number{trial.Bootstrap: results.NumberOf(float64(setup.Bootstrap))}
		}
		all = append(all, job)
	}
	return all
}

// describer returns what writes a method's account: the summaries of its kinds, in the order of the table, and then its own words.
func describer(prepared *model.Method, chosen []*method.Kind, built method.Method) func(*typeset.Notation) *results.Account {
	return func(notation *typeset.Notation) *results.Account {
		a := notation.NewAccount(prepared.Method)
		a.Plain, a.Paired = prepared.Traits.Plain, prepared.Traits.Paired
		for _, k := range kinds {
			if slices.Contains(chosen, k) {
				a.Say(k.Summary)
			}
		}
		for _, diagnostic := range prepared.Jobs[0].Diagnostics {
			if diagnostic.Label != "" {
				a.Label(diagnostic.Name, diagnostic.Label)
			}
		}
		if built.Describe(a); prepared.Jobs[0].Bound != nil {
			a.Say("By the Koksma–Hlawka inequality, the error of a trial is at most the integrand's variation times the star discrepancy of its points.")
			a.Label(trial.StarDiscrepancy, "star discrepancy")
			a.Label(trial.Bound, "Koksma–Hlawka bound")
		}
		if prepared.Jobs[0].Details.Named[trial.Bootstrap].Known() {
			a.Say("A trial's own standard error is the bootstrap's: the spread of the estimates from resamples of its draws.")
			a.Label(trial.Bootstrap, "bootstrap resamples")
		}
		return a.Finish()
	}
}

// attachSearches gives a method the searches for what its trials cannot show.
func attachSearches(setup *method.Setup, built method.Method, prepared *model.Method) {
	weigher, _ := built.(method.Weigher)
	searches := search.New(&setup.Problem, weigher)
	setup.Search = searches
	prepared.SearchImproper = searches.Improper
	prepared.CountParts = func(integrand int) int { return len(searches.Parts(integrand)) }
	prepared.SearchUnseen, prepared.Proposed = searches.Unseen, make([]string, len(setup.Estimands))
	for i := 0; i < len(setup.Estimands) && weigher != nil; i++ {
		if warped := weigher.Warped(); setup.Sampling.Mapped && len(warped) > 1 && len(setup.Model.Processes) == 0 {
			prepared.Proposed[i] = warped[1].Variable
		} else if !setup.Joint {
			prepared.Proposed[i] = setup.Proposed(weigher.Averager(i))
		}
	}
	problem, places := judged(setup)
	prepared.Search = &searcher{searches, problem, places, setup.Sizes}
	prepared.HasProposal, prepared.HasAtoms = len(setup.Sampling.Proposal) > 0, setup.Model.Atoms.Present
	if len(setup.Sampling.Proposal) > 0 {
		prepared.SearchSupport = func(tuned []float64) []*results.Warning { return pick(search.Support(problem, tuned), places) }
	}
	if setup.Model.Atoms.Present {
		prepared.SearchTies = func(tuned []float64) []model.Ties {
			return pick(search.Ties(problem, float64(setup.LargestBudget())*float64(setup.Replicates), tuned), places)
		}
	}
}

// readKinds reads a kind, a list of kinds, or a table with either under its key kind.
func readKinds(setup *method.Setup, listed *document.Value) (chosen []*method.Kind) {
	if listed.Kind == document.Table {
		setup.Options = setup.Read.Fields(listed)
		listed = setup.Options.Get("kind")
	}
	if len(listed.AsList()) == 0 {
		problem := source.Errorf(setup.At, "this method has no kind").Fix(`add kind = "antithetic", or another of %s`, source.Join(kindNames(kinds), "and"))
		for _, entry := range setup.Options.Entries { // it may stand under another key
			if slices.Contains(kindNames(kinds), setting.Canonical(entry.Value.Text)) {
				problem = problem.Fix("write kind = %q", entry.Value.Text)
			}
		}
		setup.Log.Add(problem)
		return nil
	}
	setup.At = listed.At
	for _, item := range listed.AsList() {
		if !setup.Read.Expect(item, document.Text, "a kind", `kind = "antithetic"`) {
			continue
		}
		for word := range strings.SplitSeq(item.Text, "+") {
			if k, err := nextKind(word, item.At, chosen); !setup.Log.Add(err) {
				chosen = append(chosen, k)
			}
		}
	}
	return chosen
}

func nextKind(word string, at source.Pos, chosen []*method.Kind) (*method.Kind, error) {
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
func asWritten(setup *method.Setup, chosen []*method.Kind) results.Method {
	described := results.Method{Kinds: kindNames(chosen)}
	if setup.Name = setup.Read.Text(setup.Options.Get("name"), "name"); strings.TrimSpace(setup.Name) == "" {
		setup.Name = strings.Join(described.Kinds, "+")
	}
	described.Name = setup.Name
	for _, entry := range setup.Options.Entries {
		if entry.Key != "kind" && entry.Key != "name" {
			described.Options = append(described.Options, setting.Describe(entry.Key, entry.Value))
		}
	}
	return described
}

func checkKeys(setup *method.Setup, chosen []*method.Kind) {
	known := keys.Method()
	for _, k := range chosen {
		known = append(known, keys.Options().Only(k.Options)...)
	}
	setup.Options.Allow(known, "the method "+setup.Name, func(key string) string {
		takers := slices.DeleteFunc(slices.Clone(kinds), func(k *method.Kind) bool { return !slices.Contains(k.Options, key) })
		if len(takers) > 0 {
			return key + " is an option of " + source.Join(kindNames(takers), "and") + "; use such a kind, or remove the key"
		}
		return setting.Slipped(key, "[[method]]")
	})
}

// searcher implements model.Searcher.
type searcher struct {
	*search.Search
	problem method.Problem
	places  []int
	sizes   model.Sizes
}

func (s *searcher) CountParts(integrand int) int { return len(s.Parts(integrand)) }

func (s *searcher) Support(tuned []float64) []*results.Warning {
	return pick(search.Support(s.problem, tuned), s.places)
}

func (s *searcher) Ties(tuned []float64) []model.Ties {
	return pick(search.Ties(s.problem, float64(slices.Max(s.sizes.Budgets))*float64(s.sizes.Replicates), tuned), s.places)
}
