package lab_test

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/lab"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/pkg/run"
)

// The texts of this file write ´ for a backtick. What they expect is what Quarto shows, unless a comment says
// otherwise.

func ticks(text string) string { return strings.ReplaceAll(text, "´", "`") }

// shown is the report of a lab.
type shown struct {
	markdown, page string
	// warnings start with their line and column.
	warnings []string
}

var (
	formulaElement = regexp.MustCompile(`(?s)<math.*?</math>`)
	anyTag         = regexp.MustCompile(`<[^>]*>`)
	// forCards matches what a table has only for a narrow screen. The tests of the printer look at that.
	forCards      = regexp.MustCompile(` data-label="[^"]*"| style="--on-screen[^"]*"`)
	embeddedImage = regexp.MustCompile(`src="data:[^"]*" `)
)

// show runs a text with a block after it. In its page each formula is only its characters, between ⟦ and ⟧, and all is
// on one line.
func show(t *testing.T, text string) shown {
	t.Helper()
	loaded, err := load(t, ticks(text)+"\n\n"+block)
	if err != nil {
		t.Fatal(err)
	}
	for _, e := range loaded.Experiments {
		e.Results, err = run.Experiment(t.Context(), e.Experiment, run.Options{})
		if err != nil {
			t.Fatal(err)
		}
	}
	html, late, err := loaded.Page()
	if err != nil {
		t.Fatal(err)
	}

	_, page, _ := strings.Cut(string(html), "<body>")
	page = formulaElement.ReplaceAllStringFunc(page, func(formula string) string {
		return "⟦" + anyTag.ReplaceAllString(formula, "") + "⟧"
	})
	page = embeddedImage.ReplaceAllString(page, "")
	page = forCards.ReplaceAllString(page, "")
	page = strings.NewReplacer(">\n", ">", "\n<", "<", "\n", " ", "\u2060", "", "\u00a0", "_").Replace(page)
	s := shown{markdown: storedMarkdown(t, loaded), page: page}
	for _, d := range slices.Concat(loaded.Warnings, late) {
		s.warnings = append(s.warnings, fmt.Sprintf("%d:%d: %s; %s", d.Line, d.Column, d.Message, d.Remedy))
	}
	return s
}

// storedMarkdown returns the report.md of a lab that has been stored and read again.
func storedMarkdown(t *testing.T, loaded *lab.Lab) string {
	t.Helper()
	dir := folder.At(t.TempDir())
	_, err := loaded.Write(dir, nil, func(folder.Dir) {})
	if err != nil {
		t.Fatal(err)
	}
	stored, err := lab.Read(dir)
	if err != nil {
		t.Fatal(err)
	}
	texts, err := stored.Report.Texts()
	if err != nil {
		t.Fatal(err)
	}
	return string(texts["report.md"])
}

const (
	table = "| a | b |\n|---|---|\n| 1 | 2 |\n"
	cells = "<thead><tr><th>a</th><th>b</th></tr></thead><tbody><tr><td>1</td><td>2</td></tr></tbody>"
)

