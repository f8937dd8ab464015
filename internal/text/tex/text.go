package tex

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// This file writes plain text for LaTeX, in ASCII and with the fonts that every installation has.

// textual has what LaTeX needs for the characters that are special to it, or that its default font has not. Square
// brackets and a star are braced, lest the \\ before a row take them for its own.
var textual = map[rune]string{
	'\\': `\textbackslash{}`, '{': `\{`, '}': `\}`, '$': `\$`, '&': `\&`, '#': `\#`, '%': `\%`, '_': `\_`,
	'^': `\textasciicircum{}`, '~': `\textasciitilde{}`, '<': `\textless{}`, '>': `\textgreater{}`, '|': `\textbar{}`,
	'[': "{[}", ']': "{]}", '*': "{*}", '"': `\texttt{"}`, '`': "{}`", '\u00a0': "~",

	'‐': "-", '‑': "-", '‒': "--", '–': "--", '—': "---", '…': `\ldots{}`, '⁄': "/",
	'‘': "`", '’': "'", '“': "``", '”': "''", '‚': ",", '„': ",{},", '´': `\'{}`, '¯': `\={}`, 'ˆ': `\^{}`, '˜': `\~{}`,
	'¿': `\textquestiondown{}`, '¡': `\textexclamdown{}`, '§': `\S{}`,
	'¶': `\P{}`, '©': `\copyright{}`, '®': `\textregistered{}`,
	'£': `\pounds{}`, '€': `\texteuro{}`, '¥': `\textyen{}`,
	'¢': `\textcent{}`, '₫': `\textdong{}`, '‰': `\textperthousand{}`,

	'ß': `\ss{}`, 'ø': `\o{}`, 'Ø': `\O{}`, 'æ': `\ae{}`, 'Æ': `\AE{}`,
	'œ': `\oe{}`, 'Œ': `\OE{}`, 'ł': `\l{}`, 'Ł': `\L{}`, 'ı': `\i{}`,
	'đ': fromT1(`\dj`), 'Đ': fromT1(`\DJ`), 'ð': fromT1(`\dh`),
	'Ð': fromT1(`\DH`), 'þ': fromT1(`\th`), 'Þ': fromT1(`\TH`),
	'«': fromT1(`\guillemotleft`), '»': fromT1(`\guillemotright`),
}

// fromT1 takes a character from LaTeX's European fonts, whatever encoding the document has.
func fromT1(command string) string { return `\UseTextSymbol{T1}{` + command + "}" }

// accent is how LaTeX draws one of Unicode's combining marks. Its formats take what gets it, and may be empty.
type accent struct {
	// onLetter is the accent of text, which sits only on a bare letter.
	onLetter string
	// onAnything is the accent of maths.
	onAnything string
	// above says that i and j lose their dots under it.
	above bool
}

// The Vietnamese horn and hook are in no font of a plain installation, so they are made of an apostrophe and of an
// arrow's hook.
const (
	hornMark = '\u031b'
	horn     = `\kern-.17em\raisebox{-.25ex}{'}\kern-.08em{}`
	hookOver = `\mathop{\kern0pt %s}\limits^{\raisebox{-1ex}[0pt][0pt]{$\rhook$}}`
)

var combining = map[rune]accent{
	'\u0300': {"\\`{%s}", `\grave{%s}`, true},
	'\u0301': {`\'{%s}`, `\acute{%s}`, true},
	'\u0302': {`\^{%s}`, `\hat{%s}`, true},
	'\u0303': {`\~{%s}`, `\tilde{%s}`, true},
	'\u0304': {`\={%s}`, `\bar{%s}`, true},
	'\u0305': {"", `\overline{%s}`, true},
	'\u0306': {`\u{%s}`, `\breve{%s}`, true},
	'\u0307': {`\.{%s}`, `\dot{%s}`, true},
	'\u0308': {`\"{%s}`, `\ddot{%s}`, true},
	'\u0309': {"", "{" + hookOver + "}", true},
	'\u030a': {`\r{%s}`, `\mathring{%s}`, true},
	'\u030b': {`\H{%s}`, "", true},
	'\u030c': {`\v{%s}`, `\check{%s}`, true},
	'\u20d7': {"", `\vec{%s}`, true},
	'\u0323': {`\d{%s}`, "", false},
	'\u0326': {`\textcommabelow{%s}`, "", false},
	'\u0327': {`\c{%s}`, "", false},
	'\u0328': {`{\fontencoding{T1}\selectfont\k{%s}}`, "", false},
	'\u0331': {`\b{%s}`, `\underline{%s}`, false},
	'\u0332': {"", `\underline{%s}`, false},
	'\u0338': {"", `\not%s`, false},
}

const (
	superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾᴿᵀᵁⱽᵂᵝᵞᵟᶿᵠᵡªº"
	subscripts   = "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓᵦᵧᵨᵩᵪ"
)

// textPiece is a run of superscripts, a run of subscripts, or one character with its accents.
var textPiece = regexp.MustCompile(`([` + superscripts + `]+)|([` + subscripts + `]+)|(?s:.)\p{Mn}*`)

