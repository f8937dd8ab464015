package help_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rivo/uniseg"

	"github.com/mcrun/mcrun/internal/catalog"
	"github.com/mcrun/mcrun/internal/help"
	"github.com/mcrun/mcrun/internal/lang/keys"
	"github.com/mcrun/mcrun/internal/text/caution"
	"github.com/mcrun/mcrun/pkg/methods"
	"github.com/mcrun/mcrun/pkg/spec"
)

// text returns the entry of a topic that is of the given sort.
func text(t *testing.T, topic, what string) string {
	t.Helper()
	entries := help.Find(topic)
	i := slices.IndexFunc(entries, func(e help.Entry) bool { return e.What == what })
	if i < 0 {
		t.Fatalf("%s has no entry as %s", topic, what)
	}
	return entries[i].Text()
}

// unwrapped returns that entry as one line, so that a phrase is found wherever the lines break.
func unwrapped(t *testing.T, topic, what string) string {
	t.Helper()
	return strings.Join(strings.Fields(text(t, topic, what)), " ")
}

func TestEveryLawAndFunctionShowsItsUsage(t *testing.T) {
	sortOfEntries := map[string]string{"laws": "a law", "functions": "a function"}
	for _, topic := range catalog.Topics() {
		what, isChecked := sortOfEntries[topic.Name]
		if !isChecked {
			continue
		}
		for _, entry := range topic.Entries() {
			name, _, _ := strings.Cut(entry.Usage, "(")
			got := unwrapped(t, name, what)
			hasLink := strings.Contains(entry.Meaning, "](") // of which the help shows only the words
			hasMeaning := hasLink || strings.Contains(got, entry.Meaning)
			if !strings.Contains(got, entry.Usage) || !hasMeaning {
				t.Errorf("%s lacks its usage or its meaning: %s", name, got)
			}
		}
	}
}

func TestEveryKindStartsWithAnExampleThatIsValid(t *testing.T) {
	start := regexp.MustCompile(`\A.*\n=+\n\n` + // An entry has an underlined title,
		`((?:    .*\n|\n)+)` + // an indented example,
		`(?:.+\n)+\n` + // a summary,
		`.+`) // and then the manual's words.
	for _, kind := range methods.Kinds() {
		match := start.FindStringSubmatch(text(t, kind.Name, "a kind of method"))
		if match == nil || !strings.Contains(match[1], `"`+kind.Name+`"`) {
			t.Errorf("%s lacks its example or its section", kind.Name)
			continue
		}
		example := match[1]
		lacksProblem := strings.HasPrefix(example, "    [[method]]")
		if lacksProblem {
			example = "integrand = 'x > 0.9'\ntarget = { x = 'uniform()', likelihood = 'x' }\n" + example
		}
		_, err := spec.Parse("a.toml", []byte(example))
		if err != nil {
			t.Errorf("%s needs an example in the manual: %v", kind.Name, err)
		}
		for _, option := range kind.Options {
			if !strings.Contains(text(t, "method."+option, "a key of the experiment file"), kind.Name) {
				t.Errorf("the entry of %s does not name %s", option, kind.Name)
			}
		}
	}
}

func TestEveryWarningAndKeyHasItsEntry(t *testing.T) {
	for _, kind := range caution.Kinds() {
		got := text(t, string(kind.Code), "a warning")
		if !strings.Contains(got, "What to do: ") || strings.Contains(got, "The same.") {
			t.Errorf("%s lacks its remedy: %s", kind.Code, got)
		}
	}
	for _, name := range append(keys.File.Names(), "given", "csv", "until", "method.tune.min") {
		got := text(t, name, "a key of the experiment file")
		if strings.Contains(got, "It takes .") {
			t.Errorf("%s lacks its type: %s", name, got)
		}
	}

	got := text(t, "P", "a summary across the draws") + text(t, "filtered", "a curve over the steps of a process")
	if !strings.Contains(got, "P(condition)") || !strings.Contains(got, "filtered(x)") {
		t.Errorf("the summaries lack their usage: %s", got)
	}
}

func TestEntriesArePlainTextThatFits(t *testing.T) {
	blemishes := []string{
		// Marks of Markdown that were left as typed:
		`\]\(`,      // a link
		"```",       // a fence
		`\*\*`,      // bold
		`<!--`,      // a comment
		`\|---`,     // a table
		`\\[_*|\[]`, // an escape
		`(?m:^#)`,   // a heading
		// Faults of layout:
		`(?m: $)`,     // a space at the end of a line
		`\n[-=]+\n\z`, // a heading over nothing, as that of a section which has been renamed would be
	}
	anyBlemish := regexp.MustCompile(strings.Join(blemishes, "|"))
	for _, entry := range help.Entries() {
		got := entry.Text()
		raw := anyBlemish.FindString(got)
		if raw != "" && entry.Name != "lab" { // whose subject is Markdown
			t.Errorf("%s has %q:\n%s", entry.Name, raw, got)
		}
		for line := range strings.Lines(got) {
			if uniseg.StringWidth(line) > help.Width {
				t.Errorf("%s has a line that is too wide: %s", entry.Name, line)
			}
		}
	}
}

func TestTheOptionsOfABlockLeadToTheLab(t *testing.T) {
	got := text(t, "echo", "a whole assignment in one file")
	if !strings.Contains(got, "\nInline values\n---") || strings.Contains(got, ".md#") {
		t.Errorf("want the lab's entry, with its section on inline values and no raw link, but got\n%s", got)
	}
}

func TestAnEntrySaysHowItsNamesakeDiffers(t *testing.T) {
	for _, c := range []struct{ topic, what, want string }{
		{topic: "integers", what: "a law", want: "NumPy's integers(low, high) is integers(low, high - 1) here."},
		{topic: "negative_binomial", what: "a law", want: "size is NumPy's n"},
		{topic: "argmax", what: "a function", want: "NumPy counts from 0"},
	} {
		got := unwrapped(t, c.topic, c.what)
		if !strings.Contains(got, c.want) {
			t.Errorf("%s lacks %q: %s", c.topic, c.want, got)
		}
	}
	got := text(t, "sqrt", "a function")
	if strings.Contains(got, "R or Python") {
		t.Errorf("sqrt is the same everywhere: %s", got)
	}
}

func TestAnEntryJoinsItsExplanationAndItsThresholds(t *testing.T) {
	for _, c := range []struct{ topic, what, explanation, threshold string }{
		{topic: "heavy-tail", what: "a warning", explanation: "generalized Pareto law", threshold: "a k above 0.7"},
		{
			topic:       "nuts",
			what:        "a kind of method",
			explanation: "follows the gradient",
			threshold:   "at most 1,023 steps",
		},
		{topic: "nuts", what: "a kind of method", explanation: "A trial is one chain", threshold: "32 batches"},
		{topic: "sobol", what: "a kind of method", explanation: "independent randomization", threshold: "21,201"},
	} {
		got := unwrapped(t, c.topic, c.what)
		explanation, figures, _ := strings.Cut(got, "Exact figures")
		if !strings.Contains(explanation, c.explanation) || !strings.Contains(figures, c.threshold) {
			t.Errorf("%s lacks %q or %q: %s", c.topic, c.explanation, c.threshold, got)
		}
	}
}
