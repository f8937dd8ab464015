package spec

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method/config"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// The defaults of the top-level keys.
const (
	defaultSeed       = 1
	defaultBudget     = 16384
	defaultReplicates = 200
	defaultLevel      = 0.95
	defaultAlpha      = 0.01
)

// loader reads one file. It goes on past a fault wherever it can.
type loader struct {
	overrides overrides
	functions []*compiler.GoFunction
	file      *source.File
	log       source.Log
	read      setting.Reader
	// compilation opens the scopes, and collects what they find.
	compilation compiler.Compilation
	// target and configs are parsed once, and evaluated at each point.
	target  *setting.Target
	configs []*config.Config
	fields  setting.Fields

	params, swept, lets []compiler.Definition
	// choices has the items of each name that is swept over formulas.
	choices    map[string][]formula.Formula
	tolerance  *model.Tolerance
	point      *model.Point // that is being read
	model      compiler.Model
	integrands []compiler.Definition
	quantities []model.Quantity // those that have rows
	proposal   []compiler.Definition
	// samplers are the methods of the current point, which a file without rows has for its figures alone.
	samplers []*model.Method
	// unreadable says that the rows cannot be laid out.
	unreadable bool
	experiment model.Experiment
	oversized  bool
	dataUses   []*dataUse

	// notices are warnings about the files around the experiment, which its results do not record.
	notices []source.Problem
}

func (l *loader) load(file *source.File) {
	l.file, l.read = file, setting.Reader{Log: &l.log, Compilation: &l.compilation}
	l.log.Add(file.CheckEncoding())
	root := document.Parse(file, &l.log)
	if root == nil {
		return
	}
	l.fields = l.read.Fields(root)
	l.fields.Allow(keys.File, "an experiment", setting.StrayFactor)
	l.refuseSlipped()
	askless := !l.has("integrand") && slices.ContainsFunc([]string{"estimate", "histogram", "plot"}, l.has)
	if !askless && !l.require("integrand", `add the quantity to average, as in integrand = "x^2", at the top of the file`) {
		l.fields.Entries = append(l.fields.Entries, document.Entry{Key: "integrand", Value: &document.Value{Kind: document.Number, At: file.At(0)}})
	}
	if (!askless || l.has("method")) && !l.has("process") && !l.require("target", `add a [target] table with the random variables, as in x = "normal(0, 1)"`) {
		return
	}
	l.readHeading()
	l.readDefinitions()
	if before := l.log.Errors(); l.has("process") {
		l.read.Scope = l.withoutSweep("max_steps")
		if l.readProcesses(); l.log.Errors() > before { // each of its names would now be unknown
			return
		}
	}
	l.readSweep()
	for params := range grid(l.experiment.Description.Sweep) {
		if l.readPoint(params); l.log.Errors() > 0 {
			break
		}
	}
	if (len(l.model.Variables) > 0 || !l.draws()) && !l.oversized && !l.unreadable {
		l.findUnused()
	}
	found := l.compilation.Close() // later scopes may be built concurrently
	for _, warning := range slices.SortedFunc(maps.Values(found.Warnings), func(a, b *source.Problem) int { return cmp.Compare(a.At.Offset, b.At.Offset) }) {
		l.log.Add(warning)
	}
	l.experiment.Corrections = model.CorrectionsOf(found.Mended)
	l.experiment.Features = found.Features
	for _, note := range found.Notes {
		l.experiment.Description.Notes = append(l.experiment.Description.Notes, placed(file, note.At, note.Text))
	}
}

// placed puts the line before a text that is to be stored. The file's name stays out, for its copy has another.
func placed(file *source.File, at source.Pos, text string) string {
	if at.File != file {
		return text
	}
	return fmt.Sprintf("line %d, %s", at.Line(), text)
}

// has reports whether a key is there. A key that is misspelt has its error already, and stands in for it.
func (l *loader) has(key string) bool {
	known := keys.File.Names()
	for i, entry := range l.fields.Entries {
		if nearest, _ := source.Nearest(entry.Key, known); nearest == key && l.fields.Get(key) == nil {
			l.fields.Entries[i].Key = key
		}
	}
	return l.fields.Get(key) != nil
}

func (l *loader) require(key, remedy string) bool {
	if !l.has(key) {
		l.log.Add(source.Errorf(l.file.At(0), "the experiment has no %s", key).Fix("%s", remedy))
	}
	return l.fields.Get(key) != nil
}

func (l *loader) readHeading() {
	text := func(key string) string { return l.read.Text(l.fields.Get(key), key) }
	d := &l.experiment.Description
	d.SHA256 = source.Digest(l.experiment.Source)
	if d.Title = text("title"); d.Title == "" {
		d.Title = l.experiment.Name
	}
	d.Author, d.Course, d.Date = text("author"), text("course"), text("date")
	d.Description, d.Discussion = text("description"), text("discussion")
}

// readDefinitions reads what is written once for all points of a sweep.
func (l *loader) readDefinitions() {
	l.params, l.swept = l.readParams(), l.read.Definitions(l.fields.Get("sweep"), "sweep", "c = [3, 4.5, 6]")
	l.overrideParams()
	l.lets = l.read.Definitions(l.fields.Get("let"), "let", `y = "x^2"`)
	l.model = compiler.Model{Lets: l.lets, Functions: l.functions}
	l.proposal = l.read.Definitions(l.fields.Get("proposal"), "proposal", `x = "normal(3, 1)"`)
	l.readAsked()
	d := &l.experiment.Description
	d.Params, d.Let, d.Proposal = describe(l.params), describe(l.model.Lets), describe(l.proposal)
	for i, param := range l.params {
		if _, isData := param.Root.(*formula.Data); isData {
			d.Params[i] = setting.Describe(param.Name, l.fields.Get("params").Get(param.Name))
		}
	}
}

