package source

import (
	"strings"
)

// Nearest returns the candidate that word most likely misspells: the first at
// the least edit distance, if that is within a third of the word's length. Failing
// that, it is one that starts in the same way, as params for parameters.
func Nearest(word string, candidates []string) (string, bool) {
	letters := []rune(strings.ToLower(word))
	best, bestDistance := "", (len(letters)+1)/3+1
	for _, candidate := range candidates {
		other := []rune(strings.ToLower(candidate))
		if max(len(other)-len(letters), len(letters)-len(other)) >= bestDistance {
			continue
		}
		if distance := editDistance(letters, other); distance < bestDistance {
			best, bestDistance = candidate, distance
		}
	}
	for _, candidate := range candidates {
		shared, lower := 0, []rune(strings.ToLower(candidate))
		for shared < min(len(letters), len(lower)) && letters[shared] == lower[shared] {
			shared++
		}
		if best == "" && (shared >= 5 || shared >= 3 && shared == len(letters)) {
			best = candidate
		}
	}
	return best, best != ""
}

// Mistyped is Nearest for short names that each mean something, so that a neighbour may be another meaning. It allows one slip.
func Mistyped(word string, candidates []string) (string, bool) {
	letters := []rune(strings.ToLower(word))
	nearest, ok := Nearest(word, candidates)
	return nearest, ok && len(letters) > 2 && editDistance(letters, []rune(strings.ToLower(nearest))) <= 1
}

// editDistance counts insertions, deletions, replacements and swaps of neighbours.
func editDistance(a, b []rune) int {
	older, previous, current := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range current {
		current[j] = j
	}
	for i := 1; i <= len(a); i++ {
		older, previous, current = previous, current, older
		current[0] = i
		for j := 1; j <= len(b); j++ {
			replace := previous[j-1]
			if a[i-1] != b[j-1] {
				replace++
			}
			current[j] = min(previous[j]+1, current[j-1]+1, replace)
			if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				current[j] = min(current[j], older[j-2]+1)
			}
		}
	}
	return current[len(b)]
}

// Join lists words in prose: "a, b and c".
func Join(words []string, conjunction string) string {
	if len(words) < 2 {
		return strings.Join(words, "")
	}
	last := len(words) - 1
	return strings.Join(words[:last], ", ") + " " + conjunction + " " + words[last]
}

var minusSigns = strings.NewReplacer("−", "-", "–", "-")

// PlainMinus replaces the typographic minus signs of a number by the one that strconv reads.
func PlainMinus(number string) string { return minusSigns.Replace(number) }
