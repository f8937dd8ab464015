package verify

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/model"
	"github.com/mcrun/mcrun/pkg/results"
	"github.com/mcrun/mcrun/pkg/spec"
)

func compiled(t *testing.T, text string) *model.Experiment {
	t.Helper()
	path := filepath.Join(t.TempDir(), "e.toml")
	err := os.WriteFile(path, []byte(text), 0o600)
	if err != nil {
		t.Fatal(err)
	}
	experiment, err := spec.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return (*model.Handle)(experiment).Open()
}

// Each case says how far the trials of one row may have changed since the numerics versions 1 and 2. That must follow
// from what the row uses, and not from the file's words or its other rows. Nothing has changed since version 3.
func TestAChangeTouchesOnlyWhatUsesIt(t *testing.T) {
	const (
		normal = "\ntarget.x = 'normal(0, 1)'"
		gamma  = "integrand = 'x'\nmethod = 'metropolis'\ntarget.x = 'gamma(2, rate = 1)'"
		tuned  = "integrand = 'x'\nmethod = { kind = 'importance', proposal.x = 'normal(m, 1)', tune.m = 0, " +
			"tuner = '%s' }"
		tunedAs   = "integrand = 'x'\nmethod = { kind = 'importance', proposal.x = 'normal(sum(m), 1)', tune.m = %s }"
		summaries = "integrand.m = 'x'\nestimate.s = '%s(x)'\nmethod = 'metropolis'" + normal
	)
	for _, c := range []struct {
		name string
		text string
		// method and integrand choose the row. By default they are plain and value.
		method, integrand string
		since1, since2    effect
	}{
		{
			name:   "a comment and a parameter with the names of changed things",
			text:   "# gamma(2), vegas\nintegrand = 'gamma * exp(x)'\nparams.gamma = 2" + normal,
			since1: sameBits, since2: sameBits,
		},
		{
			name:   "a method that is only called vegas",
			text:   "integrand = 'x'\nmethod = { name = 'vegas', kind = 'metropolis' }" + normal,
			method: "vegas",
			since1: sameBits, since2: sameBits,
		},
		{
			name:   "vegas",
			text:   "integrand = 'x'\nmethod = 'vegas'" + normal,
			method: "vegas",
			since1: otherDraws, since2: sameBits,
		},
		{
			name:   "plain sampling beside vegas",
			text:   "integrand = 'x'\nmethod = 'vegas'" + normal,
			since1: sameBits, since2: sameBits,
		},
		{
			name:   "sir with a tolerance",
			text:   "integrand = 'x'\nmethod = 'sir'\ntolerance.abs = 0.1\nproposal.x = 'normal(0, 2)'" + normal,
			method: "sir",
			since1: otherDraws, since2: sameBits,
		},
		{
			name:   "nuts",
			text:   "integrand = 'x'\nmethod = 'nuts'" + normal,
			method: "nuts",
			since1: otherDraws, since2: otherDraws,
		},
		{
			name:   "subset simulation",
			text:   "integrand = 'x > 3'\nmethod = 'subset'" + normal,
			method: "subset",
			since1: otherDraws, since2: otherDraws,
		},
		{
			name:   "the cross-entropy tuner, in another spelling",
			text:   fmt.Sprintf(tuned, "Cross_Entropy") + normal,
			method: "importance",
			since1: otherDraws, since2: otherDraws,
		},
		{
			name:   "another tuner",
			text:   fmt.Sprintf(tuned, "robbins-monro") + normal,
			method: "importance",
			since1: sameBits, since2: sameBits,
		},
		{
			name:   "two tuned numbers without a bound",
			text:   fmt.Sprintf(tunedAs, "[0, 0]") + normal,
			method: "importance",
			since1: sameBits, since2: sameBits,
		},
		{
			name:   "one tuned number with a bound",
			text:   fmt.Sprintf(tunedAs, "{ start = [0], max = 1 }") + normal,
			method: "importance",
			since1: sameBits, since2: sameBits,
		},
		{
			name:   "two tuned numbers with a bound",
			text:   fmt.Sprintf(tunedAs, "{ start = [0, 0], MAX = 1 }") + normal,
			method: "importance",
			since1: otherDraws, since2: otherDraws,
		},
		{
			name:   "plain draws of a gamma law",
			text:   gamma,
			since1: lastDigits, since2: sameBits,
		},
		{
			name:   "a chain on a gamma law",
			text:   gamma,
			method: "metropolis",
			since1: otherDraws, since2: sameBits,
		},
		{
			name:   "the cdf of a t law",
			text:   "integrand = 'cdf(t(3), x)'" + normal,
			since1: lastDigits, since2: sameBits,
		},
		{
			name:   "a long sum",
			text:   "integrand = 'sum(sin(x * seq(1, 2500)))'" + normal,
			since1: lastDigits, since2: sameBits,
		},
		{
			name:   "log(1 + exp(x))",
			text:   "integrand = 'log(1 + exp(x))'" + normal,
			since1: lastDigits, since2: lastDigits,
		},
		{
			name:   "log1p(exp(x))",
			text:   "integrand = 'log1p(exp(x))'" + normal,
			since1: lastDigits, since2: lastDigits,
		},
		{
			name:   "the logistic function, written out",
			text:   "integrand = '1 / (1 + exp(x))'" + normal,
			since1: lastDigits, since2: lastDigits,
		},
		{
			name:   "a comparison with a scaled whole number",
			text:   "integrand = 'x < 0.3'\ntarget.x = '0.1 * integers(1, 9)'",
			since1: otherDraws, since2: sameBits,
		},
		{
			name:      "a chain's variance",
			text:      fmt.Sprintf(summaries, "var"),
			method:    "metropolis",
			integrand: "s",
			since1:    otherOwnErrors, since2: otherOwnErrors,
		},
		{
			name:      "a mean beside a variance",
			text:      fmt.Sprintf(summaries, "var"),
			method:    "metropolis",
			integrand: "m",
			since1:    sameBits, since2: sameBits,
		},
		{
			name:      "a median",
			text:      fmt.Sprintf(summaries, "median"),
			integrand: "s",
			since1:    otherDraws, since2: otherDraws,
		},
		{
			name:      "a mean beside a median",
			text:      fmt.Sprintf(summaries, "median"),
			integrand: "m",
			since1:    sameBits, since2: sameBits,
		},
	} {
		method := cmp.Or(c.method, "plain")
		s := subjectOf(compiled(t, c.text), method, cmp.Or(c.integrand, "value"))
		if s.method == nil {
			t.Errorf("%s: the experiment has no method %s", c.name, method)
		}
		const futureVersion = 99
		for numerics, want := range map[int]effect{1: c.since1, 2: c.since2, 3: sameBits, futureVersion: sameBits} {
			got := s.changedSince(numerics)
			if got != want {
				t.Errorf("%s: the effect since version %d is %v, want %v", c.name, numerics, got, want)
			}
		}
	}
}

