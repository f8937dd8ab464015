package tex

import (
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode"

	"github.com/mcrun/mcrun/internal/dev/suite"
)

func TestTextForLaTeX(t *testing.T) {
	for plain, want := range map[string]string{
		"Δ ≤ 10⁻³":  `$\Delta$ $\le$ 10$^{-3}$`,
		"x̄ θ̂ aᵢⱼ": `\={x} $\hat{\theta}$ a$_{ij}$`,
		"∉ ℝ ≢":     `$\notin$ $\mathbb{R}$ $\not\equiv$`,
		"ế ệ í":     `$\acute{\mbox{\^{e}}}$ $\hat{\mbox{\d{e}}}$ \'{\i{}}`,
		"½ 対":       `1/2 \ifdefined\Umathchar{}対\else{[U+5BFE]}\fi{}`,
		"%\u0363":   `\ifdefined\Umathchar{}\%` + "\u0363" + `\else{[U+0025][U+0363]}\fi{}`,
	} {
		got := Text(plain)
		if got != want {
			t.Errorf("%s gives %s, want %s", plain, got, want)
		}
	}
}

func TestFormulasForLaTeXAndTheirPackages(t *testing.T) {
	for _, c := range []struct{ source, want, packages string }{
		{`x<α y`, `$x<\alpha y$`, ""},
		{`αx^θ̂`, `$\alpha x^{\hat{\theta}}$`, ""},
		{`\E[X] \text{ é_^}`, `$\mathbb{E}[X] \text{ \'{e}\_\textasciicircum{}}$`, "amsmath amssymb"},
		{`\mathbb{1}_A`, `$\mathrm{1\mkern-4.5mu l}_A$`, ""},
		{`a \\ b`, `$\begin{gathered}a \\ b\end{gathered}$`, "amsmath"},
		{`\input{x}`, `\$\textbackslash{}input\{x\}\$`, ""},
	} {
		got := Formula(Portable(c.source))
		packages := strings.Join(Packages(got), " ")
		if got != c.want || packages != c.packages {
			t.Errorf("%s gives %s, which needs %q", c.source, got, packages)
		}
	}
}

func TestAFontMayTakeAnotherWithoutBraces(t *testing.T) {
	for font := range alphabets {
		source := `\mathbf` + font + " X"
		got := Formula(source)
		if !strings.HasPrefix(got, `$\mathbf{`) || !strings.Contains(got, "X") {
			t.Errorf("%s gives %s", source, got)
		}
	}
}

// LaTeX takes one token for an argument without braces.
func TestACommandAsAnArgumentGetsBraces(t *testing.T) {
	for source, want := range map[string]string{
		`\mathbf\hat x`:          `$\mathbf{\hat x}$`,
		`\mathbf\mathcal X`:      `$\mathbf{\mathcal{X}}$`,
		`\mathcal\hat X`:         `$\hat{\mathcal{X}}$`,
		`\hat\bm\theta_n`:        `$\hat{\boldsymbol{\theta}}_n$`,
		`\hat\E`:                 `$\hat{\mathbb{E}}$`,
		`\frac1\sqrt n`:          `$\frac1{\sqrt n}$`,
		`x^\bar\hat y z`:         `$x^{\bar{\hat y}} z$`,
		`x_\operatorname{se}`:    `$x_{\mathop{\mathrm{se}}\nolimits}$`,
		`\overset a{\bar\hat y}`: `$\overset a{\bar{\hat y}}$`,
		`\bar\hat y&=1`:          `$\begin{aligned}\bar{\hat y}&=1\end{aligned}$`,
		`x_\max + \sqrt\dots`:    `$x_{\max} + \sqrt{\dots}$`,
		`\hat\theta^\alpha x`:    `$\hat\theta^\alpha x$`,
	} {
		got := Formula(Portable(source))
		if got != want {
			t.Errorf("%s gives %s, want %s", source, got, want)
		}
	}
}