// comments each hide the word secret, and keep the words Before and After.
var comments = map[string]string{
	"a block, line by line": "Before\n\n<!-- ´´´{mcrun} -->\n<!-- secret = 1 -->\n<!-- ´´´ -->\n\nAfter",
	"a note between two such blocks": "Before\n<!-- ´´´{r} -->\n<!-- ´´´ -->\n\n<!-- a secret -->\n\n" +
		"<!-- ´´´{r} -->\n<!-- ´´´ -->\nAfter",
	"a backtick in each of two":      "Before <!-- ´ --> <!-- secret --> <!-- ´ --> After",
	"half a block":                   "Before\n\n<!--\n´´´{mcrun}\nsecret\n-->\n\n<!-- secret -->\n\nAfter",
	"from the middle of a paragraph": "Before <!-- secret\n\n´´´{mcrun}\nsecret\n´´´\n\n# secret\n--> After",
	"from a heading":                 "## Before <!-- secret\n\n- secret --> After",
	"a dollar sign in each of two":   "Before <!-- $ --> x <!-- secret$ --> After",
	"one within another":             "Before\n\n<!-- <!-- secret --> secret -->\n\nAfter",
	"in a formula":                   "Before $$\nx\n<!-- + secret -->\n$$ After",
	"the visual editor's fence":      "Before\n\n´´´{=html}\n  <!--\n´´´{r}\nsecret\n´´´\n-->\n´´´\nAfter",
	"the visual editor's span":       "Before ´<!-- secret -->´{=html} After",
	"links to nowhere": "Before\n[//]: # (a secret)\n\n[//]: # secret words\n" +
		"[comment]: <> (secret (n=5)\nsecret)\n\nAfter",
	"TeX's":                  "Before $$\n% secret \\\\\na \\\\ % secret\nb$$ After",
	"above the front matter": "<!-- secret -->\n\n---\ntitle: Before\n---\nAfter",
	"in an alt text":         "![Before](lab.svg){fig-alt=\"After <!-- secret -->\"}",
	"in raw LaTeX": "Before\n\n´´´{=latex}\n% secret\n\\newpage\n´´´\n" +
		"\\begin{comment}secret\\end{comment}\n\\begin{itemize}\n% secret\n\\end{itemize} After",
	"knitr's":              "Before\n\n´´´{comment}\nsecret\n´´´\nAfter",
	"in a macro":           "Before \\newcommand{\\a}{x <!-- secret -->} $\\a$ After",
	"in LaTeX's table":     "Before\n\\begin{tabular}{l} <!-- secret --> \\end{tabular}\nAfter",
	"in a quotation":       "> Before\n> <!-- secret\n>\n> secret -->\n> After",
	"in a list":            "1. Before\n\n   <!-- ´´´{r} -->\n   <!-- secret -->\n   <!-- ´´´ -->\n2. After",
	"in a lettered list":   "(a) Before\n\n    <!-- secret -->\n\n(b) After",
	"a row of a table":     "| Before |\n|---|\n<!-- | secret | -->\n| After | <!-- secret | secret -->",
	"in a table of dashes": "Before  b\n------  ---\n<!-- secret -->\nAfter   2 <!-- secret -->",
	"in a caption":         "![Before <!-- secret --> After](lab.svg)",
	"in a footnote":        "Before[^1]\n\n[^1]: <!-- secret --> After",
	"after an address":     "Before https://example.org<!--secret--> After",
	"in the title":         "---\ntitle: Before <!-- secret --> After\n---",
	"in a lone heading":    "# Before <!-- secret --> After",
	"in a callout's title": "::: {.callout-note title=\"Before <!-- secret -->\"}\nAfter\n:::",
	"an image":             "Before <!-- ![secret](missing.png) @fig-secret ´{mcrun} secret estimate´ --> After",
	"a hidden division": "Before\n\n::: {.content-hidden}\nsecret ![secret](missing.png)[^1]\n:::\n\n" +
		"After\n\n[^1]: secret",
	"a hidden span": "Before [a *secret*]{.hidden} After",
}

func TestNoCommentIsPrinted(t *testing.T) {
	t.Parallel()
	for name, text := range comments {
		t.Run(name, func(t *testing.T) {
			s := show(t, text)
			for _, report := range []string{s.markdown, s.page} {
				showsComment := strings.Contains(report, "secret") || strings.Contains(report, "--&gt;")
				keepsText := strings.Contains(report, "Before") && strings.Contains(report, "After")
				if showsComment || !keepsText {
					t.Errorf("the report is %s", report)
				}
			}
		})
	}
}