// Text writes plain text so that any LaTeX prints it, and obeys none of it: "5% ≤ x²" becomes `5\% $\le$ x$^{2}$`.
// pdfLaTeX shows a letter of another script by its number. Packages tells what the result needs.
func Text(plain string) string {
	var out strings.Builder
	for _, piece := range textPiece.FindAllStringSubmatch(norm.NFC.String(plain), -1) {
		if script, isScript := scriptOf(piece); isScript {
			out.WriteString("$" + script + "$")
		} else {
			out.WriteString(accented(piece[0]).inText())
		}
	}
	return out.String()
}

// scriptOf writes a match of textPiece for a formula, if it is raised or lowered.
func scriptOf(piece []string) (latex string, isScript bool) {
	superscript := piece[1]
	subscript := piece[2]
	var inner writer
	for _, r := range norm.NFKC.String(superscript + subscript) { // NFKC turns ² and ₂ into 2
		if r <= unicode.MaxASCII {
			inner.put(string(r))
		} else {
			inner.put(character(r).inMaths())
		}
	}
	if superscript != "" {
		return "^{" + inner.String() + "}", true
	}
	return "_{" + inner.String() + "}", subscript != ""
}

// fragment is LaTeX for either text or a formula.
type fragment struct {
	latex   string
	isMaths bool
}

func (f fragment) inMaths() string {
	if f.isMaths {
		return f.latex
	}
	return `\mbox{` + f.latex + "}"
}

func (f fragment) inText() string {
	if f.isMaths {
		return "$" + f.latex + "$"
	}
	return f.latex
}

// accented writes one character with the accents that it has or that follow it.
func accented(cluster string) fragment {
	whole := []rune(cluster)
	if len(whole) == 1 && symbolCommands[whole[0]] != "" { // such as ≠, which is = with a stroke
		return character(whole[0])
	}

	parts := []rune(norm.NFD.String(cluster)) // NFD takes é apart, into e and its accent
	base := parts[0]
	marks := parts[1:]
	written := character(base)
	if strings.HasPrefix(written.latex, unknownStart) {
		return unknown(cluster)
	}
	if (base == 'i' || base == 'j') && slices.ContainsFunc(marks, goesAbove) {
		written.latex = `\` + string(base) + "{}" // the letter without its dot
	}

	// An accent of text sits only on a bare letter, so any further one is an accent of maths.
	bare := !written.isMaths && unicode.IsLetter(base)
	hasHorn := false
	for _, mark := range marks {
		form := combining[mark]
		switch {
		case mark == hornMark && bare:
			hasHorn = true
		case unicode.Is(unicode.Variation_Selector, mark): // it draws nothing
		case form.onLetter != "" && bare:
			written.latex = fmt.Sprintf(form.onLetter, written.latex)
			bare = false
		case form.onAnything != "":
			written = fragment{latex: fmt.Sprintf(form.onAnything, written.inMaths()), isMaths: true}
			bare = false
		default:
			return unknown(cluster)
		}
	}
	if hasHorn {
		return fragment{latex: written.inText() + horn}
	}
	return written
}

func goesAbove(mark rune) bool { return combining[mark].above }

// character writes one that has no accent.
func character(r rune) fragment {
	simpler := norm.NFKC.String(string(r))
	switch {
	case textual[r] != "":
		return fragment{latex: textual[r]}
	case unicode.IsSpace(r) || unicode.IsControl(r):
		return fragment{latex: " "}
	case r <= unicode.MaxASCII:
		return fragment{latex: string(r)}
	case unicode.Is(unicode.Cf, r): // it cannot be seen
		return fragment{}
	case symbolCommands[r] != "":
		return fragment{latex: symbolCommands[r], isMaths: true}
	case simpler != string(r): // such as ½, ﬁ or a wide letter
		return fragment{latex: Text(simpler)}
	}
	return unknown(string(r))
}

// unknownStart tests for an engine that reads Unicode.
const unknownStart = `\ifdefined\Umathchar{}`

// unknown writes a character for which LaTeX has no command: as itself for an engine that reads Unicode, and by its
// number, as in [U+5BFE], for any other.
func unknown(cluster string) fragment {
	var codes strings.Builder
	for _, r := range cluster {
		fmt.Fprintf(&codes, "[%U]", r)
	}
	first, _ := utf8.DecodeRuneInString(cluster)
	if first <= unicode.MaxASCII { // it may be special to LaTeX
		cluster = character(first).latex + cluster[1:]
	}
	return fragment{latex: unknownStart + cluster + `\else{` + codes.String() + `}\fi{}`}
}

// NeedsUnicode reports whether LaTeX from Text or Formula has letters that pdfLaTeX shows by their numbers.
func NeedsUnicode(latex string) bool { return strings.Contains(latex, unknownStart) }

var (
	raised  = regexp.MustCompile(`[⁻⁰¹²³⁴-⁹]+`)
	lowered = strings.NewReplacer(
		"⁻", "-", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9",
	)
	numberSigns = strings.NewReplacer(
		"×", `\times `,
		"−", "-",
		"±", `\pm`,
		"∞", `\infty `,
		"%", `\%`,
		" to ", `\text{ to }`,
		", ", `,\ `,
		",", "{,}", // between thousands, where TeX would otherwise add a space
	)
)

// Number writes one that digits.Typeset has written, for a formula: 2×10⁻³ becomes 2\times 10^{-3}.
func Number(typeset string) string {
	withPowers := raised.ReplaceAllStringFunc(typeset, func(power string) string {
		return "^{" + lowered.Replace(power) + "}"
	})
	return numberSigns.Replace(withPowers)
}
