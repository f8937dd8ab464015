package labtext

import (
	"fmt"
	"slices"
	"strings"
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

func TestTypedNumbersAreFoundInTablesCaptionsAndFormulas(t *testing.T) {
	const value = "`{mcrun} a estimate`"
	text := "---\ntitle: Lab 3\n---\n## Question 1 gives 0.25\n\n2. It is -1.5e-3, or " + value +
		", 95% of 1,000 <!-- 7 --> `8` [a](b9.html) x1\n\n" +
		"$x^2 \\approx0.31 + " + value + "$\n\n| a |\n|---|\n| 4 |\n\n![At .5](lab.svg){width=60%}"
	var found []string
	for _, number := range Parse(source.NewFile("lab.md", []byte(text)), &source.Log{}).TypedNumbers() {
		found = append(found, fmt.Sprint(number.At.Line(), ":", number.Text))
	}
	want := []string{"4:0.25", "6:-1.5e-3", "6:95%", "6:1,000", "8:0.31", "12:4", "14:.5"}
	if !slices.Equal(found, want) {
		t.Errorf("found %q, want %q", found, want)
	}
}

func TestNoTypedNumberEscapesTheList(t *testing.T) {
	const text = "---\ntitle: Lab 3 finds 0.01\nabstract: And 0.02\n---\n## Estimate 0.03\n\n## 0.04 it is\n\n" +
		"`0.05` p_0.06 x0.07 &#48;.08 ０.９\n\n" +
		"```\nx[1] = 0.10\n```\n\n::: {.callout-note title=\"0.11\"}\n\\def\\a{0.12}$\\a \\tag{0.13}$ 14-15\n:::\n"
	var got []string
	for _, number := range Parse(source.NewFile("lab.md", []byte(text)), &source.Log{}).TypedNumbers() {
		got = append(got, number.Text)
	}
	want := []string{
		"0.01",
		"0.02",
		"0.03",
		"0.04",
		"0.05",
		"0.06",
		"0.07",
		"0.08",
		"０.９",
		"0.10",
		"0.11",
		"0.12",
		"0.13",
		"14",
		"15",
	}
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

func TestAValueThatIsAddedToIsListed(t *testing.T) {
	for sentence, want := range map[string]string{
		"It is -V.": "-{value}", "It is .V": ".{value}", "It is Ve3": "{value}e3", `$\phantom{V}$`: `\phantom{{value}`,
		"It is V. Then V-V, a-V and (V)": "",
	} {
		var got []string
		text := strings.ReplaceAll(sentence, "V", "`{mcrun} a estimate`")
		for _, number := range Parse(source.NewFile("lab.md", []byte(text)), &source.Log{}).alteredValues() {
			got = append(got, number.Text)
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s gives %q, want %q", sentence, got, want)
		}
	}
}
