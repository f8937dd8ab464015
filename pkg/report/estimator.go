package report

import (
	"cmp"
	"strings"
)

// This file writes a method's estimator as TeX. It composes the formula as the engine does the method: points, weights, controls.

func (r recipe) weighted() bool {
	return r.factors || r.intervals || r.has("importance", "self-normalized", "vegas", "sir")
}

func (r recipe) piloted() bool {
	return r.option("tune") != nil || r.has("vegas") || r.chose("allocation", "optimal")
}

var pointSets = []string{"lhs", "sobol", "halton", "faure", "niederreiter", "lattice"}

// ruleWeights are those of the quadrature rules along one axis.
var ruleWeights = map[string]string{
	"rectangle": `a \propto (1, 1, \ldots, 1)`, "trapezoid": `a \propto (1, 2, \ldots, 2, 1)`,
	"simpson": `a \propto (1, 4, 2, 4, \ldots, 4, 1)`, "gauss": `a \text{ are the Gauss–Legendre weights}`,
}

func (r recipe) estimator(answer string) string {
	estimate, length := `\hat{`+answer+`} = `, ""
	if r.intervals && !r.factors {
		length = `\text{length} \cdot `
	}
	if whole := r.wholeEstimator(); whole != "" {
		return estimate + length + whole
	}
	normalized := r.factors || r.has("self-normalized")
	summand, where := func(x string) string { return r.summand("("+x+")", normalized) }, ""
	if r.has("antithetic") && (r.weighted() || r.has("control")) { // written twice, it would fill the line
		summand, where = func(x string) string { return "h(" + x + ")" }, `, \quad h = `+r.summand("", normalized)
	} else if r.has("control") && (!normalized || !r.weighted()) {
		summand = func(x string) string { return `\big[` + r.summand("("+x+")", normalized) + `\big]` }
	}
	switch weights := ruleWeights[cmp.Or(r.Kinds...)]; {
	case weights != "":
		where += `, \quad ` + weights
	case r.has(pointSets...):
		where += `, \quad X_i = F^{-1}(u_i)`
	case r.has("antithetic") && !r.has("stratified"):
		where += `, \quad X_i = F^{-1}(U_i), \quad X_i' = F^{-1}(1 - U_i)`
	}
	if r.has("conditional") {
		where += `, \quad \tilde{g} = \mathrm{E}[g \mid \text{the variables kept}]`
	}
	if normalized {
		return estimate + length + `\frac{` + r.average(summand, false) + "}{" + r.average(func(x string) string { return "w(" + x + ")" }, false) + "}" + where
	}
	return estimate + r.average(summand, true) + where
}

// wholeEstimator is that of a method whose draws follow the target itself.
func (r recipe) wholeEstimator() string {
	const chain = `\frac{1}{m} \sum_{t = n - m + 1}^{n} g(X_t)`
	switch {
	case r.has("rejection"):
		return `\frac{1}{m} \sum_{i \text{ accepted}} g(X_i), \quad \mathrm{P}(\text{accept } X_i) = \frac{w(X_i)}{K}`
	case r.has("sir"):
		return `\frac{1}{m} \sum_{j = 1}^{m} g(X_j^*), \quad \mathrm{P}(X_j^* = X_i) \propto w(X_i)`
	case r.has("metropolis") && r.option("proposal") != nil:
		return chain + `, \quad \mathrm{P}(\text{move to } Y) = \min\left(1, \frac{w(Y)}{w(X_t)}\right)`
	case r.has("metropolis"):
		return chain + `, \quad \mathrm{P}(\text{move to } Y) = \min\left(1, \frac{p(Y)}{p(X_t)}\right)`
	case r.has("gibbs"):
		return chain
	}
	return ""
}

// summand is what is averaged at a point, which at names with its brackets.
func (r recipe) summand(at string, normalized bool) string {
	g, w, control := "g"+at, "", `b\,(%c`+at+` - \mu)`
	if r.has("conditional") {
		g = `\tilde{g}` + at
	}
	if r.weighted() {
		w = "w" + at + `\,`
	}
	if controls := r.option("controls"); controls != nil && part(*controls, "formula") == nil && len(controls.Parts) > 1 {
		control = `\sum_j b_j (%c_j` + at + ` - \mu_j)`
	}
	switch {
	case !r.has("control"):
		return w + g
	case normalized:
		return w + `\big[` + g + " - " + strings.Replace(control, "%", "", 1) + `\big]`
	}
	return w + g + " - " + strings.Replace(control, "%", w, 1)
}

// average is the mean of a term under the method's design. In a ratio the common factor is left out.
func (r recipe) average(term func(x string) string, scaled bool) string {
	count, index, scale := "n", "i", ""
	if r.piloted() {
		count = "m"
	}
	switch {
	case ruleWeights[cmp.Or(r.Kinds...)] != "":
		return `\sum_i a_i\,` + term("x_i")
	case r.has("stratified"):
		count, index, scale = "n_k", "{ki}", `\sum_k \frac{p_k}{n_k} `
	case scaled:
		scale = `\frac{1}{` + count + `} `
	}
	if r.has("antithetic") {
		return scale + `\sum_{i = 1}^{` + count + `/2} \big[` + term("X_"+index) + " + " + term("X_"+index+"'") + `\big]`
	}
	return scale + `\sum_{i = 1}^{` + count + "} " + term("X_"+index)
}

// symbols says in Markdown what those of the estimator mean.
func (r recipe) symbols() (meanings []string) {
	add := func(applies bool, symbol, meaning string) {
		if applies {
			meanings = append(meanings, inlineMaths(symbol)+" "+meaning)
		}
	}
	add(r.has("stratified"), "p_k", "is the probability of stratum "+inlineMaths("k"))
	add(r.has("stratified"), "n_k", "is its number of points")
	add(r.has(pointSets...), "u_i", "is a point of the set")
	add(r.has(pointSets...) || r.has("antithetic") && !r.has("stratified"), "F^{-1}", "turns uniforms into a draw")
	add(r.piloted() && !r.has("stratified"), "m", "counts the evaluations after the pilot")
	add(r.has("rejection"), "m", "counts the accepted draws")
	add(r.has("sir"), "m", "is the size of the resample")
	add(r.has("metropolis", "gibbs"), "m", "counts the states after the burn-in")
	add(ruleWeights[cmp.Or(r.Kinds...)] != "", "a_i", "is the weight of the node "+inlineMaths("x_i")+", a product over the axes with the sum 1")
	return meanings
}
