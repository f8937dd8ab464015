package tex

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// textual has what LaTeX needs for the characters that are special to it, or that its default font has not. Square brackets and a star
// are braced, lest the \\ before a row take them for its own.
var textual = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`, '^': `\textasciicircum{}`, '~': `\textasciitilde{}`,
	'<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`, '[': "{[}", ']': "{]}", '*': "{*}", '"': `\texttt{"}`, '`': "{}`",
	'–': "--", '—': "---", '…': `\ldots{}`, '‘': "`", '’': "'", '“': "``", '”': "''", '\u00a0': "~", 'ß': `\ss{}`, 'ø': `\o{}`, 'Ø': `\O{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`, 'ł': `\l{}`, 'Ł': `\L{}`,
	'±': `$\pm$`, '−': "$-$", '×': `$\times$`, '≈': `$\approx$`, '≤': `$\le$`, '≥': `$\ge$`, '·': `$\cdot$`, '∞': `$\infty$`, '√': `$\surd$`, 'µ': `$\mu$`, '½': "1/2",
}

var (
	accentCommands = map[rune]string{'\u0300': "`", '\u0301': "'", '\u0302': "^", '\u0303': "~", '\u0304': "=", '\u0306': "u", '\u0307': ".", '\u0308': `"`, '\u030a': "r", '\u030b': "H", '\u030c': "v", '\u0327': "c"}
	greekLetters   = strings.Fields("alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi mathit{o} pi rho varsigma sigma tau upsilon varphi chi psi omega")

	raised  = regexp.MustCompile(`[⁻⁰¹²³⁴-⁹]+`)
	lowered = strings.NewReplacer("⁻", "-", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9")
)

// Text writes plain text so that any LaTeX prints it, and obeys none of it. pdfLaTeX shows a letter of another script by its number.
func Text(plain string) string {
	var out strings.Builder
	plain = norm.NFC.String(plain)
	from := 0
	for _, m := range append(raised.FindAllStringIndex(plain, -1), []int{len(plain), len(plain)}) {
		for _, r := range plain[from:m[0]] {
			out.WriteString(character(r))
		}
		if from = m[1]; m[1] > m[0] {
			out.WriteString("$^{" + lowered.Replace(plain[m[0]:m[1]]) + "}$")
		}
	}
	return out.String()
}

func character(r rune) string {
	switch parts := []rune(norm.NFD.String(string(r))); {
	case textual[r] != "":
		return textual[r]
	case unicode.IsSpace(r) || unicode.IsControl(r):
		return " "
	case r <= unicode.MaxASCII:
		return string(r)
	case r >= 'α' && r <= 'ω':
		return `$\` + greekLetters[r-'α'] + "$"
	case len(parts) == 2 && parts[0] <= unicode.MaxASCII && unicode.IsLetter(parts[0]) && accentCommands[parts[1]] != "":
		return `\` + accentCommands[parts[1]] + "{" + string(parts[0]) + "}"
	}
	return fmt.Sprintf(`\ifdefined\Umathchar{}%c\else{[U+%04X]}\fi{}`, r, r)
}

// Number writes one that digits.Typeset has written, for a formula.
func Number(typeset string) string {
	typeset = raised.ReplaceAllStringFunc(typeset, func(power string) string { return "^{" + lowered.Replace(power) + "}" })
	return strings.NewReplacer("×", `\times `, "−", "-", "±", `\pm`, "∞", `\infty `, "%", `\%`, " to ", `\text{ to }`, ", ", `,\ `, ",", "{,}").Replace(typeset)
}
