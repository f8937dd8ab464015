package setting

import (
	"fmt"
	"math/bits"
	"regexp"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/document"
	"github.com/mcrun/mcrun/internal/lang/source"
)

var (
	// paddedGroup finds the ,0 of 10,000, which no list of counts has.
	paddedGroup = regexp.MustCompile(`\d,0\d`)
	// digitGroups matches digits in groups of three.
	digitGroups = regexp.MustCompile(`^\d{1,3}(,\d{3})+$`)
)

// hasThousands tells 10,000, 1,500 and 16,384 from a list such as 100,200.
func hasThousands(text string) bool {
	if paddedGroup.MatchString(text) {
		return true
	}
	if !digitGroups.MatchString(text) {
		return false
	}
	startsWithOneDigit := text[1] == ','
	joined, _ := strconv.ParseUint(strings.ReplaceAll(text, ",", ""), 10, 64)
	isPowerOfTwo := bits.OnesCount64(joined) == 1
	return startsWithOneDigit || isPowerOfTwo
}

// ParseCounts reads a command-line value such as "1e6" or "2^10,2^12" by the rules of the file.
func ParseCounts(text, flag string, limit int64) ([]int64, error) {
	if hasThousands(text) {
		const message = "%s: commas separate counts, so write %s without them, or with a space after each if it is a list"
		return nil, fmt.Errorf(message, flag, text)
	}

	// It is read as if it stood in a file of its own, as a vector in quotes.
	vector := "[" + text + "]"
	file := &source.File{Name: flag, Text: "'" + vector + "'"}
	value := &document.Value{Kind: document.Text, Text: vector, At: file.At(0)}
	r := Reader{Log: &source.Log{}, Scope: compiler.NewScope(compiler.Model{}, compiler.Sampling{})}
	counts := r.Counts(value, flag, limit)
	if counts == nil {
		const message = "%s takes whole numbers from 1 to %g, such as 5000, 1e6 or 2^14, not %q"
		return nil, fmt.Errorf(message, flag, float64(limit), text)
	}
	return counts, nil
}
