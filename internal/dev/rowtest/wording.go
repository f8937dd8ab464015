package rowtest

import (
	"regexp"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/pkg/results"
)

var (
	// imperative finds a verb of advice where a sentence or a clause starts.
	imperative = regexp.MustCompile(`(?i)(^|[.:;] |, (or|and|so) )(or )?` +
		`(add|change|check|choose|compare|correct|count in|declare|derive|estimate (the|its)|give|go by|leave|` +
		`loosen|lower|mend|mix|multiply|narrow|raise|start|take|to count|to learn|truncate|try|tune|use|widen|write)\b`)
	// keyOfAFile finds what only the writer of an experiment can act on.
	keyOfAFile = regexp.MustCompile(`\b(kind|method|search) =|\bburn_in\b|\bmcrun\b`)
	// pluralAfterOne finds a count of one whose words do not agree with it.
	pluralAfterOne = regexp.MustCompile(`(^| )1 (draws|evaluations|points|proposals|runs|trials|chains)\b|` +
		`(^| )1 of the [\d,]+ \w+ (were|are)\b`)
)

// CheckWording fails a test unless each warning has a fact that a report can show by itself, and then its advice.
func CheckWording(t testing.TB, warnings ...results.Warning) {
	t.Helper()
	for _, w := range warnings {
		fact := w.Fact()
		switch {
		case w.Advice == "" || !strings.HasSuffix(w.Message, " "+w.Advice):
			t.Errorf("%s: the message %q does not end with the advice %q", w.Code, w.Message, w.Advice)
		case !strings.HasSuffix(fact, "."):
			t.Errorf("%s: the fact %q is no sentence", w.Code, fact)
		case imperative.MatchString(fact) || keyOfAFile.MatchString(fact):
			t.Errorf("%s: the fact %q holds advice", w.Code, fact)
		case pluralAfterOne.MatchString(w.Message):
			t.Errorf("%s: the message %q has a plural after a count of one", w.Code, w.Message)
		}
	}
}
