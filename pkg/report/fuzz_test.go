package report_test

import (
	"errors"
	"io"
	"regexp"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/pkg/report"
	"github.com/mcrun/mcrun/pkg/results"
)

// A result folder that can be read can be shown and compared.
func FuzzStoredResults(f *testing.F) {
	runtest.FuzzStored(f, func(t *testing.T, r *results.Results) {
		runs := map[string]*results.Results{"": r}
		_, _, err := report.Text(r)
		err = errors.Join(err, report.Summary(io.Discard, r),
			report.Comparison(io.Discard, results.Compare(runs, runs, 0.01)))
		if err != nil {
			t.Error(err)
		}
	})
}

var activeMarkup = regexp.MustCompile(
	`(?i)<(script|iframe|object|embed|form|svg|link|base|style|img)\b|<[^<>]*\s(on\w+=|href="javascript)`,
)

// No text of the author's brings markup into the page, or costs the report its later sections.
func FuzzProse(f *testing.F) {
	for _, seed := range []string{"# a\nb\n===\n$$x$$.", "- $a|b$\n  \\[ x^2 \\]\n> $$\n> y\n> $$", "<script>`$`x`$ ![a](b) [^1]\n\n[^1]: ~~c~~", "```\n", "|a|\n|-|\n|$\\text{$b$}$|"} {
		f.Add(seed)
	}
	stored := *runtest.Run(f, "n = 16\nreplicates = 2\nintegrand = 'u'\ntarget.u = 'uniform()'")
	f.Fuzz(func(t *testing.T, text string) {
		r := stored
		r.Experiment.Title = text
		r.Experiment.Author = text
		r.Experiment.Description = text
		_, page, err := report.Text(&r)
		_, body, _ := strings.Cut(string(page), "<body>")
		unquoted := regexp.MustCompile(`(title|alt)="[^"]*"`).ReplaceAllString(body, "")
		reachesTheEnd := strings.Contains(body, ">Reproducing this report</h3>")
		if err != nil || activeMarkup.MatchString(unquoted) || !reachesTheEnd {
			t.Errorf("%v in %s", err, body)
		}
	})
}
