package spec_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/pkg/spec"
)

// In TOML, a key that is written below a header such as [params] belongs to that table. It has then slipped, and
// mcrun says so. But a user may also define a name that happens to be that of a key.

const slippedTarget = "target = { x = 'normal(0, 1)' }\n"

func TestAFormulaUnderTheNameOfAKeyIsADefinition(t *testing.T) {
	for _, name := range []string{"estimate", "plain", "plot", "process"} {
		for _, rest := range []string{
			"integrand = 'x * %[1]s'\n[params]\n%[1]s = 2",
			"integrand = 'x'\n[params]\n%[1]s = [1, 2]",
			"integrand = 'x'\n[let]\n%[1]s = 'x^2'",
			"[integrand]\n%[1]s = 'x'\n[exact]\n%[1]s = 0",
		} {
			text := slippedTarget + fmt.Sprintf(rest, name)
			_, err := spec.Parse("test.toml", []byte(text))
			if err != nil {
				t.Errorf("%s\ngives %v, want no error", text, err)
			}
		}
	}
}

func TestAValueThatOnlyAKeyTakesHasSlipped(t *testing.T) {
	for _, line := range []string{"plain = false", "plot = [{ x = 'x', y = 'x' }]", "plot = { x = 'x', y = 'x' }"} {
		_, err := spec.Parse("test.toml", []byte(slippedTarget+"integrand = 'x'\nmethod = 'lhs'\n[params]\n"+line))
		if err == nil || !strings.Contains(err.Error(), "stands under [params]") {
			t.Errorf("%s gives %v, want an error that it stands under [params]", line, err)
		}
	}
}
