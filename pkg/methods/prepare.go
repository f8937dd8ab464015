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
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/results"
)

// design gathers what a method's kinds and options say. Its Task is the
// method's own copy, with any restated target and integrands.
type design struct {
	model.Task
	read         setting.Reader
	options      setting.Fields
	name         string
	at           source.Pos
	errorsBefore int

	restated   bool
	sampling   compiler.Sampling
	normalize  bool
	antithetic bool
	strata     *stratification
	controls   []controlVariate
	// joint makes all integrands share one weight, and rejects turns that weight into a draw of 0 or 1.
	joint, rejects bool
	deterministic  bool
	relays         bool // it meets a tolerance by a relay

	// pipeline is set once it is compiled. A chain has none.
	pipeline *pipeline

	// These are nil unless a kind has a use for them.
	cube     cube
	learner  learner
	assemble func(*model.Method) // makes the jobs and the sampler of a method that stands alone
}

func (d *design) failed() bool { return d.Log.Errors() > d.errorsBefore }

var commonKeys = []string{"kind", "name", "target", "integrand"}

// Prepare checks and compiles one method for package spec. Faults go to the
// task's log, and leave the method without jobs. Its types are internal to
// mcrun, so other programs cannot call it.
func Prepare(task model.Task) *model.Method {
	d := &design{Task: task, read: setting.Reader{Log: task.Log}, at: task.Entry.At, errorsBefore: task.Log.Errors()}
	chosen := d.readKinds()
	method := &model.Method{Method: d.describe(chosen), At: d.at}
	if d.failed() {
		return method
	}
	evaluated := map[string]bool{}
	defer func() { evaluated = nil }() // later scopes serve figures and messages, perhaps concurrently
	d.Model.Observe = func(name string) {
		if evaluated != nil {
			evaluated[name] = true
		}
	}
	d.Model.Atoms = &compiler.Atoms{}
	d.checkKeys(chosen)
	d.restate()
	method.Restated = d.restated
	d.normalize = len(d.Model.Factors) > 0
	d.read.Scope = compiler.NewScope(d.Model, compiler.Sampling{})
	for _, k := range chosen {
		k.configure(d)
	}
	method.Plain = !slices.ContainsFunc(chosen, func(k *kind) bool { return k != &plain })
	method.Deterministic, method.Proposed = d.deterministic, make([]string, len(d.Integrands))
	if d.checkOptions(); d.failed() {
		return method
	}
	if d.assemble != nil {
		d.assemble(method)
	} else if p := d.compile(); p != nil {
		method.Jobs, method.Sampler, method.Proposed = d.jobs(p, nil), sampler{d, p}, d.proposed(p)
	}
	method.SearchUnseen = d.unseenSearcher(d.pipeline)
	if len(d.sampling.Proposal) > 0 {
		method.SearchSupport = d.searchSupport
	}
	if d.Model.Atoms.Snapped {
		method.Corrected = 2
	}
	if d.Model.Atoms.Present {
		method.SearchTies = d.searchTies
	}
	method.Fingerprint = d.fingerprint(method.Method, evaluated)
	d.read.Scope = nil // the design lives on, but this graph need not
	return method
}

// readKinds reads a kind, a list of kinds, or a table with either under its key kind.
func (d *design) readKinds() (chosen []*kind) {
	listed := d.Entry
	if d.Entry.Kind == document.Table {
		d.options = d.read.Fields(d.Entry)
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
		case earlier.clash(k) != "":
			return nil, source.Errorf(at, "%s and %s cannot be combined: %s", earlier.Name, k.Name, earlier.clash(k)).
				Fix("to compare them, give each its own [[method]]")
		}
	}
	return kinds[i], nil
}

func (d *design) describe(chosen []*kind) results.Method {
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

func (d *design) checkKeys(chosen []*kind) {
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

// checkOptions refuses the options that are valid for their own kind, but not beside the others.
func (d *design) checkOptions() {
	if d.failed() {
		return
	}
	learns := d.learns()
	switch pilot := d.options.Get("pilot"); {
	case learns && d.deterministic:
		d.Log.Add(source.Errorf(d.options.Get("randomize").At, "%s tunes itself on random draws, so it cannot be the classical, fixed sequence", d.name).
			Fix("remove randomize = false"))
	case learns && d.strata != nil && d.strata.breaks != nil:
		d.Log.Add(source.Errorf(d.strata.at, "%s changes the law that it draws from, so strata cut at fixed breaks have no fixed probability", d.name).
			Fix("give strata, a count, instead"))
	case pilot == nil || learns || d.strata != nil && d.strata.optimal:
	case d.strata != nil:
		d.Log.Add(source.Errorf(pilot.At, "proportional allocation has no pilot").Fix(`add allocation = "optimal", or remove pilot`))
	default:
		d.Log.Add(source.Errorf(pilot.At, "a fixed proposal has no pilot").Fix("add %s, or remove pilot", tuneExample))
	}
}

// restate applies the method's own target and integrands.
func (d *design) restate() {
	target, integrand := d.options.Get("target"), d.options.Get("integrand")
	if target != nil {
		d.Model = d.read.Target(d.Model, target)
	}
	d.Integrands = slices.Clone(d.Integrands)
	for i, own := range d.read.ByIntegrand(integrand, "integrand", d.Integrands) {
		if own != nil {
			d.Integrands[i].Formula = d.read.Formula(own)
		}
	}
	d.restated = target != nil || integrand != nil
}
