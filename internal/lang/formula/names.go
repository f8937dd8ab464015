package formula

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// IsInvisible reports whether r is a mark of formatting that text picks up when it is copied, such as a zero-width
// space.
func IsInvisible(r rune) bool { return unicode.Is(unicode.Cf, r) && r != invisibleTimes }

// invisibleTimes stands between the factors of a product that is copied from MathML.
const invisibleTimes = '\u2062'

// plain returns the ordinary form of a character, as x for the 𝑥 of a PDF, or for ｘ, ˣ and ₓ.
func plain(r rune) string {
	if r < utf8.RuneSelf {
		return string(r)
	}
	return norm.NFKC.String(string(r))
}

const superscripts = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᵝᵞᵟᶿᵠᵡ"

func isSuperscript(r rune) bool { return r >= utf8.RuneSelf && strings.ContainsRune(superscripts, r) }

// leadingWord returns the name or the keyword that text starts with, or "".
func leadingWord(text string) string {
	for i, r := range text {
		if !canStartWord(r) && (i == 0 || !canOnlyContinueWord(r)) {
			return text[:i]
		}
	}
	return text
}

// canStartWord leaves out the characters that are letters to Unicode, but mean a power here.
func canStartWord(r rune) bool {
	return r == '_' || unicode.IsLetter(r) && !isSuperscript(r) && r != 'ˆ'
}

// canOnlyContinueWord is for digits, subscript digits and accents, as in x1, x₁ and x̄.
func canOnlyContinueWord(r rune) bool {
	return unicode.IsDigit(r) || unicode.IsMark(r) || '₀' <= r && r <= '₉'
}

func isKeyword(word string) bool { return word == "and" || word == "or" || word == "not" }

// IsName reports whether a formula can refer to word.
func IsName(word string) bool { return word != "" && leadingWord(word) == word && !isKeyword(word) }

// Canonical spells a name the one way, of those that look alike: μ for the micro sign, x1 for x₁, é as one character.
// It leaves any other word alone.
func Canonical(word string) string {
	folded := norm.NFKC.String(word)
	if folded != word && IsName(word) && IsName(folded) {
		return folded
	}
	return word
}

// greek maps each Greek letter to its name, and each name to its letter: θ and theta, Θ and Theta.
var greek = pairGreekLetters()

func pairGreekLetters() map[string]string {
	const letters = "αβγδεζηθικλμνξοπρστυφχψω"
	names := strings.Fields("alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu " +
		"nu xi omicron pi rho sigma tau upsilon phi chi psi omega")

	pairs := map[string]string{}
	pair := func(letter rune, name string) {
		pairs[string(letter)] = name
		pairs[name] = string(letter)
	}
	for i, letter := range []rune(letters) {
		name := names[i]
		pair(letter, name)
		pair(unicode.ToUpper(letter), strings.ToUpper(name[:1])+name[1:])
	}
	return pairs
}

// OtherSpelling returns theta_1 for θ_1 and the reverse, and "" for a name that is not Greek.
func OtherSpelling(name string) string {
	stem := name
	if i := strings.IndexAny(name, "_0123456789"); i >= 0 {
		stem = name[:i]
	}
	if greek[stem] == "" {
		return ""
	}
	return greek[stem] + name[len(stem):]
}

// EachName visits every name that e may refer to, as a value or as a function, in both spellings of a Greek one.
func EachName(e Expr, visit func(name string)) {
	Walk(e, func(node Expr) {
		var name string
		switch node := node.(type) {
		case *Name:
			name = node.Name
		case *Call:
			if node.IsSign {
				return
			}
			name = node.Name
		default:
			return
		}
		visit(name)
		other := OtherSpelling(name)
		if other != "" {
			visit(other)
		}
	})
}
