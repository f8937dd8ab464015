package labtext

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/lang/source"
)

// inlineValue is a number that mcrun fills in, and so is not typed.
const inlineValue = "`{mcrun} a estimate`"

func parsed(text string) *Document {
	return Parse(source.NewFile("lab.md", []byte(text)), &source.Log{})
}

// typedWithLines returns the typed numbers of a lab, each as "LINE: NUMBER".
func typedWithLines(text string) (numbers []string) {
	for _, number := range parsed(text).TypedNumbers() {
		numbers = append(numbers, fmt.Sprint(number.At.Line(), ": ", number.Text))
	}
	return numbers
}

// The numbers of headings and items are left out, and so are those in comments and addresses, and whole ones in code.
func TestTypedNumbersAreThoseOfTheProse(t *testing.T) {
	const text = "## 2.1 Tails\n\n" +
		"1. It is −0.25, or $3e-4$ <!-- 7 -->\n\n" +
		"See `x[8]` and [this](http://a.org/9), for 95%.\n"
	got := typedWithLines(text)
	want := []string{"3: −0.25", "3: 3e-4", "5: 95%"}
	if !slices.Equal(got, want) {
		t.Errorf("the typed numbers are %q, want %q", got, want)
	}
}

func TestTypedNumbersAreFoundInTablesCaptionsAndFormulas(t *testing.T) {
	const text = "---\ntitle: Lab 3\n---\n" +
		"## Question 1 gives 0.25\n\n" + // line 4
		"2. It is -1.5e-3, or " + inlineValue + ", 95% of 1,000 <!-- 7 --> `8` [a](b9.html) x1\n\n" + // line 6
		"$x^2 \\approx0.31 + " + inlineValue + "$\n\n" + // line 8
		"| a |\n|---|\n| 4 |\n\n" + // lines 10 to 12
		"![At .5](lab.svg){width=60%}" // line 14
	got := typedWithLines(text)
	want := []string{"4: 0.25", "6: -1.5e-3", "6: 95%", "6: 1,000", "8: 0.31", "12: 4", "14: .5"}
	if !slices.Equal(got, want) {
		t.Errorf("the typed numbers are %q, want %q", got, want)
	}
}

// Each of these numbers shows in the report, though it stands where a search of the prose might miss it.
func TestNoTypedNumberEscapesTheList(t *testing.T) {
	const text = "---\ntitle: Lab 3 finds 0.01\nabstract: And 0.02\n---\n" +
		"## Estimate 0.03\n\n" +
		"## 0.04 it is\n\n" +
		"`0.05` p_0.06 x0.07 &#48;.08 ０.９\n\n" +
		"```\nx[1] = 0.10\n```\n\n" +
		"::: {.callout-note title=\"0.11\"}\n" +
		"\\def\\a{0.12}$\\a \\tag{0.13}$ 14-15\n" +
		":::\n"
	var got []string
	for _, number := range parsed(text).TypedNumbers() {
		got = append(got, number.Text)
	}
	want := strings.Fields("0.01 0.02 0.03 0.04 0.05 0.06 0.07 0.08 ０.９ 0.10 0.11 0.12 0.13 14 15")
	if !slices.Equal(got, want) {
		t.Errorf("the typed numbers are %q, want %q", got, want)
	}
}

func TestNumbersInADescription(t *testing.T) {
	got := NumbersIn(`So _0.1_ and .2 and $p\approx0.3$`)
	want := []string{"0.1", ".2", "0.3"}
	if !slices.Equal(got, want) {
		t.Errorf("the numbers are %q, want %q", got, want)
	}
}

// A sign, a point or an exponent that is typed against an inline value changes the number that a reader sees.
// V stands for such a value here.
func TestAValueThatIsAddedToIsListed(t *testing.T) {
	for sentence, want := range map[string]string{
		"It is -V.":                      "-{value}",
		"It is .V":                       ".{value}",
		"It is Ve3":                      "{value}e3",
		`$\phantom{V}$`:                  `\phantom{{value}`,
		"It is V. Then V-V, a-V and (V)": "",
	} {
		var got []string
		text := strings.ReplaceAll(sentence, "V", inlineValue)
		for _, number := range parsed(text).alteredValues() {
			got = append(got, number.Text)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s gives %q, want %q", sentence, got, want)
		}
	}
}
