package tex

import "strings"

// This file decides the space between the atoms of a row, and where a line may break between them.

// spacingMark stands in the tag of an operator, where spaced will put the attributes lspace and rspace.
const spacingMark = "\x00"

// TeX's spaces, in ems.
const (
	noSpace     = "0"
	thinSpace   = "0.167" // after a comma, and around a name such as sin
	mediumSpace = "0.222" // around a binary operator
	thickSpace  = "0.278" // around a relation
)

func space(ems string) string { return element(`mspace width="`+ems+`em"`, "") }

// spaced sets the space around each atom by TeX's rules, in place. Browsers' own rules vary, take a sign for a
// difference, and leave scripts as loose as the rest. In a tight row, operators get no space.
func spaced(atoms []atom, tight bool) []atom {
	before := none // the class of the last atom that is not blank
	for i := range atoms {
		a := &atoms[i]

		// An operator that lacks an operand, as the minus of -x does, is only a sign.
		afterOperand := before == ordinary || before == closing
		isLast := i == len(atoms)-1
		if a.class == binary && (!afterOperand || isLast) {
			a.class = ordinary
		}

		left, right := noSpace, noSpace
		if !tight {
			left, right = a.class.spaceAround()
		}
		if !tight && a.class == relation && before == relation { // the two make one sign, as in :=
			left = noSpace
			previous := &atoms[i-1]
			previous.markup = strings.Replace(previous.markup, `rspace="`+thickSpace+`em"`, `rspace="0"`, 1)
		}
		attributes := ` lspace="` + inEms(left) + `" rspace="` + inEms(right) + `"`
		a.markup = strings.Replace(a.markup, spacingMark, attributes, 1)

		// A thin space goes on both sides of the sin in 2 sin x.
		startsOperator := afterOperand && a.class.isNamedOperator()
		followsOperator := before.isNamedOperator() && (a.class.isNamedOperator() || a.class == ordinary)
		if startsOperator || followsOperator {
			a.markup = space(thinSpace) + a.markup
		}

		if a.class != blank {
			before = a.class
		}
	}
	return atoms
}

func (c class) spaceAround() (left, right string) {
	switch c {
	case binary:
		return mediumSpace, mediumSpace
	case relation:
		return thickSpace, thickSpace
	case punctuation:
		return noSpace, thinSpace
	default:
		return noSpace, noSpace
	}
}

// isNamedOperator is true of such as sin and ∑, which stand before what they act on.
func (c class) isNamedOperator() bool { return c == function || c == large }

// inEms adds the unit to a length that is not zero.
func inEms(length string) string {
	if length == noSpace {
		return length
	}
	return length + "em"
}

// Browsers do not break a formula across lines, so a long one is cut after its operators. Widths are in characters.
const (
	maxUnbrokenWidth = 24 // a formula up to this width stays whole
	minPartWidth     = 6  // no narrower part is left alone on a line
)

// breakableParts joins atoms into the parts between which a line may break.
func breakableParts(atoms []atom) []string {
	remainingWidth := 0
	for _, a := range atoms {
		remainingWidth += a.width
	}
	isLong := remainingWidth > maxUnbrokenWidth

	var parts []string
	var part strings.Builder
	partWidth := 0
	openBrackets := 0
	for i, a := range atoms {
		part.WriteString(a.markup)
		partWidth += a.width
		remainingWidth -= a.width
		if a.class == opening {
			openBrackets++
		}
		if a.class == closing {
			openBrackets--
		}

		wideEnough := partWidth >= minPartWidth && remainingWidth >= minPartWidth
		if isLong && wideEnough && mayBreakAfter(atoms, i, openBrackets, partWidth) {
			parts = append(parts, part.String())
			part.Reset()
			partWidth = 0
		}
	}
	return append(parts, part.String())
}

// mayBreakAfter reports whether atom i, which is not the last, is a good end for a line.
func mayBreakAfter(atoms []atom, i, openBrackets, partWidth int) bool {
	next := atoms[i+1].class
	if next == relation || next == blank {
		return false
	}
	switch atoms[i].class {
	case binary, punctuation:
		return true
	case relation:
		return openBrackets <= 0
	case blank:
		return i > 0 && (atoms[i-1].class == punctuation || partWidth > 2*minPartWidth)
	default:
		return false
	}
}
