package spec

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/internal/warning"
	"github.com/mcrun/mcrun/pkg/results"
)

const expectExample = `expect = [{ method = "antithetic", variance_ratio = 30.93 }]`

// selection is the rows that an [[expect]] table is about, at one point.
type selection struct {
	methods    []*model.Method
	integrands []int
	budgets    []int64
	named      bool // the method is
}

func (l *loader) readExpectations() {
	claims := keys.Claims().Names()
	for _, entry := range l.fields.Get("expect").AsList() {
		if !l.read.Expect(entry, document.Table, "an expectation", expectExample) {
			continue
		}
		if l.quantities == nil {
			l.log.Add(source.Errorf(entry.At, "an expectation is about trials, and this file has none").Fix("add an integrand, or an estimate with a random part"))
			return
		}
		fields, before := l.read.Fields(entry), l.log.Errors()
		fields.Allow(keys.Expect, "an expectation", func(key string) string { return setting.Slipped(key, "[[expect]]") })
		rows, here := l.selectRows(fields), l.selectsPoint(fields.Get("params"))
		stated := slices.DeleteFunc(slices.Clone(fields.Entries), func(e document.Entry) bool { return !slices.Contains(claims, e.Key) })
		if len(stated) == 0 && l.log.Errors() == before {
			l.log.Add(source.Errorf(entry.At, "this expectation claims nothing").Fix("add %s", source.Join(claims, "or")))
		}
		for i := 0; i < len(stated) && here && !l.hasNamelessMethod() && l.log.Errors() == before; i++ {
			l.readClaim(model.Claim(stated[i].Key), stated[i].Value, rows)
		}
	}
}

// hasNamelessMethod reports whether a method's kind is faulty. Any name may then be meant for it.
func (l *loader) hasNamelessMethod() bool {
	return slices.ContainsFunc(l.samplers, func(m *model.Method) bool { return m.Name == "" })
}

// choose returns the indices of the names that v gives, and all of them if it is absent.
func (l *loader) choose(v *document.Value, what string, names []string) (chosen []int) {
	for i := 0; i < len(names) && len(v.AsList()) == 0; i++ {
		chosen = append(chosen, i)
	}
	for _, item := range v.AsList() {
		name := l.read.Text(item, what)
		if i := slices.Index(names, name); i >= 0 {
			chosen = append(chosen, i)
		} else if i = slices.Index(names, setting.Canonical(name)); i >= 0 {
			chosen = append(chosen, i)
		} else if what == "integrand" && slices.ContainsFunc(l.point.Values, func(v results.Value) bool { return v.Name == name }) {
			l.log.Add(source.Errorf(item.At, "%s has no random part, and so no trials to test", name).Fix("give its value under exact, to have it shown beside it"))
		} else if what != "method" || !l.hasNamelessMethod() {
			l.log.Add(source.Errorf(item.At, "no %s is called %q", what, name).Fix("choose %s", source.Join(names, "or")).Suggest(name, names))
		}
	}
	return chosen
}

func (l *loader) selectRows(fields setting.Fields) (s selection) {
	var methods, integrands []string
	for _, method := range l.point.Methods {
		methods = append(methods, method.Name)
	}
	rows := l.experiment.Description.Integrands
	for _, integrand := range rows {
		integrands = append(integrands, integrand.Name)
	}
	for _, q := range l.quantities {
		if q.Length > 0 { // the name of a curve means all its rows
			integrands = append(integrands, q.Name)
		}
	}
	for _, i := range l.choose(fields.Get("method"), "method", methods) {
		s.methods = append(s.methods, l.point.Methods[i])
	}
	s.named = len(fields.Get("method").AsList()) > 0
	for _, i := range l.choose(fields.Get("integrand"), "integrand", integrands) {
		if i < len(rows) {
			s.integrands = append(s.integrands, i)
		}
		for j := 0; j < len(rows) && i >= len(rows) && fields.Get("integrand") != nil; j++ {
			if rows[j].Curve == integrands[i] {
				s.integrands = append(s.integrands, j)
			}
		}
	}
	run := l.experiment.Description.N
	if s.budgets = l.read.Counts(fields.Get("n"), "n", setting.MaxBudget); s.budgets == nil {
		s.budgets = run
	}
	// A flag may have replaced the n or the point that an expectation is about. It is then left out, with a warning.
	s.budgets = slices.DeleteFunc(slices.Clone(s.budgets), func(n int64) bool {
		if !slices.Contains(run, n) {
			l.logAbsent(fields.Get("n").At, "n = "+strconv.FormatInt(n, 10), len(l.overrides.budgets) > 0)
		}
		return !slices.Contains(run, n)
	})
	return s
}

