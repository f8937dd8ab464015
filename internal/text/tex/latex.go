package tex

import (
	"maps"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

// This file writes formulas for LaTeX itself, which knows fewer commands than browsers and GitHub do, and tells which
// packages they need.

// furtherSymbols pairs characters with their LaTeX, where the table of symbols has none or a worse one.
// The Greek capitals that look like Latin ones have no command.
const furtherSymbols = `
	Α \mathrm{A} Β \mathrm{B} Ε \mathrm{E} Ζ \mathrm{Z} Η \mathrm{H} Ι \mathrm{I} Κ \mathrm{K} Μ \mathrm{M}
	Ν \mathrm{N} Ο \mathrm{O} Ρ \mathrm{P} Τ \mathrm{T} Χ \mathrm{X} ο o ϰ \varkappa ϝ \digamma µ \mu
	∆ \Delta − - ∗ * · \cdot • \bullet ∕ / √ \surd ∛ \sqrt[3]{} ° {}^\circ ′ {}' ″ {}'' ‴ {}''' ‡ \ddagger
	‖ \Vert ∶ : ∅ \emptyset □ \square ≦ \leqq ≧ \geqq ≔ := ≕ =: ≝ \stackrel{\mathrm{def}}{=} ≲ \lesssim
	≼ \preceq ≽ \succeq ⊊ \subsetneq ⊋ \supsetneq ∄ \nexists ∁ \complement ⫫ \perp\!\!\!\perp ⊢ \vdash
	⊨ \models ∵ \because ∎ \blacksquare ⊖ \ominus ⊔ \sqcup ⊓ \sqcap ∐ \coprod ⋀ \bigwedge ⋁ \bigvee ℘ \wp
	⟵ \longleftarrow ⟸ \Longleftarrow ⟹ \Longrightarrow ⟺ \Longleftrightarrow ⟷ \longleftrightarrow
	⟼ \longmapsto ↕ \updownarrow ↖ \nwarrow ↙ \swarrow ⇑ \Uparrow ⇓ \Downarrow ⇀ \rightharpoonup
	⇌ \rightleftharpoons ↪ \hookrightarrow ★ \bigstar ○ \circ ● \bullet ◇ \diamond ⋄ \diamond ✔ \checkmark
	✗ \times ♠ \spadesuit ♣ \clubsuit ♥ \heartsuit ♦ \diamondsuit`

// symbolCommands has the LaTeX, for a formula, of each symbol beyond ASCII: ≤ is \le, and ℝ is \mathbb{R}.
var symbolCommands = findSymbolCommands()

func findSymbolCommands() map[rune]string {
	all := map[rune]string{}

	// Of several commands for one symbol, the first in the alphabet is taken.
	for _, command := range slices.Sorted(maps.Keys(symbols)) {
		shown := []rune(symbols[command].text)
		isOneSymbol := len(shown) == 1 && shown[0] > unicode.MaxASCII
		if command[0] == '\\' && isOneSymbol && all[shown[0]] == "" {
			all[shown[0]] = command
		}
	}

	// Unicode's mathematical alphabets are plain letters in a font.
	fonts := []string{`\mathit`, `\mathbf`, `\boldsymbol`, `\mathcal`, `\mathbb`, `\mathfrak`, `\mathsf`, `\mathtt`}
	for _, font := range fonts {
		for letter := '0'; letter <= 'z'; letter++ {
			styled := alphabets[font].letter(letter)
			if styled != letter && all[styled] == "" {
				all[styled] = inFont(font, string(letter))
			}
		}
	}

	for pair := range slices.Chunk(strings.Fields(furtherSymbols), 2) {
		shown := []rune(pair[0])
		all[shown[0]] = pair[1]
	}
	return all
}

// inFont sets a formula in one. \mathbb and \mathcal have only capitals, and print other symbols in place of the rest.
func inFont(font, latex string) string {
	onlyCapitals := !strings.ContainsFunc(latex, func(r rune) bool { return r != ' ' && (r < 'A' || r > 'Z') })
	switch {
	case font == `\mathbb` && latex == "1":
		return `\mathrm{1\mkern-4.5mu l}`
	case font == `\mathbb` && !onlyCapitals:
		font = `\mathbf`
	case (font == `\mathcal` || font == `\mathscr`) && !onlyCapitals:
		font = `\mathit`
	case font == `\mathscr`:
		font = `\mathcal`
	}
	return font + "{" + latex + "}"
}

// notInLaTeX are the commands that only browsers have. Portable writes them, lest Markdown see a tag.
var notInLaTeX = map[string]string{`\lt`: "<", `\gt`: ">"}

// Formula writes TeX, as Portable has written it, for LaTeX. Only TeX that mcrun can typeset itself is passed on, so
// that a name cannot run a command. Any other is printed as it was typed.
func Formula(source string) string {
	_, err := MathML(source, false)
	if err != nil {
		return Text("$" + source + "$")
	}
	tokens := tokenize(norm.NFC.String(source))
	latex := translate(stream{tokens})

	// Outside an environment, & and \\ would end the cell of the table in which the formula stands.
	hasEnvironment := slices.Contains(tokens, `\begin`) || slices.Contains(tokens, `\substack`)
	if !hasEnvironment {
		if slices.Contains(tokens, "&") {
			latex = `\begin{aligned}` + latex + `\end{aligned}`
		} else if slices.Contains(tokens, `\\`) {
			latex = `\begin{gathered}` + latex + `\end{gathered}`
		}
	}
	return "$" + latex + "$"
}

// translate replaces the commands that LaTeX lacks, and the characters beyond ASCII.
func translate(s stream) string {
	var out writer
	for len(s.tokens) > 0 {
		token := s.tokens[0]
		s.tokens = s.tokens[1:]
		switch {
		case token == "": // what braced gives for an argument that is missing
		case textFonts[token] != nil:
			argument, _ := s.braced()
			out.put(token, "{", Text(unescape(argument)), "}")
		case alphabets[token] != nil:
			argument, _ := s.braced()
			out.put(translateInFont(token, argument))
		case token == `\color` || token == `\textcolor`:
			// The colour is dropped, for it may be one that only the author's own preamble has.
			s.braced()
		case notInLaTeX[token] != "":
			out.put(notInLaTeX[token])
		case token[0] == '\\':
			out.put(token)
		default:
			out.put(tokenize(typedInFormula(s.extendPiece(token)))...)
		}
	}
	return out.String()
}

// capitalFonts have nothing but capitals.
var capitalFonts = []string{`\mathbb`, `\mathcal`, `\mathscr`}

// translateInFont translates the argument of a font's command. An accent over all of it goes outside a font that has no
// accents, so that the letter keeps that font: \mathcal{\hat X} becomes \hat{\mathcal{X}}.
func translateInFont(font string, argument []string) string {
	s := stream{argument}
	accent := s.take()
	if accents[accent] != "" && slices.Contains(capitalFonts, font) {
		base, _ := s.braced()
		if s.peek() == "" {
			return accent + "{" + translateInFont(font, base) + "}"
		}
	}
	return inFont(font, translate(stream{argument}))
}

// extendPiece adds to a character the tokens that make one textPiece with it.
func (s *stream) extendPiece(piece string) string {
	for len(s.tokens) > 0 && textPiece.FindString(piece+s.tokens[0]) == piece+s.tokens[0] {
		piece += s.tokens[0]
		s.tokens = s.tokens[1:]
	}
	return piece
}

// typedInFormula writes one textPiece of a formula. All but relations and operators get braces, so that they can be an
// argument or a script.
func typedInFormula(piece string) string {
	if len(piece) == 1 && piece != "#" {
		return piece
	}
	script, isScript := scriptOf(textPiece.FindStringSubmatch(piece))
	if isScript {
		return "{}" + script
	}
	latex := accented(piece).inMaths()
	if len(tokenize(latex)) == 1 {
		return latex
	}
	return "{" + latex + "}"
}

// unescape returns the plain text of the argument of \text.
func unescape(tokens []string) string {
	var words strings.Builder
	for _, token := range tokens {
		switch {
		case spaces[token] != "":
			words.WriteByte(' ')
		case token != "{" && token != "}":
			words.WriteString(strings.TrimPrefix(token, `\`))
		}
	}
	return words.String()
}

// Caption writes a table's caption, given LaTeX from Text and Formula. Rows within a formula would break on their way
// to the list of tables, so they stay out of it.
func Caption(latex string) string {
	if strings.Contains(latex, `\begin{`) || strings.Contains(latex, `\substack`) {
		return `\caption[]{` + latex + "}"
	}
	return `\caption{` + latex + "}"
}

// packageCommands has, for each package, those of its commands that Text and Formula may write.
var packageCommands = map[string][]string{
	"amsmath": strings.Fields(`
		\text \boldsymbol \dfrac \cfrac \tfrac \binom \dbinom \tbinom \substack \overset \underset \xrightarrow
		\boxed \iint \iiint \implies \impliedby \mod \lvert \rvert \lVert \rVert`),
	"amssymb": strings.Fields(`
		\mathbb \mathfrak \varnothing \square \Box \blacksquare \checkmark \leqslant \geqslant \lesssim \gtrsim
		\triangleq \rightsquigarrow \approxeq \therefore \because \varkappa \digamma \leqq \geqq \subsetneq
		\supsetneq \nexists \complement \bigstar`),
}

// Packages returns those that LaTeX from Text and Formula needs, in alphabetical order.
func Packages(latex string) []string {
	needed := map[string]bool{}
	for _, token := range tokenize(latex) {
		for name, commands := range packageCommands {
			if slices.Contains(commands, token) {
				needed[name] = true
			}
		}
	}
	for name := range environments {
		if name != "array" && strings.Contains(latex, `\begin{`+name+"}") {
			needed["amsmath"] = true
		}
	}
	return slices.Sorted(maps.Keys(needed))
}
