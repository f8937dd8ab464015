package dialect

import (
	"maps"
	"regexp"
	"slices"
)

// Advised lists the names of the calls, and the kinds, that the remedies tell users to write.
func Advised() (calls, methodKinds []string) {
	for _, remedies := range []map[string]string{laws, functions, capitals} {
		for _, remedy := range remedies {
			for _, match := range regexp.MustCompile(`(\w+)\(`).FindAllStringSubmatch(remedy, -1) {
				calls = append(calls, match[1])
			}
		}
	}
	return calls, slices.Collect(maps.Values(kinds))
}
