package render

import (
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/pkg/results"
)

// This file has the phrases that all parts of a report share.

// nameText returns a name that the user has chosen.
func nameText(name string) doc.Text {
	return doc.Plain(strings.TrimSpace(name))
}

// methodName returns one as a sentence has it.
func methodName(method string) doc.Text {
	return doc.Italic(nameText(method))
}

// term returns a column's name where a caption explains it.
func term(name string) doc.Text {
	return doc.Italic(doc.Plain(name))
}

// bold returns some plain words in heavy letters.
func bold(words string) doc.Text {
	return doc.Bold(doc.Plain(words))
}

// inSentence returns the numbers of a cell as a page writes them.
func inSentence(cell doc.Cell) doc.Text {
	return doc.Number(cell.Content())
}

// marksText points from a sentence to the notes under a table.
func marksText(marks []string) doc.Text {
	if len(marks) == 0 {
		return nil
	}
	return doc.Text{doc.NoteMarks{Marks: marks}}
}

// pointText returns a row's place in a sweep, such as "c = 3".
func pointText(row *results.Row) doc.Text {
	return doc.Plain(label.Point(row.Params, row.Labels))
}

// atPoint adds "at c = 3" to a text, if anything is swept.
func atPoint(text doc.Text, params map[string]float64, labels map[string]string) doc.Text {
	return doc.Join([]doc.Text{text, doc.Plain(label.Point(params, labels))}, " at ")
}

// nonEmpty leaves out the texts that have nothing to say.
func nonEmpty(all ...doc.Text) []doc.Text {
	var kept []doc.Text
	for _, text := range all {
		if len(text) > 0 {
			kept = append(kept, text)
		}
	}
	return kept
}

// asSentence gives a clause its capital and its full stop. The clause must start with plain words of mcrun's own.
func asSentence(clause doc.Text) doc.Text {
	first := clause[0].(doc.Words)
	first.Text = capitalized(first.Text)
	return doc.Concat(doc.Text{first}, clause[1:], doc.Plain("."))
}

// capitalized takes words of mcrun's own, whose first letter is one byte.
func capitalized(words string) string {
	if words == "" {
		return ""
	}
	return strings.ToUpper(words[:1]) + words[1:]
}

// withSingleSpaces puts a formula of several lines on one.
func withSingleSpaces(formula string) string {
	return strings.Join(strings.Fields(formula), " ")
}

func hasRandomMethod(e *results.Experiment) bool {
	return slices.ContainsFunc(e.Methods, func(method results.Method) bool { return !method.Deterministic })
}

// design says how much was run: "200 trials of n = 16,384 evaluations".
func design(e *results.Experiment) string {
	var budgets []string
	for _, n := range e.N {
		budgets = append(budgets, digits.Count(n))
	}
	trials := digits.Count(int64(e.Replicates)) + " trials"
	if e.Replicates == 1 || !hasRandomMethod(e) {
		trials = "1 trial"
	}

	if e.Tolerance != nil {
		return trials + " to within " + accuracyText(*e.Tolerance) + ", of at most n = " + budgets[0] + " evaluations"
	}
	if slices.Max(e.N) == 1 {
		return trials + " of n = 1 evaluation"
	}
	return trials + " of n = " + strings.Join(budgets, " / ") + " evaluations"
}

// settingDigits are enough for a level or an accuracy to read as it was typed.
const settingDigits = 6

// accuracyText says "± 0.05 or ± 0.1%".
func accuracyText(a results.Accuracy) string {
	var parts []string
	if a.Abs > 0 {
		parts = append(parts, "± "+digits.Short(a.Abs, settingDigits))
	}
	if a.Rel > 0 {
		parts = append(parts, "± "+digits.Percent(a.Rel, settingDigits))
	}
	return strings.Join(parts, " or ")
}

// intervalName says "95% interval".
func intervalName(e *results.Experiment) string {
	return digits.Percent(e.Level, settingDigits) + " interval"
}

// memory holds what has been said, so that a report says it only once.
type memory map[string]bool

// isNew reports whether a phrase is said for the first time, and remembers it.
func (said memory) isNew(phrase string) bool {
	isNew := !said[phrase]
	said[phrase] = true
	return isNew
}

// newOnes returns those of some texts that are said for the first time, and remembers them.
func (said memory) newOnes(texts []doc.Text) []doc.Text {
	var news []doc.Text
	for _, text := range texts {
		text = text.TrimSpace()
		if len(text) == 0 {
			continue
		}
		isNew := said.isNew(text.String())
		if isNew {
			news = append(news, text)
		}
	}
	return news
}
