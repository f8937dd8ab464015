package lab

import (
	"fmt"
	"slices"
	"testing"

	"github.com/mcrun/mcrun/internal/lang/source"
)

func TestTypedNumbersAreThoseOfTheProse(t *testing.T) {
	const text = "## 2.1 Tails\n\n1. It is −0.25, or $3e-4$ <!-- 7 -->\n\nSee `x[8]` and [this](http://a.org/9), for 95%.\n"
	var got []string
	for _, number := range Parse(source.NewFile("lab.md", []byte(text)), &source.Log{}).TypedNumbers() {
		got = append(got, fmt.Sprint(number.At.Line(), ": ", number.Text))
	}
	want := []string{"3: −0.25", "3: 3e-4", "5: 95%"}
	if !slices.Equal(got, want) {
		t.Errorf("the typed numbers are %q, want %q", got, want)
	}
}
