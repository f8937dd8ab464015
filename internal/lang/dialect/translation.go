package dialect

import (
	"slices"
	"strings"
)

// translation is a call in another language, and the formula that has the same value here.
type translation struct {
	// from shows the parameters in their order, with their defaults, as in "expon(loc=0, scale=1)".
	from string
	// to is written in terms of those parameters.
	to string
	// note says what the formula does not cover.
	note string
	// draws says that the call gives random numbers, so that to is their law.
	draws bool
	// library goes before from in a message, as "np." does.
	library string
}

// name is that of the foreign function.
func (t translation) name() string {
	name, _, _ := strings.Cut(t.from, "(")
	return name
}

// parameters is the text between the brackets of the foreign call.
func (t translation) parameters() string {
	_, rest, _ := strings.Cut(t.from, "(")
	return strings.TrimSuffix(rest, ")")
}

// takes reports whether the foreign call has a parameter of that name.
func (t translation) takes(argument string) bool {
	for parameter := range strings.SplitSeq(t.parameters(), ", ") {
		name, _, _ := strings.Cut(parameter, "=")
		if name == argument {
			return true
		}
	}
	return false
}

// ofLaw derives a function of a law, such as its density, from the translation of the law itself.
// The point is the function's first parameter, and the formula has LAW where the law goes.
func (t translation) ofLaw(name, point, formula string) translation {
	t.from = name + "(" + point + ", " + t.parameters() + ")"
	t.to = strings.Replace(formula, "LAW", t.to, 1)
	return t
}

// library is a module of Python, or R as a whole.
type library struct {
	// alike lists the names that mean the same here, with their arguments in the same order.
	alike        []string
	translations []translation
}

// labelled joins lists of translations, and marks each with its library.
func labelled(label string, lists ...[]translation) []translation {
	all := slices.Concat(lists...)
	for i := range all {
		all[i].library = label
	}
	return all
}

// drawing marks translations as those of random draws.
func drawing(laws []translation) []translation {
	draws := slices.Clone(laws)
	for i := range draws {
		draws[i].draws = true
	}
	return draws
}

// find returns every meaning that a name has in some libraries.
func find(name string, libraries ...library) []translation {
	var found []translation
	for _, l := range libraries {
		for _, t := range l.translations {
			if t.name() == name {
				found = append(found, t)
			}
		}
	}
	return found
}

// advise words translations as one remedy, which is "" if there are none.
func advise(translations []translation) string {
	if len(translations) == 0 {
		return ""
	}
	var choices, notes []string
	for _, t := range translations {
		choices = append(choices, t.to+" for "+t.library+t.from)
		if t.note != "" && !slices.Contains(notes, t.note) {
			notes = append(notes, t.note)
		}
	}
	remedy := "write " + strings.Join(choices, ", or ")
	if translations[0].draws {
		remedy = "under [target], " + remedy
		notes = append(notes, severalDraws)
	}
	return strings.Join(slices.Insert(notes, 0, remedy), "; ")
}

const severalDraws = "a vector of k draws is iid(k, law)"