// renderings give no warning.
var renderings = []struct{ name, text, want string }{
	{"a comment in code", "´<!-- a -->´\n\n´´´\n<!-- b -->\n´´´",
		"<code>&lt;!-- a --&gt;</code></p><pre><code>&lt;!-- b --&gt;"},
	{"a comment within a paragraph", "One\n<!-- c -->\ntwo <!-- c -->\nthree", "<p>One two three</p>"},
	{"no comment", "As in [3]: # of trials", "As in [3]: # of trials"},
	{"a comment between two lists", "1. a\n\n<!-- -->\n\n1. b", "<ol><li>a</li></ol><ol><li>b</li></ol>"},

	{"tildes", "X~N(0,1) and Y~Exp(1), X ~ U, about ~5 or ~6", "<p>X~N(0,1) and Y~Exp(1), X ~ U, about ~5 or ~6</p>"},
	{"two tildes", "~~gone~~", "<del>gone</del>"},
	{"scripts", "H~2~O, 1^st^, m<sup>2</sup>", "H<sub>2</sub>O, 1<sup>st</sup>, m<sup>2</sup>"},
	// Quarto garbles the next two.
	{"powers", "X~N(0,1),Y~U(0,1) 2^10+3^2 x^2y^2", "X~N(0,1),Y~U(0,1) 2^10+3^2 x^2y^2"},
	{"products", "n*p*(1-p) and 2*3*4, x**2 + y**2, the *n*th", "n*p*(1-p) and 2*3*4, x**2 + y**2, the <em>n</em>th"},
	{"bold that touches", "**Answer:**yes, **Question 1: **why, a**$x$**b",
		"<strong>Answer:</strong>yes, <strong>Question 1:</strong> why, a<strong>⟦x⟧</strong>b"},
	{"nested emphasis", "***a** b* and *c **d*** _e_*f*",
		"<em><strong>a</strong> b</em> and <em>c <strong>d</strong></em> <em>e</em><em>f</em>"},
	{"dashes", "1--5 --- with --seed, x <-- y", "1–5 — with --seed, x &lt;-- y"},
	{"signs", `a_b_c \*x\* [0, 1] [x]: &amp; &nbsp; 5\$ a<b and c>d C:\Users\small`,
		`a_b_c *x* [0, 1] [x]: &amp; _ 5$ a&lt;b and c&gt;d C:\Users\small`},
	{"line breaks", "a<br>b\\\nc  \nd \\newline e", "<p>a<br>b<br>c<br>d<br>e</p>"},
	{"a block of lines", "| one\n|   two $|x|$", "<p>one<br>__two ⟦|x|⟧</p>"},
	{"a span", "[red]{style=\"color: red\"} [under]{.underline} [link](https://a.org/a_(b) \"T\"){target=\"_blank\"}",
		`red <em>under</em> <a href="https://a.org/a_%28b%29" title="T">link</a></p>`},
	{"an inline footnote", "So^[As *said*.] then", `<li id="fn:1"><p>As <em>said</em>.`},
	{"a definition", "Bias\n: The mean error", "<p>Bias</p><ul><li>The mean error</li></ul>"},

	{"TeX in double quotes", "---\ntitle: \"On $\\nu$, $\\sigma$, $\\Lambda$, $\\\\tau$ and \\\"\\u00e9\\\"\"\n---",
		"⟦ν⟧,</span> <span class=\"whole\">⟦σ⟧,</span> <span class=\"whole\">⟦Λ⟧,</span> ⟦τ⟧ and &quot;é&quot;</h1>"},
	{"a title's bars", "---\ntitle: |\n  | Lab 3\n  | Queues\n---", ">Lab 3<br>Queues</h1>"},
	{"a bar within a title", "---\ntitle: STAT 1 | $P(A|B)$\n---", ">STAT 1 | ⟦P(A|B)⟧</h1>"},
	{"markup in a title", "---\ntitle: '1. \\vspace{1in}**Lab** \\textbf{3}'\n---", ">1. Lab 3</h1>"},
	{"the parts of a name",
		"---\nauthor:\n  - name: {family: Lee, given: Ann}\n    affiliations: [{name: KTH}]\n" +
			"    corresponding: true\n  - name: Bo\n---", "<em>Ann Lee (KTH) and Bo</em>"},
	{"an abstract", "---\nabstract: |\n  We *find* $x$.\n---", "<strong>Abstract</strong></p><p>We <em>find</em>"},

	{"page breaks", "a\n\\newpage\n\n{{< pagebreak >}}\n\n´´´{=latex}\n\\clearpage\n´´´\nb",
		"<p>a</p>" + strings.Repeat(`<div class="page-break"></div>`, 3) + "<p>b</p>"},
	{
		"LaTeX's layout",
		"\\begin{center}\n\\noindent \\textbf{A \\emph{b}} \\vspace{1cm}\\textcolor{red}{c}\n\\end{center}",
		"<p><strong>A <em>b</em></strong> c</p>",
	},
	{"macros", "\\newcommand{\\norm}[1]{\\lVert #1 \\rVert}\n$\\DeclareMathOperator{\\sd}{sd}$\n\n$\\sd \\norm{x}$",
		"<main><p>⟦sd‖x‖⟧</p>"},
	{"macros in the front matter", "---\nheader-includes:\n  - \\def\\p#1{P(#1)}\n---\n$\\p{A}$", "<p>⟦P(A)⟧</p>"},
	{"a formula with Markdown's signs", "$$\na\n+ b\n=\n\n> c\n$$", `<div class="equation">⟦a+b=&gt;c⟧</div>`},
	{"a formula in a list", "> 1. So\n>    $$x\n>    = y$$.\n> 2. Next",
		`<p>So</p><div class="equation">⟦x=y.⟧</div></li>`},

	{"lettered items", "Tasks:\na) one\na) two\n\n    more\n\n(iv) last",
		`<ul class="lettered"><li><p>a) one</p></li><li><p>b) two</p><p>more</p></li><li><p>(iv) last</p>`},
	{"counted items", "#. one\n#. two", "<li>1. one</li><li>2. two</li>"},
	{"no items", "A. Student says\n(a) is so\n\np. 5 too", "<p>A. Student says (a) is so</p><p>p. 5 too</p>"},
	{"a block in a lettered item",
		"a)  Run\n\n    ´´´{mcrun b}\n    " + strings.ReplaceAll(toml, "\n", "\n    ") + "´´´\n\nb)  Then",
		"</li><li><p>b) Then"},
	{"a list after a colon", "We ran:\n- 5 trials\n\nand\n\n- 6", "<li>5 trials</li>"},
	{"a bracket in braces", "$\\Big{(}x\\Big{)}$", "⟦(x)⟧"},
	{"a rule as Emacs writes it", "a | b\n--+--\n1 | 2", cells},
	{"tight lists", "- a\n  - b\n- c", "<ul><li>a<ul><li>b</li></ul></li><li>c</li></ul>"},

	{
		"a callout",
		"::: {.callout-tip}\nOne\n\n- two\n:::\nOut",
		"<blockquote class=\"callout\"><p><strong>Tip</strong></p><p>One</p><ul><li>two</li></ul></blockquote><p>Out</p>",
	},
	{"a callout's heading", "::: callout-note\n## Mind *this*\nText\n:::",
		"<blockquote class=\"callout\"><p><strong>Mind <em>this</em></strong></p><p>Text</p>"},
	{"nested divisions", ":::: {.columns}\n::: {.callout-note title=\"T\"}\n´´´\n:::\n´´´\n:::\nb\n::::\nc",
		"<strong>T</strong></p><pre><code>:::</code></pre></blockquote><p>b</p><p>c</p>"},
	{
		"a theorem",
		"See @thm-clt.\n\n::: {#thm-clt}\n## CLT\nIt holds.\n:::",
		`See <a href="#thm-clt">Theorem 1</a>.</p><p><a id="thm-clt"></a><strong>Theorem 1 (CLT)</strong></p><p>It holds.`,
	},
	{"what is only for HTML", "::: {.content-visible when-format=\"html\"}\nSeen\n:::", "<p>Seen</p>"},

	{"a caption above", "Table: Mine {#tbl-m}\n\n" + table + "\n@tbl-m",
		`<figcaption><p><strong>Table 1.</strong> Mine</p></figcaption><div class="scroll" tabindex="0"><table>` +
			cells + `</table></div></figure><p><a href="#tbl-m">Table 1</a></p>`},
	{"a caption that touches", table + ": Mine {#tbl-m tbl-colwidths=\"[60,40]\"}",
		"Mine</p></figcaption><div class=\"scroll\" tabindex=\"0\"><table>" + cells},
	{"captions above two tables", ": One\n\n" + table + "\n: Two\n\n" + table,
		"</figure><figure class=\"table\"><figcaption><p><strong>Table 2.</strong> Two"},
	{"captions below two tables", table + "\n: One\n\n" + table + "\n: Two",
		"</figure><figure class=\"table\"><figcaption><p><strong>Table 2.</strong> Two"},
	{"a table without outer bars", "a | b\n--|--\n1 | 2\nText", cells + "</table></div><p>Text</p>"},
	{"bars in cells", "| a | b |\n|---|---|\n| ´x | y´ | p \\| q<br>r |",
		"<td><code>x | y</code></td><td>p | q<br>r</td>"},
	{"a simple table", "  a   b\n--- ---\n  1   2\n\nTable: Mine",
		"Mine</p></figcaption><div class=\"scroll\" tabindex=\"0\"><table>" + cells},
	{"a multiline table", "---------\na     b\n---- ----\né    2\nx    $y$\n\nz\n---------\n\nOut",
		"<td>é x</td><td>2 ⟦y⟧</td></tr><tr><td>z</td><td></td></tr></tbody></table></div><p>Out"},
	{"a grid table", "+---+------+\n| a | b    |\n+===+======+\n| 1 | *x   |\n|   | y* |\n+---+------+\n",
		"<th>b</th></tr></thead><tbody><tr><td>1</td><td><em>x y</em></td></tr>"},

	{"sizes", "![](lab.svg){width=3in} ![](lab.svg){ height=\"90\" } ![](lab.svg){width=0.5\\textwidth} ![](lab.svg)",
		`style="width: 3in"> <img alt="" class="own" style="height: 90px"> <img alt="" class="own" style="width: ` +
			`50%"> <img alt="" class="own">`},
	{"a figure in a list", "- ![Cap [1]](lab.svg){#fig-a fig-alt=\"Alt\"}",
		`<img alt="Figure 1. Alt" class="own"></p><figcaption><p><strong>Figure 1.</strong> Cap [1]`},
	{"forms of reference", "[-@fig-a], [@Fig-a; @fig-b], [Fig. @fig-b], (@fig-a) x@fig-a.org\n\n" +
		"![A](lab.svg){#fig-a}\n\n![](lab.svg){#fig-b}",
		`<p><a href="#fig-a">1</a>, <a href="#fig-a">Figure 1</a>, <a href="#fig-b">Figure 2</a>, ` +
			`Fig. <a href="#fig-b">2</a>, (<a href="#fig-a">Figure 1</a>) <a href="mailto`},
	{
		"panels",
		"::: {#fig-all layout-ncol=2}\n![L](lab.svg){#fig-l}\n\n![R](lab.svg){#fig-r}\n\nBoth\n:::\n@fig-r, @fig-all",
		`<a id="fig-r"></a><strong>(b)</strong> R</p><p><a id="fig-all"></a><strong>Figure 1.</strong> Both</p>` +
			`<p><a href="#fig-r">Figure 1 (b)</a>, <a href="#fig-all">Figure 1</a></p>`,
	},
	{"equations", "@eq-b, \\eqref{eq:a}\n\\begin{equation}a \\label{eq:a}\\end{equation}\n$$b$$ {#eq-b}",
		`<p><a href="#eq-b">Equation 2</a>, <a href="#eq-a">(1)</a></p>` +
			`<div class="equation"><a id="eq-a"></a>⟦a(1)⟧</div><div class="equation"><a id="eq-b"></a>⟦b(2)⟧</div>`},
	{"a label that comes first",
		"\\begin{align}\\label{a} x &= \\begin{cases}1\\\\2\\end{cases} \\\\ y \\label{b} &= 3\\end{align}",
		"⟦x={12(1)y=3(2)⟧"},
	{"the visual editor's LaTeX", "´´´{=tex}\n\\begin{equation}\nx\n\\end{equation}\n´´´\nb",
		`<div class="equation">⟦x⟧</div><p>b</p>`},
	{"a value within text", "$\\text{is ´{mcrun} a n´ or $x$}$", "⟦is_16_or_x⟧"},
	{"a value as a power", "10^´{mcrun} a n´^", "10<sup>16</sup>"},
	{"a value wider than its column", "a   b   c\n--- --- ---\n´{mcrun} a n´  ´{mcrun} a estimate´  3",
		"<td>16</td><td>42</td><td>3</td>"},
	{"a cell that spans rows", "+---+-----+\n| 4 | 5   |\n+   +-----+\n|   | - 6 |\n|   | - 7 |\n+---+-----+",
		"<td>4</td><td>5</td></tr><tr><td></td><td>- 6<br>- 7</td>"},
	{"examples", "(@) a\n(@good) b\n\nSee (@good)", "<li>(2) b</li></ul><p>See (2)</p>"},
	{"a top heading that is referred to", "# A {#sec-a}\n@sec-a", `<a href="#a">Section 1</a>`},
	{"footnotes of one name",
		"a[^1]\n\n[^1]: mine\n\n´´´{mcrun b, show=discussion}\ndiscussion = \"  b[^1]\\n\\n[^1]: its\"\n" + toml +
			"´´´", `<li id="fn:2"><p>its`},
	{"an equation's own number", "$$a \\tag{7}$$ {#eq-a}\n@eq-a", `⟦a(7)⟧</div><p><a href="#eq-a">Equation 7</a></p>`},
	{"bookdown", "\\@ref(fig:a), \\@ref(eq:b)\n\n![(\\#fig:a) A](lab.svg)\n\n$$b (\\#eq:b)$$",
		`<p><a href="#fig-a">1</a>, <a href="#eq-b">(1)</a></p>`},
	{"sections", "@sec-b, [there](#sec-b)\n\n# Aside {-}\n\n# A\n\n## B b {#sec-b .x}",
		`<a href="#b-b">Section 1.1</a>, <a href="#b-b">there</a></p><h2 id="aside">Aside</h2><h2 id="a">A</h2><h3 ` +
			`id="b-b">B b</h3>`},
	{"numbered sections", "---\ntitle: T\nnumber-sections: true\n---\n# A\n## B\n# C",
		`1.1 B</h3><h2 id="2-c">2 C</h2>`},
	{"braces in a heading", "## The set {1, 2} or {x=1}", "The set {1, 2} or {x=1}</h2>"},
	{"code about r", "´r = 0.5´ and ´r - 1´", "<code>r = 0.5</code> and <code>r - 1</code>"},
}