// typed has the letters of Greek, Vietnamese and most of Europe, and every symbol that has a command.
func typed() []string {
	all := strings.Fields("x̄ X̄ p̂ θ̂ β̃ σ̂² v⃗ x̅ ά ΐ ≰ ⊄ 𝜃 " + superscripts + " " + subscripts)
	spans := [][2]rune{
		{'Α', 'Ρ'}, {'Σ', 'Ω'}, {'α', 'ω'}, // Greek
		{'Ạ', 'ỹ'}, {'Ơ', 'ơ'}, {'Ư', 'ư'}, // Vietnamese
		{'À', 'ĥ'}, {'Ĩ', 'ķ'}, {'Ō', 'ť'}, {'Ũ', 'ž'}, {'Ș', 'ț'}, // European
	}
	for _, span := range spans {
		for r := span[0]; r <= span[1]; r++ {
			all = append(all, string(r))
		}
	}
	for _, r := range slices.Concat(slices.Sorted(maps.Keys(symbolCommands)), slices.Sorted(maps.Keys(textual))) {
		all = append(all, string(r))
	}
	return all
}

func TestCommonLettersNeedNoUnicodeEngine(t *testing.T) {
	for _, plain := range typed() {
		got := Text(plain)
		if strings.ContainsFunc(got, func(r rune) bool { return r > unicode.MaxASCII }) {
			t.Errorf("%s gives %s", plain, got)
		}
	}
}

// formulas use every command that MathML knows.
func formulas() []string {
	all := []string{
		`\left( a \middle| b \right)`, `\left< a \right>`, `\sqrt[3]{a}`, `a \not< b`, `\substack{a \\ b}`,
		`\begin{array}{l|c} a & b \\ \hline c & d \end{array}`,
		`a &= b \\ &= c`, `{a \over b}`, `\bigl( a \bigr)`, `\sum\limits_i`, `\operatorname{se}(x̄)`,
		`x² ≤ √2`, `\text{ước 5\% lượng}`, `\mathbf{θ}`,
		`\mathbf\hat x`, `\mathcal\hat X`, `\hat\bm\theta`, `\frac1\sqrt n`, `x^\hat y`, `x_\operatorname{se}`,
	}
	names := slices.Concat(slices.Collect(maps.Keys(symbols)), slices.Collect(maps.Keys(commands)),
		slices.Collect(maps.Keys(alphabets)),
		slices.Collect(maps.Keys(switches)), slices.Collect(maps.Keys(textFonts)), slices.Collect(maps.Keys(accents)),
		slices.Collect(maps.Keys(spaces)), slices.Collect(maps.Keys(aliases)))
	for _, name := range slices.Sorted(slices.Values(names)) {
		all = append(all, "x "+name+" {A}{B}")
	}
	for _, name := range slices.Sorted(maps.Keys(symbols)) {
		if symbols[name].text != "mod" { // that takes an argument in LaTeX
			all = append(all, "x_"+name)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(environments)) {
		all = append(all, fmt.Sprintf(`\begin{%s} a \\ b \end{%[1]s}`, name))
	}
	return all
}

func TestPdfLaTeXNeedsOnlyTheNamedPackages(t *testing.T) {
	suite.Long(t)
	_, err := exec.LookPath("pdflatex")
	if err != nil {
		t.Skip("there is no pdflatex")
	}
	byPackages := map[string][]string{}
	add := func(latex string) {
		packages := strings.Join(Packages(latex), ",")
		byPackages[packages] = append(byPackages[packages], latex)
	}
	for _, plain := range typed() {
		add(Text(plain))
	}
	for _, source := range formulas() {
		add(Formula(Portable(source)))
	}
	for packages, pieces := range byPackages {
		// A caption is the hardest place, since LaTeX also writes it to a file, and reads it back for the list of
		// tables.
		document := `\documentclass{article}\usepackage{` + packages +
			"}\\tracinglostchars=3\\begin{document}\\listoftables\n"
		for _, piece := range pieces {
			document += `\begin{table}` + Caption("a "+piece) + `\begin{tabular}{l}` + piece +
				"\\end{tabular}\\end{table}\\clearpage\n"
		}
		dir := t.TempDir()
		err := os.WriteFile(filepath.Join(dir, "all.tex"), []byte(document+`\end{document}`), 0o600)
		if err != nil {
			t.Fatal(err)
		}
		for range 2 {
			command := exec.CommandContext(t.Context(), "pdflatex", "-draftmode", "-interaction=nonstopmode",
				"-halt-on-error", "all.tex")
			command.Dir = dir
			output, err := command.Output()
			if err != nil {
				t.Errorf("with the packages %q: %s", packages, output[max(0, len(output)-600):])
				break
			}
		}
	}
}
