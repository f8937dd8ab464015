// Package dialect knows what R, NumPy, SciPy and textbooks call things, and says what mcrun calls them.
// Such names are refused, never taken as synonyms: their arguments often follow other conventions.
//
// A remedy is followed to the letter, so it must keep the number or say what changes.
// The name alone does not settle that: uniform(2, 3) ends at 3 in NumPy and at 5 in SciPy.
// So each library has its own list of translations, and a remedy shows both sides of one:
//
//	write uniform(loc, loc + scale) for stats.uniform(loc=0, scale=1)
//
// The tests follow these remedies, and compare with what the libraries themselves gave.
package dialect

import "strings"

// table gives each name its own entry, where a key lists several that are parted by spaces.
func table(entries map[string]string) map[string]string {
	byName := map[string]string{}
	for names, own := range entries {
		for name := range strings.FieldsSeq(names) {
			byName[name] = own
		}
	}
	return byName
}

var wordBreaks = strings.NewReplacer("_", "", "-", "", "–", "", " ", "", "'", "", "’", "")

// key ignores letter case and what parts words.
func key(name string) string { return wordBreaks.Replace(strings.ToLower(name)) }