func (l *loader) readPoint(params map[string]float64) {
	first, d := len(l.experiment.Points) == 0, &l.experiment.Description
	l.point = &model.Point{Params: params, Labels: l.labelsAt(params)}
	if !first { // a fault that the first point does not have depends on the point
		l.log.Context = "at " + label.Point(params, l.point.Labels) + ", "
		defer func() { l.log.Context = "" }()
	}
	l.experiment.Points = append(l.experiment.Points, l.point)
	l.model.Params, l.model.Lets = l.definitionsAt(params)
	if l.has("target") || l.has("process") {
		if first {
			l.target = setting.ParseTarget(l.fields.Get("target"))
		}
		l.model = l.read.Evaluator().Target(l.model, l.target)
	}
	if first {
		d.Target, d.Factors, l.read.Scope = describe(l.model.Written(l.model.Variables)), describe(l.model.Written(l.model.Factors)), l.withoutSweep("n, replicates, seed, level and tolerance")
		l.readSizes()
		l.readAccuracies()
	}
	l.point.Model = l.model
	l.read.Scope = l.compilation.NewScope(l.model, compiler.Sampling{})
	for _, param := range l.model.Params {
		if !l.log.Full() {
			l.log.Add(l.read.Scope.Verify(param.Name))
		}
	}
	if l.readQuantities(); !l.unreadable && (!l.draws() || len(l.model.Variables) > 0 && l.readMethods()) {
		l.readHistograms()
		l.readPlots()
		l.readExpectations()
	}
}

// draws reports whether the file is meant to have anything random.
func (l *loader) draws() bool {
	return l.has("target") || l.has("process") && (l.has("integrand") || l.has("method") || l.model.RandomProcess() != nil)
}

func describe(definitions []compiler.Definition) (described []results.Definition) {
	for _, d := range definitions {
		described = append(described, results.Definition{Name: d.Name, Formula: d.Text})
	}
	return described
}

func (l *loader) readSizes() {
	d := &l.experiment.Description
	d.Seed = l.readSeed(l.fields.Get("seed"))
	if d.N = l.read.Counts(l.fields.Get("n"), "n", setting.MaxBudget); d.N == nil {
		d.N = []int64{defaultBudget}
	}
	d.Replicates = int(l.read.Count(l.fields.Get("replicates"), "replicates", defaultReplicates, setting.MaxReplicates))
	d.Level = l.read.Share(l.fields.Get("level"), "level", defaultLevel)
	d.Alpha = defaultAlpha
	l.overrideSizes()
	d.N = slices.Compact(slices.Sorted(slices.Values(d.N)))
}

func (l *loader) readSeed(v *document.Value) int64 {
	if v != nil && v.Kind == document.Number {
		if seed, err := strconv.ParseInt(v.Text, 0, 64); err == nil {
			return seed // all its digits, which a float64 would round
		}
	}
	seed, ok := l.read.Number(v, "seed")
	if !ok {
		return defaultSeed
	}
	if seed != math.Floor(seed) || math.Abs(seed) > 1<<53 {
		l.log.Add(source.Errorf(v.At, "seed must be an integer").Fix("write one in plain digits, such as 2026"))
	}
	return int64(seed)
}

// findUnused warns of definitions that nothing needs, and reports their faults, which nothing else would meet.
func (l *loader) findUnused() {
	sound := l.log.Errors() == 0 // after an error, what is needed is not known
	for _, p := range l.proposal {
		if !l.compilation.Findings().Used[p.At] && !l.log.Add(l.model.RequireProposable(p.Name, p.At)) && sound {
			l.log.Add(source.Warningf(p.At, "no method uses this proposal for %s", p.Name).
				Fix(`add a [[method]] with kind = "importance", or remove the proposal`))
		}
	}
	restated := slices.ContainsFunc(l.samplers, func(m *model.Method) bool { return m.Restated })
	if !slices.ContainsFunc(l.samplers, func(m *model.Method) bool { return !m.Restated && m.Jobs != nil }) {
		_, err := l.read.Scope.Weight() // no method has been through the factors
		l.log.Add(err)
	}
	warn := func(table string, definitions []compiler.Definition) {
		for _, d := range definitions {
			if l.compilation.Findings().Used[d.At] || !sound && restated || l.log.Full() || l.log.Add(l.read.Scope.Verify(d.Name)) || !sound {
				continue
			}
			problem := source.Warningf(d.At, "%s is never used", d.Name).Fix("use it, or remove it")
			if remedy := setting.Slipped(d.Name, table); remedy != "" {
				problem.Remedy = remedy
			} else if remedy = setting.StrayFactor(d.Name); remedy != "" {
				problem = source.Errorf(d.At, "%s stands under %s, where it has no effect", d.Name, table).Fix("%s", remedy)
			} else if table == "[target]" && l.read.Scope.IsCertain(d.Name) {
				problem = source.Errorf(d.At, "%s is no law and nothing uses it, so it has no effect on the target", d.Name).
					Fix("a factor of the target is called %s; otherwise remove it", source.Join(compiler.FactorKeys, "or"))
			}
			l.log.Add(problem)
		}
	}
	warn("[params]", l.params)
	warn("[sweep]", l.swept)
	warn("[let]", l.lets)
	warn("[target]", l.model.Written(l.model.Variables))
	for _, p := range l.model.Processes {
		if !l.compilation.Findings().Used[p.At] && sound {
			l.log.Add(source.Warningf(p.At, "nothing uses %s", p.Name).Fix("use a name of its state, such as %s, or remove it", p.Start[0].Name))
		}
	}
}
