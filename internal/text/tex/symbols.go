package tex

import (
	"slices"
	"strings"
)

// class decides the space around an atom, as in TeX.
type class int

const (
	none        class = iota // no atom: the start of a row
	ordinary                 // such as x
	binary                   // such as +
	relation                 // such as =
	opening                  // such as (
	closing                  // such as )
	punctuation              // such as a comma
	function                 // such as sin
	large                    // such as ∑
	blank                    // a space, such as \quad
)

type symbol struct {
	text  string
	class class
	// limits says that its scripts go below and above it in a display.
	limits bool
}

// symbols holds the commands without arguments, and the characters that they stand for.
var symbols = allSymbols()

func allSymbols() symbolTable {
	all := symbolTable{}
	all.add(symbol{class: ordinary}, greek+`
		\infty ∞ \partial ∂ \nabla ∇ \ell ℓ \hbar ℏ \Re ℜ \Im ℑ \aleph ℵ \imath ı \jmath ȷ \emptyset ∅
		\varnothing ∅ \forall ∀ \exists ∃ \neg ¬ \lnot ¬ \top ⊤ \bot ⊥ \prime ′ \angle ∠ \triangle △ \square □
		\Box □ \blacksquare ■ \checkmark ✓ \dagger † \ldots … \dots … \cdots ⋯ \vdots ⋮ \ddots ⋱ | | \vert | \| ‖
		\Vert ‖ / / \backslash \ \% % \$ $ \# # \& & \_ _ . .`)
	all.add(symbol{class: binary}, `
		+ + - − * ∗ \ast ∗ \pm ± \mp ∓ \times × \cdot ⋅ · ⋅ \div ÷ \circ ∘ \bullet ∙ \star ⋆ \cup ∪ \cap ∩
		\setminus ∖ \wedge ∧ \land ∧ \vee ∨ \lor ∨ \oplus ⊕ \otimes ⊗ \odot ⊙ \bmod mod \mod mod`)
	all.add(symbol{class: relation}, `
		= = < < > > \lt < \gt > \le ≤ \leq ≤ \ge ≥ \geq ≥ \leqslant ⩽ \geqslant ⩾ \ne ≠ \neq ≠ \ll ≪ \gg ≫
		\lesssim ≲ \gtrsim ≳ \approx ≈ \sim ∼ \simeq ≃ \cong ≅ \equiv ≡ \propto ∝ \asymp ≍ \doteq ≐ \triangleq ≜
		\prec ≺ \succ ≻ \preceq ⪯ \succeq ⪰ : : \in ∈ \notin ∉ \ni ∋ \subset ⊂ \subseteq ⊆ \supset ⊃ \supseteq ⊇
		\mid ∣ \parallel ∥ \perp ⟂ \to → \rightarrow → \leftarrow ← \gets ← \leftrightarrow ↔ \Rightarrow ⇒
		\Leftarrow ⇐ \Leftrightarrow ⇔ \mapsto ↦ \uparrow ↑ \downarrow ↓ \longrightarrow ⟶ \Longrightarrow ⟹
		\implies ⟹ \iff ⟺ \Longleftrightarrow ⟺ \rightsquigarrow ⇝ \nearrow ↗ \searrow ↘ \therefore ∴ \because ∵
		\longleftarrow ⟵ \Longleftarrow ⟸ \impliedby ⟸ \longleftrightarrow ⟷ \longmapsto ⟼ \subsetneq ⊊
		\approxeq ≊`)
	all.add(symbol{class: opening}, `
		( ( [ [ \lbrack [ \{ { \lbrace { \langle ⟨ \lfloor ⌊ \lceil ⌈ \lvert | \lVert ‖`)
	all.add(symbol{class: closing}, `
		) ) ] ] \rbrack ] \} } \rbrace } \rangle ⟩ \rfloor ⌋ \rceil ⌉ \rvert | \rVert ‖ ! ! ? ?`)
	all.add(symbol{class: punctuation}, `, , ; ; \colon :`)
	all.add(symbol{class: large, limits: true}, `
		\sum ∑ \prod ∏ \bigcup ⋃ \bigcap ⋂ \bigotimes ⨂ \bigoplus ⨁ \bigvee ⋁ \bigwedge ⋀`)
	all.add(symbol{class: large}, `\int ∫ \iint ∬ \iiint ∭ \oint ∮`)
	const functions = "exp log ln lg sin cos tan cot sec csc arcsin arccos arctan sinh cosh tanh coth arg dim deg ker"
	for _, name := range strings.Fields(functions) {
		all.add(symbol{class: function}, `\`+name+" "+name)
	}
	for _, name := range strings.Fields("lim liminf limsup max min sup inf det gcd Pr") {
		all.add(symbol{class: function, limits: true}, `\`+name+" "+name)
	}
	for _, syntax := range []string{"{", "}", "&", "_", "$", "#", `\`} { // only their escapes are symbols
		delete(all, syntax)
	}
	return all
}

// symbolTable finds a symbol by its token.
type symbolTable map[string]symbol

// add takes symbols that behave as model does, written in pairs of a token and what it shows: `\le ≤ \ge ≥`.
// What it shows becomes a token too, so that ≤ can be typed. That is not so for the name of a function.
func (t symbolTable) add(model symbol, pairs string) {
	for pair := range slices.Chunk(strings.Fields(pairs), 2) {
		s := model
		s.text = pair[1]
		t[pair[0]] = s
		if _, known := t[s.text]; !known && s.class != function {
			t[s.text] = s
		}
	}
}

const greek = `
	\alpha α \beta β \gamma γ \delta δ \epsilon ϵ \varepsilon ε \zeta ζ \eta η \theta θ \vartheta ϑ \iota ι
	\kappa κ \lambda λ \mu μ \nu ν \xi ξ \pi π \varpi ϖ \rho ρ \varrho ϱ \sigma σ \varsigma ς \tau τ
	\upsilon υ \phi ϕ \varphi φ \chi χ \psi ψ \omega ω \Gamma Γ \Delta Δ \Theta Θ \Lambda Λ \Xi Ξ \Pi Π
	\Sigma Σ \Upsilon Υ \Phi Φ \Psi Ψ \Omega Ω`

// IsGreek reports whether \name is a Greek letter.
func IsGreek(name string) bool {
	letter, known := symbols[`\`+name]
	return known && "Α" <= letter.text && letter.text <= "ϵ" // the first and the last of them in Unicode
}

// spaces are in ems.
var spaces = map[string]string{
	`\,`:         "0.167",
	`\thinspace`: "0.167",
	`\:`:         "0.222",
	`\>`:         "0.222",
	`\;`:         "0.278",
	controlSpace: "0.333",
	"~":          "0.333",
	`\!`:         "0",
	`\quad`:      "1",
	`\qquad`:     "2",
}

// accents are drawn over their argument. The wide ones stretch.
var accents = map[string]string{
	`\hat`:       "ˆ",
	`\widehat`:   "ˆ",
	`\tilde`:     "˜",
	`\widetilde`: "˜",
	`\bar`:       "¯",
	`\dot`:       "˙",
	`\ddot`:      "¨",
	`\check`:     "ˇ",
	`\breve`:     "˘",
	`\vec`:       "→",
}

// bracketSizes are the heights, in ems, of \big and its kin.
var bracketSizes = map[string]string{`\big`: "1.2", `\Big`: "1.8", `\bigg`: "2.4", `\Bigg`: "3"}

// alphabet is a font of TeX. MathML Core has no fonts, so letters move to Unicode's mathematical alphabets: a bold A
// is the character U+1D400. Each rune is where a run of letters starts, or 0 if the font lacks that run.
type alphabet struct {
	capital      rune
	small        rune
	digit        rune
	capitalGreek rune
	smallGreek   rune
	// holes are the letters that Unicode had already, and so left out of the run. Each is followed by its form.
	holes string
}

var (
	upright = &alphabet{}
	italic  = &alphabet{capital: 0x1D434, small: 0x1D44E, holes: "hℎ"}
	bold    = &alphabet{capital: 0x1D400, small: 0x1D41A, digit: 0x1D7CE, capitalGreek: 0x1D6A8, smallGreek: 0x1D6C2}
	script  = &alphabet{capital: 0x1D49C, small: 0x1D4B6, holes: "BℬEℰFℱHℋIℐLℒMℳRℛeℯgℊoℴ"}

	alphabets = map[string]*alphabet{
		`\mathrm`: upright, `\mathit`: italic, `\mathbf`: bold, `\mathcal`: script, `\mathscr`: script,
		`\boldsymbol`: {capital: 0x1D468, small: 0x1D482, digit: 0x1D7CE, capitalGreek: 0x1D6A8, smallGreek: 0x1D736},
		`\mathbb`:     {capital: 0x1D538, small: 0x1D552, digit: 0x1D7D8, holes: "CℂHℍNℕPℙQℚRℝZℤ"},
		`\mathfrak`:   {capital: 0x1D504, small: 0x1D51E, holes: "CℭHℌIℑRℜZℨ"},
		`\mathsf`:     {capital: 0x1D5A0, small: 0x1D5BA, digit: 0x1D7E2},
		`\mathtt`:     {capital: 0x1D670, small: 0x1D68A, digit: 0x1D7F6},
	}
	// switches change the font for the rest of their group.
	switches = map[string]*alphabet{`\rm`: upright, `\it`: italic, `\bf`: bold, `\cal`: script}
	// textFonts are the commands whose argument is text.
	textFonts = map[string]*alphabet{
		`\text`:   upright,
		`\textrm`: upright,
		`\textit`: italic,
		`\textbf`: bold,
		`\texttt`: alphabets[`\mathtt`],
		`\textsf`: alphabets[`\mathsf`],
	}
)

// spell writes text in the font. A nil font leaves it as it is.
func (a *alphabet) spell(text string) string {
	if a == nil {
		return text
	}
	return strings.Map(a.letter, text)
}

// letter returns a character's form in the font, or the character itself if it has none.
func (a *alphabet) letter(r rune) rune {
	if _, after, found := strings.Cut(a.holes, string(r)); found && isLetter(r) {
		return []rune(after)[0]
	}
	switch {
	case a.capital != 0 && 'A' <= r && r <= 'Z':
		return a.capital + r - 'A'
	case a.small != 0 && 'a' <= r && r <= 'z':
		return a.small + r - 'a'
	case a.digit != 0 && '0' <= r && r <= '9':
		return a.digit + r - '0'
	case a.capitalGreek != 0 && 'Α' <= r && r <= 'Ω':
		return a.capitalGreek + r - 'Α'
	case a.smallGreek != 0 && 'α' <= r && r <= 'ω':
		return a.smallGreek + r - 'α'
	}
	return r
}

// controlSpace is a backslash and a space.
const controlSpace = `\ `
