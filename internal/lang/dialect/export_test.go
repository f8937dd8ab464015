package dialect

import (
	"maps"
	"regexp"
	"slices"
	"strings"
)

func allTranslations() []translation {
	all := slices.Concat(rLanguage.translations, pythonBuiltIns.translations)
	for _, m := range modules {
		for _, l := range m.libraries {
			all = append(all, l.translations...)
		}
	}
	return all
}

// Translated lists the foreign calls that have a translation, as the remedies show them.
func Translated() []string {
	var calls []string
	for _, t := range allTranslations() {
		calls = append(calls, t.library+t.from)
	}
	return calls
}

// Advised lists the names of the calls, and the kinds, that the remedies tell users to write.
func Advised() (calls, methodKinds []string) {
	var formulas []string
	for _, remedies := range []map[string]string{commonLaws, commonFunctions, capitals} {
		formulas = slices.AppendSeq(formulas, maps.Values(remedies))
	}
	for _, t := range allTranslations() {
		formulas = append(formulas, t.to)
	}
	for _, match := range regexp.MustCompile(`(\w+)\(`).FindAllStringSubmatch(strings.Join(formulas, " "), -1) {
		calls = append(calls, match[1])
	}
	return calls, slices.Collect(maps.Values(kinds))
}

// Explained lists the built-ins for which the tables have an entry.
func Explained() []string {
	names := slices.Collect(maps.Keys(differences))
	names = slices.AppendSeq(names, maps.Keys(extras))
	for _, pairs := range []map[string]string{synonyms, conversions} {
		for pair := range pairs {
			call, _, _ := strings.Cut(pair, ".")
			names = append(names, call)
		}
	}
	return names
}

// Differing lists the built-ins that have a Difference.
func Differing() []string { return slices.Collect(maps.Keys(differences)) }
