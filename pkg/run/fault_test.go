package run_test

import (
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// failureOf returns the error of an experiment's last row.
func failureOf(t *testing.T, text string) string {
	t.Helper()
	rows := runText(t, "n = 200\nreplicates = 2\n"+text, 0).Rows
	failure := rows[len(rows)-1].Error
	if failure == nil {
		t.Fatalf("this did not fail:\n%s", text)
	}
	return *failure
}

// countdown has x = 3, 2, 1, 0, −1 after 0, 1, … steps in every run, although it draws.
const countdown = `[[process]]
count = "k"
draw = { down = "integers(1, 1)" }
`

func TestANaNInAProcessNamesTheStepTheStateAndTheOperation(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		head    string // the top-level keys
		process string // the rest of the countdown's table
		want    string // a part of the error
	}{
		"a state that another reads later": {
			`integrand = "total"`,
			`steps = 9
start = { total = 0, root = 0, x = 3 }
next = { total = "total + root", root = "1 + sqrt(x)", x = "x - down" }`,
			"the integrand total is not a number: in step 5 of the process, where x = -1, sqrt(x) is not a number, " +
				"which spoils the next root;",
		},
		"the first of several steps": {
			`integrand = "y"`,
			`steps = 9
start = { x = 3, y = 0 }
next = { x = "x - down", y = "sqrt(x) + y" }`,
			"in step 5 of the process, where x = -1, sqrt(x) is not a number",
		},
		"not the branch that is ignored, nor a NaN that is overwritten": {
			`integrand = "y"`,
			`steps = 6
start = { x = 3, y = 0 }
next = { x = "x - down", y = "if(k == 2, log(-x), if(k == 6, asin(x), if(x > 9, sqrt(-1 - k), 0)))" }`,
			"in step 6 of the process, where x = -2, asin(x) is not a number, which spoils the next y;",
		},
		"an element of a matrix": {
			`integrand = "sum(m)"`,
			`steps = 9
start = { m = [[9, 9], [3, 9]] }
next = { m = "m - down + 0 * log(m + 0.5)" }`,
			"in step 5 of the process, where m[2, 1] = -1, log(m + 0.5) is not a number, " +
				"which spoils the next m[2, 1];",
		},
		"an infinity": {
			`integrand = "y"`,
			`steps = 9
start = { x = 3, y = 0 }
next = { x = "x - down", y = "y + 1 / x" }`,
			"the integrand y is infinite: in step 4 of the process, where x = 0, 1 / x is infinite, " +
				"which spoils the next y;",
		},
		"the condition for stopping": {
			`integrand = "k"`,
			`until = "sqrt(x) > 9"
start = { x = 3 }
next = { x = "x - down" }`,
			"in step 4 of the process, where the new x = -1 and down = 1, sqrt(x) is not a number, " +
				"which spoils the condition for stopping;",
		},
		"a rule of a law": {
			`integrand = "x"`,
			`steps = 9
start = { x = 3 }
next = { x = "x - down" }
log_likelihood = "logpdf(poisson(x), 0)"`,
			"in step 4 of the process, where the new x = -1 and down = 1, logpdf(poisson(x), 0) is not a number, " +
				"which spoils the step's factor: mean of poisson must not be negative;",
		},
		"a particle filter": {
			"integrand = 'y'\nmethod = 'smc'",
			`steps = 9
start = { x = 3, y = 0 }
next = { x = "x - down", y = "sqrt(x)" }
log_likelihood = "-y"`,
			"in step 5 of the process, where x = -1, sqrt(x) is not a number, which spoils the next y;",
		},
		"an earlier process": {
			`integrand = "later"`,
			`steps = 9
start = { x = 3, y = 0 }
next = { x = "x - down", y = "y + sqrt(x)" }
[[process]]
steps = 2
start = { later = 0 }
next = { later = "later + y" }`,
			"in step 5 of process 1, where x = -1, sqrt(x) is not a number, which spoils the next y;",
		},
	} {
		got := failureOf(t, c.head+"\n"+countdown+c.process)
		if !strings.Contains(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestAProcessWithoutDrawsNamesItsStepToo(t *testing.T) {
	t.Parallel()
	const process = `
[[process]]
steps = 9
start = { x = "first", y = 0 }
next = { x = "x - 1", y = "y + sqrt(x)" }`
	const want = "in step 5 of the process, where x = -1, sqrt(x) is not a number, which spoils the next y"
	for name, head := range map[string]string{
		"constant": "integrand = 'y + u'\nparams = { first = 3 }\ntarget = { u = 'uniform(0, 1)' }",
		"in a chain": "integrand = 'y'\nmethod = 'metropolis'\ntarget = { u = 'uniform(0, 1)' }\n" +
			"let = { first = '3 + floor(u)' }",
	} {
		got := failureOf(t, head+process)
		if !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %q", name, got, want)
		}
	}
}

// The state in the message must be that of the very run at fault, whichever way its uniforms have come.
func TestTheStepThatIsNamedIsAtFault(t *testing.T) {
	t.Parallel()
	const walk = `
integrand = "y"
[[process]]
steps = 300
start = { x = 25, y = 0 }
draw = { z = "normal(0, 1)" }
next = { x = "x + z", y = "y + sqrt(x)" }`
	state := regexp.MustCompile(`in step \d+ of the process, where x = (\S+), sqrt\(x\) is not a number`)
	for _, method := range []string{"plain", "antithetic", "sobol", "stratified", "lhs"} {
		got := failureOf(t, "method = "+strconv.Quote(method)+walk)
		match := state.FindStringSubmatch(got)
		// The first x below 0 is within one step of it.
		if match == nil || parse(t, match[1]) >= 0 || parse(t, match[1]) < -6 {
			t.Errorf("%s: got %q", method, got)
		}
	}
}
