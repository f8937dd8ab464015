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
	paddedGroup = regexp.MustCompile(`\d,0\d`)
	digitGroups = regexp.MustCompile(`^\d{1,3}(,\d{3})+$`)
)

// hasThousands tells 10,000, 1,500 and 16,384 from a list such as 100,200.
func hasThousands(text string) bool {
	joined, _ := strconv.ParseUint(strings.ReplaceAll(text, ",", ""), 10, 64) // 0 if it is no number
	return paddedGroup.MatchString(text) || digitGroups.MatchString(text) && (text[1] == ',' || bits.OnesCount64(joined) == 1)
}

// ParseCounts reads a command-line value such as "1e6" or "2^10,2^12" by the rules of the file.
func ParseCounts(text, flag string, limit int64) ([]int64, error) {
	if hasThousands(text) {
		return nil, fmt.Errorf("%s: commas separate counts, so write %s without them, or with a space after each if it is a list", flag, text)
	}
	list := "[" + text + "]"
	value := &document.Value{Kind: document.Text, Text: list, At: (&source.File{Name: flag, Text: "'" + list + "'"}).At(0)}
	r := Reader{Log: &source.Log{}, Scope: compiler.NewScope(compiler.Model{}, compiler.Sampling{})}
	counts := r.Counts(value, flag, limit)
	if counts == nil {
		return nil, fmt.Errorf("%s takes whole numbers from 1 to %g, such as 5000, 1e6 or 2^14, not %q", flag, float64(limit), text)
	}
	return counts, nil
}
