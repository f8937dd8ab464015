package tex

import (
	"encoding/xml"
	"errors"
	"io"
	"regexp"
	"strings"
	"testing"
)

var (
	attributes = regexp.MustCompile(` \w+="[^"]*"`)
	tokens     = regexp.MustCompile(`</?(math|mi|mo|mn|mtext|mspace|wbr)>`)
	tags       = regexp.MustCompile(`<m(\w+)>`)
	endTags    = regexp.MustCompile(`</\w+>`)
)

// outline writes MathML as frac(…) and the like.
func outline(markup string) string {
	markup = tokens.ReplaceAllString(attributes.ReplaceAllString(markup, ""), "")
	return strings.ReplaceAll(endTags.ReplaceAllString(tags.ReplaceAllString(markup, "$1("), ")"), "\u00a0", " ")
}

func TestStructure(t *testing.T) {
	for source, want := range map[string]string{
		`\frac12`:                 "frac(12)",
		`\frac{a+b}{\sqrt[3]{x}}`: "frac(row(a+b)root(x3))",
		`x^23`:                    "sup(x2)3",
		`x^2_i`:                   "subsup(xi2)",
		`e^{-x}`:                  "sup(erow(−x))",
		`f'(x)`:                   "row(f′)(x)",
		`{}^nC_k`:                 "sup(row()n)sub(Ck)",
		`\sum_{i=1}^n`:            "underover(∑row(i=1)n)",
		`\int_0^\infty`:           "subsup(∫0∞)",
		`\lim_n`:                  "under(limn)",
		`\textstyle\sum_i`:        "style(sub(∑i))",
		`\hat\theta_n`:            "sub(over(θˆ)n)",
		`\mathbb{E}\mathbb R\mathcal{LN}\mathbf{1x}`: "𝔼ℝrow(ℒ𝒩)row(𝟏𝐱)",
		`\boldsymbol\mu`:         "𝝁",
		`\operatorname{Var}_p X`: "sub(Varp)X",
		`\text{if } a<b`:         "if a&lt;b",
		`95%`:                    "95%",
		`\left(\frac ab\right.`:  "row((frac(ab)row())",
		`\begin{cases}1&x>0\\0&\text{else}\\\end{cases}`: "row({table(tr(td(1)td(row(x&gt;0)))tr(td(0)td(else))))",
		`\begin{align*}a&=b\\[2pt]&=c\end{align*}`:       "row(table(tr(td(a)td(row(row()=b)))tr(td(row())td(row(row()=c)))))",
		`a\\b`:             "row(table(tr(td(a))tr(td(b))))",
		`{n \choose k}`:    "row((frac(nk)))",
		`a+b \over c`:      "frac(row(a+b)c)",
		`\text{if $x<0$.}`: "if x&lt;0.",
		`\binom nk`:        "row((frac(nk)))",
		`X\overset{d}{=}Y`: "Xover(=d)Y",
		`a\not=b`:          "a≠b",
	} {
		markup, err := MathML(Portable(source), true)
		got := outline(markup)
		if err != nil || got != want {
			t.Errorf("%s gives %s, %v; want %s", source, got, err, want)
		}
	}
}

func TestAnArrayKeepsItsRules(t *testing.T) {
	const source = `\begin{array}{l|r|}\hline a&b\\c&d\\\hline\end{array}`
	markup, err := MathML(Portable(source), true)
	if Portable(source) != source || err != nil || strings.Count(markup, `<mtd class="r rule-left rule-right">`) != 2 ||
		!regexp.MustCompile(`<mtr class="rule-above">.*<mtr class="rule-below">`).MatchString(markup) {
		t.Errorf("%s gives %s, %v", Portable(source), markup, err)
	}
	if strings.Contains(Classes, "-webkit-") {
		t.Error("Safari spreads the formulas in cells that are aligned so")
	}
}

func TestASignIsNotADifference(t *testing.T) {
	for source, spaced := range map[string]bool{
		"a - b":     true,
		"(a) - b":   true,
		"-b":        false,
		"a = -b":    false,
		"(-b)":      false,
		"x^{a - b}": false,
	} {
		markup, _ := MathML(source, false)
		if strings.Contains(markup, `rspace="0.222em">−`) != spaced {
			t.Errorf("%s gives %s", source, markup)
		}
	}
}

func TestWhatIsNotKnownIsNamed(t *testing.T) {
	for source, want := range map[string]string{
		`\cancel{x}`:                           `\cancel is not known`,
		`\frac{a}`:                             "an argument is missing",
		`{a`:                                   "} is missing",
		`a}`:                                   "} is out of place",
		`x^1^2`:                                "^ comes twice",
		`\left(a`:                              `\right is missing`,
		`\begin{tikzpicture}\end{tikzpicture}`: "the environment tikzpicture is not known",
		`\begin{cases}a\end{matrix}`:           `\end{cases} is missing`,
		strings.Repeat("{", 1000):              "it nests more than 100 deep",
	} {
		_, err := MathML(Portable(source), false)
		if err == nil || err.Error() != want {
			t.Errorf("%.20s gives %v, want %s", source, err, want)
		}
	}
}

