package verify

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/model"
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
		text, method, integrand string
		since1, since2          effect
	}{
		{"# gamma(2), vegas\nintegrand = 'gamma * exp(x)'\nparams.gamma = 2" + normal, "plain", "value", sameBits,
			sameBits},
		{"integrand = 'x'\nmethod = { name = 'vegas', kind = 'metropolis' }" + normal, "vegas", "value", sameBits,
			sameBits},
		{"integrand = 'x'\nmethod = 'vegas'" + normal, "vegas", "value", otherDraws, sameBits},
		{"integrand = 'x'\nmethod = 'vegas'" + normal, "plain", "value", sameBits, sameBits},
		{"integrand = 'x'\nmethod = 'sir'\ntolerance.abs = 0.1\nproposal.x = 'normal(0, 2)'" + normal, "sir", "value",
			otherDraws, sameBits},
		{"integrand = 'x'\nmethod = 'nuts'" + normal, "nuts", "value", otherDraws, otherDraws},
		{"integrand = 'x > 3'\nmethod = 'subset'" + normal, "subset", "value", otherDraws, otherDraws},
		{fmt.Sprintf(tuned, "Cross_Entropy") + normal, "importance", "value", otherDraws, otherDraws},
		{fmt.Sprintf(tuned, "robbins-monro") + normal, "importance", "value", sameBits, sameBits},
		{fmt.Sprintf(tunedAs, "[0, 0]") + normal, "importance", "value", sameBits, sameBits},
		{fmt.Sprintf(tunedAs, "{ start = [0], max = 1 }") + normal, "importance", "value", sameBits, sameBits},
		{fmt.Sprintf(tunedAs, "{ start = [0, 0], max = 1 }") + normal, "importance", "value", otherDraws, otherDraws},
		{gamma, "plain", "value", lastDigits, sameBits},
		{gamma, "metropolis", "value", otherDraws, sameBits},
		{"integrand = 'cdf(t(3), x)'" + normal, "plain", "value", lastDigits, sameBits},
		{"integrand = 'sum(sin(x * seq(1, 2500)))'" + normal, "plain", "value", lastDigits, sameBits},
		{"integrand = 'log(1 + exp(x))'" + normal, "plain", "value", lastDigits, lastDigits},
		{"integrand = 'log1p(exp(x))'" + normal, "plain", "value", lastDigits, lastDigits},
		{"integrand = '1 / (1 + exp(x))'" + normal, "plain", "value", lastDigits, lastDigits},
		{"integrand = 'x < 0.3'\ntarget.x = '0.1 * integers(1, 9)'", "plain", "value", otherDraws, sameBits},
		{fmt.Sprintf(summaries, "var"), "metropolis", "s", otherOwnErrors, otherOwnErrors},
		{fmt.Sprintf(summaries, "var"), "metropolis", "m", sameBits, sameBits},
		{fmt.Sprintf(summaries, "median"), "plain", "s", otherDraws, otherDraws},
		{fmt.Sprintf(summaries, "median"), "plain", "m", sameBits, sameBits},
	} {
		s := subjectOf(compiled(t, c.text), c.method, c.integrand)
		got := []effect{s.changedSince(1), s.changedSince(2), s.changedSince(3), s.changedSince(99)}
		want := []effect{c.since1, c.since2, sameBits, sameBits}
		if s.method == nil || !slices.Equal(got, want) {
			t.Errorf("%s of %s may have changed by %v, want %v, in\n%s", c.integrand, c.method, got, want, c.text)
		}
	}
}

func TestAPanicMakesOneFolderUnreadable(t *testing.T) {
	v := contained(func(v *Verdict) error {
		v.Confirmed = "its 3 trials"
		panic("index out of range")
	})
	if v.Grade() != Unreadable || v.Confirmed != "" || !strings.Contains(v.Err.Error(), "index out of range") {
		t.Errorf("the verdict is %+v", v)
	}
}

func TestALongListOfTypedNumbersKeepsTheResults(t *testing.T) {
	var typed []TypedNumber
	for line := 1; line <= 50; line++ {
		typed = append(typed, TypedNumber{fmt.Sprint("lab.md:", line), "2"})
	}
	typed = append(typed, slices.Repeat([]TypedNumber{{"lab.md:60", "1"}}, 20)...)
	typed = append(typed, TypedNumber{"lab.md:60", "0.00135"})
	lines := ListTyped(typed)
	want := []string{"lab.md:11: 2", "lab.md:60: " + strings.Repeat("1  ", 9) + "0.00135", "and 50 more"}
	if len(lines) != shownPlaces+1 || !slices.Equal(lines[len(lines)-3:], want) {
		t.Errorf("the list is %q", lines)
	}
}
