package spec

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/lang/setting"
	"github.com/mcrun/mcrun/internal/lang/source"
)

var (
	// nameTables take any key as a name of the user's, so that a top-level key below them would pass for one.
	nameTables = []string{"params", "sweep", "target", "let", "proposal", "integrand", "estimate", "exact"}
	// laterKeys were ordinary names in the first release, whose files all have an integrand.
	laterKeys = []string{"estimate", "plain", "plot", "process"}
	proseKeys = []string{"title", "author", "course", "date", "description", "discussion"}
	// quantityNames are the top-level keys that are also natural names for an integrand.
	quantityNames = []string{"n", "level", "accuracy", "tolerance", "target", "baseline"}

	numberPattern = regexp.MustCompile(`^[\d\s.e^*+-]*$`)
)

// refuseSlipped logs each top-level key that stands under a table of names which has no use for it. It moves
// the key up, so that its own faults show at once and its absence causes no others.
func (l *loader) refuseSlipped() {
	used := sync.OnceValue(func() map[string]bool {
		names := map[string]bool{}
		for _, entry := range l.fields.Entries {
			if !slices.Contains(proseKeys, entry.Key) {
				collectNames(entry.Value, names)
			}
		}
		return names
	})
	for _, table := range l.fields.Entries {
		if !slices.Contains(nameTables, table.Key) || !table.Value.Headed {
			continue
		}
		for _, entry := range table.Value.Entries {
			key, remedy := setting.Keyword(entry.Key), setting.Slipped(entry.Key, "["+table.Key+"]")
			if remedy == "" || l.fields.Get(key) != nil || l.isMeant(table.Key, entry, used()) {
				continue
			}
			l.log.Add(source.Errorf(entry.At, "%s stands under [%s], so it does not set the experiment's %s", entry.Key, table.Key, key).Fix("%s", remedy))
			table.Value.Remove(entry.Key)
			entry.Key = key
			l.fields.Entries = append(l.fields.Entries, entry)
		}
	}
}

// isMeant reports whether an entry makes sense as a name in that table.
func (l *loader) isMeant(table string, entry document.Entry, used map[string]bool) bool {
	if slices.Contains(laterKeys, setting.Keyword(entry.Key)) && l.fields.Get("integrand") != nil && table != "estimate" {
		return true
	}
	switch table {
	case "integrand", "estimate":
		return slices.Contains(quantityNames, setting.Keyword(entry.Key)) && entry.Value.Kind == document.Text && !numberPattern.MatchString(entry.Value.Text)
	case "exact":
		return slices.ContainsFunc([]*document.Value{l.fields.Get("integrand"), l.fields.Get("estimate")}, func(v *document.Value) bool { return v != nil && v.Get(entry.Key) != nil })
	}
	return used[entry.Key] || entry.Value.Kind == document.Text && table == "target" && intervalPattern.MatchString(entry.Value.Text)
}

// An interval counts towards the integral even if nothing uses it.
var intervalPattern = regexp.MustCompile(`(?i)\binterval\s*\(`)

// collectNames gathers those of all the texts under v, taken as formulas.
func collectNames(v *document.Value, names map[string]bool) {
	if v.Kind == document.Text {
		parsed, err := v.Formula()
		formula.EachName(parsed.Root, func(name string) { names[name] = true })
		for word := range strings.FieldsFuncSeq(v.Text, func(r rune) bool { return !unicode.IsLetter(r) }) {
			names[word] = names[word] || err != nil
		}
	}
	for _, item := range v.Items {
		collectNames(item, names)
	}
	for _, entry := range v.Entries {
		if setting.Keyword(entry.Key) != "strata" || entry.Value.Text != "n" { // that n is the budget
			collectNames(entry.Value, names)
		}
	}
}