func TestPortable(t *testing.T) {
	for source, want := range map[string]string{
		"a<b\n+ |c|":                 `a\lt b + \vert c\vert`,
		`\operatorname*{arg\,max}_x`: `\mathop{\mathrm{arg\,max}}_x`,
		`\mbox{a < b}`:               `\text{a }\lt\text{ b}`,
		`x \label{eq} \tag{1}`:       `x \qquad\text{(1)}`,
		`\E X`:                       `\mathbb{E} X`,
		`a\`:                         `a\ {}`,
	} {
		got := Portable(source)
		if got != want {
			t.Errorf("%s gives %s, want %s", source, got, want)
		}
	}
}

func TestMathsIsToldFromPrices(t *testing.T) {
	for text, want := range map[string]string{
		"$x$ and":           "x",
		`$\text{if $x$}$`:   `\text{if $x$}`,
		`$a \$ b$.`:         `a \$ b`,
		"$ x^2 $":           " x^2 ",
		`$\alpha $`:         `\alpha `,
		"$`a`$":             "a",
		`\(a\)`:             "a",
		"$$a\n\nb$$":        "a\n\nb",
		`\[x^2\]`:           "x^2",
		"$5 or $6":          "",
		"$5-$6":             "",
		"$5 and 6 $ in all": "",
		"$a\n\nb$":          "",
		`\[1\]`:             "",
		"$$":                "",
		"$":                 "",
	} {
		if span, ok := At(text); ok != (want != "") || ok && span.Source != want {
			t.Errorf("%q gives %q, %v", text, span.Source, ok)
		}
	}
}

// In each text, every control character was written as an escape.
func TestRestore(t *testing.T) {
	for text, want := range map[string]string{
		"$\beta \frac{\nu}{\rho} \times \x1bpsilon$":    `$\beta \frac{\nu}{\rho} \times \epsilon$`,
		"one\nunder\ttwo\ne.g. $a \ne b$\nu":            "one\nunder\ttwo\ne.g. $a \\ne b$\nu",
		"\textbf{a} $b \nless c$\ttheta":                "\\textbf{a} $b \\nless c$\ttheta",
		"$$\ne^x +\nx\n$$":                              "$$\ne^x +\nx\n$$",
		"\begin{align}\theta\x1bnd{align}\tthen $\tau$": "\\begin{align}\\theta\\end{align}\tthen $\\tau$",
	} {
		var escapes []int
		for i, r := range text {
			if r < ' ' {
				escapes = append(escapes, i)
			}
		}
		got := Restore(text, escapes)
		if got != want {
			t.Errorf("%q gives %q, want %q", text, got, want)
		}
	}
}

var elements = regexp.MustCompile(
	`^(wbr|math|m(i|o|n|text|space|row|style|frac|sqrt|root|sub|sup|subsup|under|over|underover|table|tr|td))$`,
)

// Whatever the TeX, nothing in its portable form ends a formula or a cell, and its MathML is well-formed and only
// MathML.
func FuzzTeX(f *testing.F) {
	for _, seed := range []string{
		`\frac{a}{b}^2_i`, `\text{<script>&"}`, "\\text{`|}", `\left<\middle|\right>`,
		`\begin{array}{lr}a&b\\c\end{array}`, `\xrightarrow[a]{b}`,
		`\overset{a}{b c}\underbrace{x}_y`, `\operatorname{\operatorname{x`, `\Bigl\{\substack{a\\b}\pmod n`, "\\\x00",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, source string) {
		if span, ok := At(source); ok && span.Length > len(source) {
			t.Errorf("the span has %d bytes", span.Length)
		}
		portable := Portable(source)
		hasStrayBar := strings.Contains(portable, "|") && !strings.Contains(portable, `\begin{array}`)
		if strings.ContainsAny(portable, "`<\n") || hasStrayBar {
			t.Errorf("%q is not portable", portable)
		}
		markup, err := MathML(portable, true)
		if err != nil {
			return
		}
		for decoder := xml.NewDecoder(strings.NewReader(strings.ReplaceAll(markup, "<wbr>", "<wbr/>"))); err == nil; {
			var token xml.Token
			token, err = decoder.Token()
			if start, ok := token.(xml.StartElement); ok && !elements.MatchString(start.Name.Local) {
				t.Errorf("%q has the element %s", markup, start.Name.Local)
			}
		}
		if !errors.Is(err, io.EOF) {
			t.Errorf("%q: %v", markup, err)
		}
	})
}
