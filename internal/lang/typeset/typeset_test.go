package typeset_test

import (
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/engine/law"

	"github.com/mcrun/mcrun/internal/lang/builtin"
	"github.com/mcrun/mcrun/internal/lang/typeset"
	"github.com/mcrun/mcrun/internal/text/tex"
	"github.com/mcrun/mcrun/pkg/results"
)

// definitions reads "a = b; c = d".
func definitions(text string) (all []results.Definition) {
	for part := range strings.SplitSeq(text, "; ") {
		if name, formula, ok := strings.Cut(part, " = "); ok {
			all = append(all, results.Definition{Name: name, Formula: formula})
		}
	}
	return all
}

func check(t *testing.T, what, got, want string) {
	t.Helper()
	_, err := tex.MathML(tex.Portable(got), false)
	if got != want || err != nil {
		t.Errorf("%s gives %s (%v), want %s", what, got, err, want)
	}
}

func TestFormulasKeepTheirMeaning(t *testing.T) {
	s := typeset.New(&results.Experiment{Let: definitions("abs = t -> t; sqrt = t -> t")})
	for formula, want := range map[string]string{
		"√x + sqrt(x)":                     `\sqrt{x} + \mathrm{sqrt}(x)`,
		"a - (b - c)":                      "a - (b - c)",
		"a - b + c":                        "a - b + c",
		"a + -b":                           "a + (-b)",
		"-(a + b)":                         "-(a + b)",
		"a * -b":                           `a \cdot (-b)`,
		"(-a)^2":                           "(-a)^{2}",
		"-a^2":                             "-a^{2}",
		"(a^b)^c":                          "(a^{b})^{c}",
		"a^b^c":                            "a^{b^{c}}",
		"(a / b)^2":                        `\left( \frac{a}{b} \right)^{2}`,
		"a^(b / (c * d))":                  `a^{b/(c\,d)}`,
		"a^((b + c) / d)":                  "a^{(b + c)/d}",
		"exp(-x / 2)":                      "e^{-x/2}",
		"exp(x)^2":                         "(e^{x})^{2}",
		"2 * 3":                            `2 \cdot 3`,
		"2 * x":                            "2 x",
		"2 * (1 / 3)":                      `2 \cdot \frac{1}{3}`,
		"x * (y + 1)":                      `x \cdot (y + 1)`,
		"c + (a + b) * d":                  `c + (a + b)\,d`,
		"1e-9":                             "10^{-9}",
		"2.5e12^2":                         `(2.5 \times 10^{12})^{2}`,
		"factorial(k + 1)":                 "(k + 1)!",
		"(2 < x <= 6) * y":                 `\mathbf{1}\{2 \lt x \le 6\}\,y`,
		"not (a or b > 0)":                 `\mathbf{1}\{\text{not } (a \ne 0\ \text{or}\ b \gt 0)\}`,
		"mu_0 + x12 + theta_hat + my_rate": `\mu_{0} + x_{12} + \hat{\theta} + \mathrm{my\_rate}`,
		"m[i, 2] + x1[3]":                  "m_{i, 2} + x_{1}[3]",
		"log(base = 2, x)":                 `\log_{2}(x)`,
		"pnorm(x)":                         `\Phi(x)`,
		"pnorm(x, sd = 2)":                 `\mathrm{pnorm}(x, \mathrm{sd} = 2)`,
		"abs(x)":                           `\mathrm{abs}(x)`,
		"if(x > 0, 1, 2)":                  `\begin{cases} 1 & \text{if } x \gt 0 \\ 2 & \text{otherwise} \end{cases}`,
	} {
		check(t, formula, s.Formula(formula), want)
	}
}

func TestLawsNameTheirParameters(t *testing.T) {
	s := typeset.New(&results.Experiment{})
	for formula, want := range map[string]string{
		"normal(var = 4, 1)":   `x \sim \mathrm{Normal}(\mathrm{mean} = 1,\ \mathrm{var} = 4)`,
		"Normal()":             `x \sim \mathrm{Normal}(\mathrm{mean} = 0,\ \mathrm{sd} = 1)`,
		"exponential(2)":       `x \sim \mathrm{Exponential}(\mathrm{rate} = 2)`,
		"gamma(2, scale = 3)":  `x \sim \mathrm{Gamma}(\mathrm{shape} = 2,\ \mathrm{scale} = 3)`,
		"iid(d, chisq(3))":     `x_{1}, \ldots, x_{d} \overset{\text{iid}}{\sim} \chi^{2}(\mathrm{df} = 3)`,
		"iid(3,interval(0,1))": `x \in (0, 1)^{3}`,
	} {
		check(t, formula, s.Variable(results.Definition{Name: "x", Formula: formula}, ""), want)
	}
}

func TestEstimands(t *testing.T) {
	for _, c := range []struct{ integrand, target, factors, want string }{
		{"x > 6", "x = normal()", "", `\mathrm{P}(x \gt 6)`},
		{"x", "x = normal()", "given = x > 1", `\mathrm{E}[x \mid x \gt 1]`},
		{"x", "x = normal()", "density = x^2", `\frac{\mathrm{E}[x \cdot f]}{\mathrm{E}[f]}`},
		{"a + b", "b = interval(0, a); a = interval(0, 1)", "",
			`\int_{0}^{1} \int_{0}^{a} (a + b) \, \mathrm{d}b \, \mathrm{d}a`},
		{"x", "x = interval(0, y); y = exponential(1)", "",
			`\mathrm{E}_{y}\left[ \int_{0}^{y} x \, \mathrm{d}x \right]`},
		{"y", "y = exponential(x); x = interval(1, 2)", "", `\int_{1}^{2} \mathrm{E}_{y}[y] \, \mathrm{d}x`},
	} {
		e := &results.Experiment{Target: definitions(c.target), Factors: definitions(c.factors)}
		check(t, c.target, typeset.New(e).Estimand(c.integrand, e.Target, e.Factors, "f"), c.want)
	}
}

func TestEveryBuiltInReachesMathML(t *testing.T) {
	var usages []string
	for _, f := range builtin.Functions() {
		usages = append(usages, f.Usage(), f.Name+"(x)")
	}
	for _, family := range law.Families {
		usages = append(usages, family.Usage())
	}
	for _, usage := range usages {
		set := typeset.New(&results.Experiment{}).Formula(strings.ReplaceAll(usage, "…", "z"))
		_, err := tex.MathML(tex.Portable(set), false)
		if set == "" || err != nil {
			t.Errorf("%s gives %q, %v", usage, set, err)
		}
	}
}

func TestAParameterIsNeededUnderEitherSpelling(t *testing.T) {
	for _, integrand := range []string{"psi(x)", "ψ(x)", "ψ(theta * x)"} {
		e := &results.Experiment{
			Params:     definitions("θ = 3; psi = t -> θ * t^2; spare = 1"),
			Integrands: []results.Integrand{{Formula: integrand}},
		}
		needed := typeset.New(e).Needed(e)
		if len(needed) != 2 || needed[0].Name != "θ" || needed[1].Name != "psi" {
			t.Errorf("%s needs %v, want θ and psi", integrand, needed)
		}
	}
}