func (l *loader) logAbsent(at source.Pos, what string, overridden bool) {
	if overridden {
		l.log.Add(source.Warningf(at, "this expectation is not checked, because the flags leave out %s", what).Fix("run without them to check it"))
	} else {
		l.log.Add(source.Errorf(at, "the experiment does not run at %s", what).Fix("choose a value that it has, or leave this out to mean all of them"))
	}
}

func (l *loader) selectsPoint(params *document.Value) bool {
	if !l.read.Expect(params, document.Table, "params", "params = { c = 3 }") {
		return true
	}
	here, axes := true, l.experiment.Description.Sweep
	for _, entry := range params.Entries {
		i := slices.IndexFunc(axes, func(axis results.Axis) bool { return axis.Name == entry.Key })
		if i < 0 {
			l.log.Add(source.Errorf(entry.At, "%s is not swept", entry.Key).Fix("params picks points of a [sweep]; remove %s here", entry.Key))
			continue
		}
		wanted := false
		for _, value := range l.read.Numbers(entry.Value, entry.Key) {
			same := func(x float64) bool { return label.Value(x) == label.Value(value) }
			if wanted = wanted || same(l.point.Params[entry.Key]); !slices.ContainsFunc(axes[i].Values, same) {
				overridden := slices.ContainsFunc(l.overrides.params, func(o paramOverride) bool { return o.name == entry.Key })
				l.logAbsent(entry.Value.At, entry.Key+" = "+label.Value(value), overridden)
			}
		}
		here = here && wanted
	}
	return here
}

func (l *loader) readClaim(claim model.Claim, v *document.Value, rows selection) {
	e, d := model.Expectation{Claim: claim}, &l.experiment.Description
	if claim == model.Warning {
		e.Text = l.read.Choice(v, keys.Key{Name: string(claim), Shape: keys.Shape{Choices: warning.Expectable()}})
	} else {
		var ok bool
		if e.Value, ok = l.read.Number(v, string(claim)); !ok {
			return
		}
		e.Text, e.Rounding = strings.Join(strings.Fields(l.read.Formula(v).Text), " "), typedRounding(v.Text, e.Value)
	}
	ratio := claim == model.VarianceRatio || claim == model.MinVarianceRatio
	if !rows.named { // all the methods that the claim can be about
		rows.methods = slices.DeleteFunc(slices.Clone(rows.methods), func(m *model.Method) bool { return ratio && (m.Name == d.Baseline || m.Deterministic) })
	}
	if claim == model.Slope {
		rows.budgets = []int64{0}
	}
	switch {
	case (ratio || claim == model.MaxRMSE) && e.Value <= 0:
		l.log.Add(source.Errorf(v.At, "%s must be positive", claim).Fix("check the formula"))
	case len(rows.methods) == 0 || ratio && slices.ContainsFunc(rows.methods, func(m *model.Method) bool { return m.Name == d.Baseline || m.Deterministic }):
		l.log.Add(source.Errorf(v.At, "only a random method other than the baseline has a variance ratio to test").Fix("name one with method"))
	case claim == model.Slope && len(d.N) < 2 && len(l.overrides.budgets) > 0:
		l.logAbsent(v.At, "the other values of n", true)
		return
	case claim == model.Slope && len(d.N) < 2:
		l.log.Add(source.Errorf(v.At, "a slope needs several values of n").Fix("give a list, as in n = [256, 1024, 4096]"))
	case claim == model.MaxRMSE && slices.ContainsFunc(rows.integrands, func(i int) bool { return !l.point.Exact[i].Known() }):
		l.log.Add(source.Errorf(v.At, "an RMSE needs the exact value").Fix("add exact at the top of the file"))
	}
	for _, method := range rows.methods {
		for _, i := range rows.integrands {
			for _, n := range rows.budgets {
				e.Method, e.Integrand, e.N = method.Name, d.Integrands[i].Name, n
				l.point.Expectations = append(l.point.Expectations, e)
			}
		}
	}
}

var decimal = regexp.MustCompile(`^\s*[-+]?(\d*)\.(\d+)([eE][-+]?\d+)?\s*$`)

// typedRounding is half a unit in the last place of a decimal fraction with four digits or more, which is likely to be rounded. 0.25 is not.
func typedRounding(text string, value float64) float64 {
	parts := decimal.FindStringSubmatch(text)
	if parts == nil {
		return 0
	}
	if count := len(strings.TrimLeft(parts[1]+parts[2], "0")); count >= 4 {
		return math.Pow10(digits.Decade(value, 17)-count+1) / 2
	}
	return 0
}