func TestAFaultOfAnOlderFolderGetsEveryCauseThatMayExplainIt(t *testing.T) {
	const (
		corrected = "has been corrected since"
		misread   = "could misread"
		none      = "no change between them"
	)
	for _, c := range []struct {
		method   string
		numerics int
		hasData  bool
		want     []string
	}{
		{method: "plain", numerics: 2, hasData: true, want: []string{none}},
		{method: "plain", numerics: 1, hasData: true, want: []string{misread}},
		{method: "nuts", numerics: 2, want: []string{corrected}},
		{method: "nuts", numerics: 1, hasData: true, want: []string{corrected, misread}},
	} {
		r := &repeat{
			Verdict:    &Verdict{Faults: []string{"a row differs"}},
			experiment: compiled(t, "integrand = 'x'\ntarget.x = 'normal()'\nmethod = '"+c.method+"'"),
			stored:     &results.Results{Numerics: c.numerics},
			fresh:      &results.Results{},
		}
		if c.hasData {
			r.fresh.Experiment.Data = make([]results.DataFile, 1)
		}

		explanation := r.versionExplanation()
		for _, cause := range []string{corrected, misread, none} {
			if strings.Contains(explanation, cause) != slices.Contains(c.want, cause) {
				t.Errorf("for %+v the explanation is %q", c, explanation)
			}
		}
	}
}

func TestAPanicMakesOneFolderUnreadable(t *testing.T) {
	v := contained(func(v *Verdict) error {
		v.Confirmed = "its 3 trials"
		panic("index out of range")
	})
	if v.Grade() != Unreadable || v.Confirmed != "" {
		t.Fatalf("want it unreadable with nothing confirmed, but the verdict is %+v", v)
	}
	if !strings.Contains(v.Err.Error(), "index out of range") {
		t.Errorf("the error is %v, want the words of the panic", v.Err)
	}
}

// A list that is cut short must still show the number that looks like a result, though it is the last of all.
func TestALongListOfTypedNumbersKeepsTheResults(t *testing.T) {
	// Fifty lines have a 2 each. Then one line has twenty 1s, and the result.
	var typed []TypedNumber
	for line := 1; line <= 50; line++ {
		typed = append(typed, TypedNumber{fmt.Sprint("lab.md:", line), "2"})
	}
	typed = append(typed, slices.Repeat([]TypedNumber{{"lab.md:60", "1"}}, 20)...)
	typed = append(typed, TypedNumber{"lab.md:60", "0.00135"})

	lines := ListTyped(typed)
	if len(lines) != shownPlaces+1 {
		t.Fatalf("the list is %q, want %d places and a count of the rest", lines, shownPlaces)
	}
	wantEnd := []string{"lab.md:11: 2", "lab.md:60: " + strings.Repeat("1  ", 9) + "0.00135", "and 50 more"}
	end := lines[len(lines)-len(wantEnd):]
	if !slices.Equal(end, wantEnd) {
		t.Errorf("the list ends with %q, want %q", end, wantEnd)
	}
}
