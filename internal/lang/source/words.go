package source

import "strings"

// This file has the help with words that messages need: what a misspelt name may mean, and lists in prose.

// Nearest returns the candidate that word most likely misspells, whatever the letter case. That is the first at the
// least edit distance, if that is within a third of the word's length. Failing that, it is the first that starts in
// the same way, as params does for parameters.
func Nearest(word string, candidates []string) (nearest string, found bool) {
	letters := lowerLetters(word)
	mostSlips := (len(letters) + 1) / 3

	leastDistance := mostSlips + 1
	for _, candidate := range candidates {
		other := lowerLetters(candidate)
		lengthsDiffer := max(len(other)-len(letters), len(letters)-len(other))
		if lengthsDiffer >= leastDistance { // the distance is at least that
			continue
		}
		distance := editDistance(letters, other)
		if distance < leastDistance {
			nearest = candidate
			leastDistance = distance
		}
	}
	if nearest != "" {
		return nearest, true
	}

	for _, candidate := range candidates {
		if startsAlike(letters, lowerLetters(candidate)) {
			return candidate, true
		}
	}
	return "", false
}

func lowerLetters(word string) []rune { return []rune(strings.ToLower(word)) }

// startsAlike reports whether two words share a stem, or the first is an abbreviation of the second.
func startsAlike(word, candidate []rune) bool {
	const (
		shortestStem         = 5
		shortestAbbreviation = 3
	)
	shared := 0
	for shared < min(len(word), len(candidate)) && word[shared] == candidate[shared] {
		shared++
	}
	return shared >= shortestStem || shared >= shortestAbbreviation && shared == len(word)
}

// Mistyped is Nearest for short names that each mean something, so that a neighbour may be another meaning.
// It allows one slip, in a word of three letters or more.
func Mistyped(word string, candidates []string) (nearest string, found bool) {
	const shortest = 3
	letters := lowerLetters(word)
	nearest, found = Nearest(word, candidates)
	return nearest, found && len(letters) >= shortest && editDistance(letters, lowerLetters(nearest)) <= 1
}

// editDistance counts the insertions, deletions, replacements and swaps of neighbours that turn a into b: the optimal
// string alignment distance. It is 1 from "nromal" to "normal".
//
// With d(i, j) for the distance between the first i letters of a and the first j of b, each d follows from those with
// i − 1 and i − 2. So only three rows of that table are kept.
func editDistance(a, b []rune) int {
	twoAbove := make([]int, len(b)+1)
	above := make([]int, len(b)+1)
	row := make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}

	for i := 1; i <= len(a); i++ {
		// The rows move up, and the oldest one's memory is reused.
		oldest := twoAbove
		twoAbove = above
		above = row
		row = oldest

		row[0] = i
		for j := 1; j <= len(b); j++ {
			byReplacing := above[j-1]
			if a[i-1] != b[j-1] {
				byReplacing++
			}
			byDeleting := above[j] + 1
			byInserting := row[j-1] + 1
			row[j] = min(byReplacing, byDeleting, byInserting)

			areSwapped := i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]
			if areSwapped {
				row[j] = min(row[j], twoAbove[j-2]+1)
			}
		}
	}
	return row[len(b)]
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
