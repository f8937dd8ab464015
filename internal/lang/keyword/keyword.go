// Package keyword gives the words of an experiment's file one spelling, so that "Self normalised" and
// "self-normalized" name the same kind, and "Burn-in" and "burn_in" the same key.
package keyword

import (
	"strings"

	"github.com/mcrun/mcrun/internal/lang/formula"
)

// respeller turns other dashes into hyphens, and British endings into the ones that mcrun's words have.
var respeller = strings.NewReplacer(
	"_", "-",
	"–", "-",
	"‑", "-",
	"−", "-",
	"normalise", "normalize",
	"randomise", "randomize",
	"isation", "ization",
)

// Choice spells a kind or another choice: in lower case, with hyphens between its words.
func Choice(word string) string {
	lowerCase := strings.ToLower(formula.Canonical(word))
	hyphenated := strings.Join(strings.Fields(lowerCase), "-")
	return respeller.Replace(hyphenated)
}

// Key spells a key: in lower case, with underscores between its words.
func Key(key string) string {
	return strings.ReplaceAll(Choice(key), "-", "_")
}
