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

func TestTypedNumbersAreFoundInTablesCaptionsAndFormulas(t *testing.T) {
	const value = "`{mcrun} a estimate`"
	text := "---\ntitle: Lab 3\n---\n## Question 1 gives 0.25\n\n2. It is -1.5e-3, or " + value + ", 95% of 1,000 <!-- 7 --> `8` [a](b9.html) x1\n\n" +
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