func TestTextIsRenderedAsByQuarto(t *testing.T) {
	t.Parallel()
	for _, c := range renderings {
		t.Run(c.name, func(t *testing.T) {
			s := show(t, c.text)
			if !strings.Contains(withoutMarks(s.page), c.want) || s.warnings != nil {
				t.Errorf("want %s\nin %s\nand no warning: %q", c.want, s.page, s.warnings)
			}
		})
	}
}

// GitHub strikes out what stands between two single tildes.
func TestTildesAreEscapedInMarkdown(t *testing.T) {
	t.Parallel()
	s := show(t, "X~N and Y~E")
	if !strings.Contains(s.markdown, `X\~N and Y\~E`) {
		t.Error(s.markdown)
	}
}

func TestAnImageMayHaveSpacesInItsName(t *testing.T) {
	t.Parallel()
	_, err := load(t, block+"![A](my figures/plot (2).png)")
	if err == nil || !strings.Contains(err.Error(), filepath.FromSlash("my figures/plot (2).png: no such file")) {
		t.Error(err)
	}
}

// warnings each give that one warning, and leave what is wanted in the page.
var warnings = []struct{ text, warning, want string }{
	{"So $x + \\alpah$", `1:9: this formula is shown as typed, because \alpah is not known; did you mean \alpha?`,
		`>x + \alpah</code>`},
	{"$$\n\\frac{1}{2\n$$", "1:1: this formula is shown as typed, because } is missing", `\frac{1}{2`},
	{"´´´math\nx^^2\n´´´", "1:1: this formula is shown as typed", "x^^2"},
	{"$$x\n\n# Next", "1:1: this formula is never closed", "$$x"},
	{"So \\gamma$ is", `1:4: \gamma has no effect here, and is shown as typed; a formula stands between two $`,
		`So \gamma$ is`},
	{"$\\def\\a{\\a\\a}\\a$", `this formula is shown as typed`, `\a`},
	{"\\includegraphics{a.png}", "1:1: \\includegraphics has no effect here, and is shown as typed; write ![caption]",
		`\includegraphics{a.png}`},
	{"\\begin{itemize}\n\\item A\n\\end{itemize}", "1:1: LaTeX's itemize is shown as typed", `\item A`},
	{"Is ´{mcrun a estimate´", "1:4: this inline value is not filled in", "{mcrun a estimate"},
	{"Is ´mcrun} a estimate´", "1:4: this inline value is not filled in", "mcrun} a estimate"},
	{"Is ´{mcrun a estimate}´", "1:4: this inline value is not filled in", "{mcrun a estimate}"},
	{"Is ´{mcrn} a estimate´",
		"1:4: this inline value is not filled in, for it does not start with {mcrun}; did you mean",
		"{mcrn} a estimate"},
	{"Is {mcrun} a estimate", "1:4: this inline value is not filled in; put it between backticks",
		"{mcrun} a estimate"},
	{"Is ´r mean(x)´.", "1:4: mcrun runs no R, so this value is marked as not computed", "Is [not computed]."},
	{"$x = ´{python} y´$", "1:6: mcrun runs no Python", "⟦x=[not_computed]⟧"},
	{"---\ntitle: T\ndate: \"´r format(Sys.time(), \"%d\")´\"\n---", "3:1: the date is left out", "T</h1></header>"},
	{"---\ntitle: T\ndate: \"\\today\"\n---", "3:1: the date is left out", "T</h1></header>"},
	{"---\ntitle: Lab ´r params$n´\n---", "2:1: mcrun runs no R or Python, so that part of the title is left out",
		">Lab</h1>"},
	{"---\ntitle: <i>T</i>\n---", "2:1: in the title: HTML has no effect", "&lt;i&gt;T&lt;/i&gt;"},
	{"<img src=x onerror=f()>", "1:1: HTML has no effect, so <img> is shown as typed", "&lt;img src=x onerror=f()&gt;"},
	{"It is\n- 0.5 in all", "2:1: this sign starts a list", "0.5 in all"},
	{"It is\n> 0.05, so", "2:1: this sign starts a list", "0.05, so"},
	{"The\n# of trials", "2:1: this sign starts a list", "of trials"},
	{"In Lab\n1. Then", "2:1: this sign starts a list", "Then"},
	{"a <!-- b", "1:3: this comment is never closed", "a &lt;!-- b"},
	{"<!-- a\n<!-- b -->\nc", "2:8: this ends the comment", "<p>c</p>"},
	{"a\n\n    <!-- b -->", "3:5: this comment is indented so far", "&lt;!-- b --&gt;"},
	{"As [@ross, p. 3] and @rao say", "1:5: mcrun reads no bibliography", "As [@ross, p. 3] and @rao say"},
	{"See @eq-none", "1:5: @eq-none names nothing", "See @eq-none"},
	{"a[^1]", "1:2: there is no footnote [^1]", "a[^1]"},
	{"a\n\n[^1]: b", "3:1: nothing refers to this footnote", "<p>a</p>"},
	{"{{< include a.qmd >}}", "1:1: Quarto's shortcode include has no effect", "{{&lt; include a.qmd &gt;}}"},
	{"´´´{=html}\n<p>a</p>\n´´´", "2:1: HTML has no effect", "&lt;p&gt;a"},
	{"´´´{=typst}\n#a\n´´´", "1:4: raw typst has no effect", "#a"},
	{"$a = 1 % old$", "1:1: a % in this formula is printed", "1%old"},
	{"As @Robert2004 says", "1:4: mcrun reads no bibliography", "@Robert2004"},
	{"a   b   c\n--- --- ---\nlonger  3", "3:1: this is wider than its column", "<td>3</td>"},
	{"[see](http://a.org/´{mcrun} a estimate´)", "1:20: this inline value is not filled in", "[see]("},
	{"::: {.callout-note}\na", "1:1: this ::: is never closed", "<p>a</p>"},
	{"a\n\n:::", "3:1: this ::: closes nothing", "<p>a</p>"},
	{"::: {.content-visible when-profile=\"key\"}\nb\n:::\na", "1:1: this is left out", "<main><p>a</p>"},
	{"$x$ {#eq-a}", "1:5: these attributes belong to nothing", "{#eq-a}"},
	{"![](lab.svg){width=wide}", "1:1: width=wide has no effect", `<img alt="" class="own">`},
	{table + "| 3 | 4 | 5 |", "4:1: this row has more cells", "<td>4</td>"},
	{"| a | b | c |\n|---|---|", "2:1: this is not read as a table", "| a | b | c |"},
}

func TestWhatCannotBeRenderedIsWarnedOf(t *testing.T) {
	t.Parallel()
	for _, c := range warnings {
		s := show(t, c.text)
		warnsOnce := len(s.warnings) == 1 && strings.Contains(s.warnings[0], c.warning)
		if !warnsOnce || !strings.Contains(s.page, c.want) {
			t.Errorf("%q gives %q\nand %s,\nwant %s and %s", c.text, s.warnings, s.page, c.warning, c.want)
		}
	}
}

func TestAWarningOnAValueFollowsItsPassage(t *testing.T) {
	t.Parallel()
	s := show(t, "::: callout-note\n- Is ´{mcrun} b estimate´\n- too\n:::\n\nNext\n\n´´´{mcrun b, show=none}\n"+
		"integrand = 'u > 2'\ntarget.u = 'uniform()'\nn = 16\n´´´")
	if !regexp.MustCompile(`<li>Is 0 \[<a href="#note:1">1</a>\]</li><li>too</li></ul></blockquote>` +
		`<blockquote><p id="note:1">\[1\] <strong>no-hits.*<p>Next</p>`).MatchString(s.page) {
		t.Error(s.page)
	}
}
