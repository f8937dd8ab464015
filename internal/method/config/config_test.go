package config_test

import (
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/mcrun/mcrun/internal/engine/rng"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/method/adaptive"
	"github.com/mcrun/mcrun/internal/method/config"
	"github.com/mcrun/mcrun/internal/method/qmc"
	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/spec"
)

// load returns the last method of an experiment, at each point of its sweep.
func load(t *testing.T, text string) []*model.Method {
	t.Helper()
	parsed, err := spec.Parse("test.toml", []byte(text))
	if err != nil {
		t.Fatal(err)
	}
	var methods []*model.Method
	for _, point := range (*model.Handle)(parsed).Open().Points {
		methods = append(methods, point.Methods[len(point.Methods)-1])
	}
	return methods
}

func firstOutcome(t *testing.T, m *model.Method) trial.Outcome {
	outcomes, err := m.Jobs[0].Run(t.Context(), trial.Request{Key: rng.NewKey(1, "test"), Team: trial.Alone{}})
	if err != nil {
		t.Error(err)
		return trial.Outcome{}
	}
	return outcomes[0]
}

const withFactor = `n = 2048
integrand = "x + y > 1"
params = { k = 2 }
target = { x = "normal(0, 1)", y = "normal(0, 1)", log_likelihood = "-x^2 / 8" }
proposal = { x = "normal(0, 2)" }
[[method]]
`

// optionsByKind gives each kind that has options some that are formulas.
var optionsByKind = map[string]string{
	"plain":           `generator = { a = "7^5", m = "2^31 - k / 2" }`,
	"stratified":      "by = 'y'\nbreaks = '[0, k]'\nallocation = 'optimal'\npilot = 'k / 10'",
	"importance":      "proposal = { x = 'normal(mu, 2)' }\ntune = { mu = { start = 'k / 4', min = '-k' } }",
	"self-normalized": "proposal = { x = 'normal(0, k)' }\nbootstrap = '5 * k'",
	"vegas":           "pilot = 'k / 10'",
	"adaptive":        "pilot = 'k / 10'\nsearch = true",
	"conditional":     "integrand = 'x > 1'\ntarget = { x = 'normal(0, k)' }",
	"control":         "controls = [{ formula = 'y', mean = '0 * k' }]",
	"rejection":       "bound = 'k + 1'",
	"sir":             "resample = '50 * k'",
	"subset":          "probability = 'k / 10'",
	"metropolis":      "step = { y = 'k' }\nmove = { x = 'normal(x, k)' }\nstart = [{ x = 'k' }, { y = 0 }]",
	"gibbs":           "conditionals = { y = 'normal(0, k / 2)' }\nburn_in = 'k / 10'",
	"hmc":             "leapfrogs = 'k'\nstep = '1 / k'",
	"rectangle":       "side = 'mid'",
	"simpson":         "target = { x = 'uniform(0, k)', y = 'uniform()' }",
	"trapezoid":       "target = { x = 'uniform(0, k)', y = 'uniform()' }",
}

func TestAConfigHoldsNoTOMLAndCompilesAlikeEachTime(t *testing.T) {
	for _, kind := range config.Kinds() {
		t.Run(kind.Name, func(t *testing.T) {
			first := load(t, withFactor+"kind = '"+kind.Name+"'\n"+optionsByKind[kind.Name])[0]
			if holdsTOML(reflect.ValueOf(first.Config), map[uintptr]bool{}) {
				t.Error("the Config refers to a TOML value")
			}

			want := firstOutcome(t, first).Estimate
			var group sync.WaitGroup
			for range 2 {
				group.Go(func() {
					again := model.CompileQuietly(first.Config, first.Problem)
					if again == nil || again.Fingerprint != first.Fingerprint {
						t.Error("it compiles to another method")
					} else {
						got := firstOutcome(t, again).Estimate
						if got != want {
							t.Errorf("the estimate is %v, and was %v", got, want)
						}
					}
				})
			}
			group.Wait()
		})
	}
}

// holdsTOML reports whether a document.Value can be reached from v. seen has the pointers that have been followed.
func holdsTOML(v reflect.Value, seen map[uintptr]bool) bool {
	var parts []reflect.Value
	switch v.Kind() {
	case reflect.Pointer:
		if !seen[v.Pointer()] {
			seen[v.Pointer()] = true
			parts = append(parts, v.Elem())
		}
	case reflect.Interface:
		parts = append(parts, v.Elem())
	case reflect.Slice:
		for i := range v.Len() {
			parts = append(parts, v.Index(i))
		}
	case reflect.Struct:
		if v.Type() == reflect.TypeFor[document.Value]() {
			return true
		}
		for i := range v.NumField() {
			parts = append(parts, v.Field(i))
		}
	default:
	}
	return slices.ContainsFunc(parts, func(part reflect.Value) bool { return holdsTOML(part, seen) })
}

func TestOneConfigServesEveryPointOfASweep(t *testing.T) {
	methods := load(t, `n = 120
integrand = "u"
sweep = { k = [2, 3] }
target = { u = "uniform()" }
method = { kind = "stratified", strata = "2 * k" }`)
	if methods[0].Config != methods[1].Config {
		t.Error("the method has been parsed twice")
	}
	for i, want := range []int{4, 6} {
		strata := len(firstOutcome(t, methods[i]).Allocation)
		if strata != want {
			t.Errorf("point %d has %d strata, want %d", i+1, strata, want)
		}
	}
}

func TestAMethodStatedInGoIsTheOneThatAFileStates(t *testing.T) {
	const own = "name = 'mine'\nintegrand = 'x + y > 1.0'\n"
	written := load(t, withFactor+"kind = 'adaptive+sobol'\nsearch = true\n"+own)[0]
	auto := load(t, withFactor+"kind = 'auto'\n"+own)[0]

	stated := auto.Config.(*config.Config).WithParts(adaptive.WithSearch(), qmc.Sobol.Default())
	inGo := model.CompileQuietly(stated, auto.Problem)
	if inGo.Fingerprint != written.Fingerprint || firstOutcome(t, inGo).Estimate != firstOutcome(t, written).Estimate {
		t.Errorf("%+v differs from %+v", inGo.Method, written.Method)
	}
	if !model.CompileQuietly(auto.Config, auto.Problem).IsAuto || inGo.IsAuto {
		t.Error("WithParts has changed the Config that it was called on, or has kept its kind")
	}
}

func TestEveryCompilationReportsTheFaultsOfParsing(t *testing.T) {
	problem := load(t, withFactor+"kind = 'lhs'")[0].Problem
	for table, want := range map[string]string{
		"kind = 'sobel'":                      `unknown kind of method "sobel"`,
		"kind = 'sobol'\nstrata = 3":          "the method sobol has no key strata",
		"kind = 'sobol'\nrandomize = 'often'": "randomize must be true or false, not text",
		"kind = 'sir'\nproposal = 3":          "proposal must be a table, not a number",
	} {
		faulty := config.Parse(document.Parse(source.NewFile("test.toml", []byte(table)), &source.Log{}))
		for range 2 {
			var log source.Log
			m := faulty.Compile(problem, &log, nil)
			problems := log.Problems()
			if m.Jobs != nil || len(problems) != 1 || problems[0].Message != want {
				t.Errorf("%q gives %v, want %s", table, problems, want)
			}
		}
	}
}
