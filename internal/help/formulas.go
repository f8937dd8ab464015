package help

import (
	"strings"

	"github.com/mcrun/mcrun/internal/engine/law"
	"github.com/mcrun/mcrun/internal/lang/compiler"
	"github.com/mcrun/mcrun/internal/lang/dialect"
	"github.com/mcrun/mcrun/internal/lang/formula"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// This file has the entries of what a formula can call.

func lawEntries() (entries []Entry) {
	for _, f := range law.Families {
		entries = append(entries, Entry{f.Name, "a law", func() string {
			return paragraphs(call(f.Usage(), f.Doc), parameters(f), shorthands(f), difference(f.Name), foreignNames(f.Name), section("laws.md", f.Name))
		}})
	}
	return entries
}

func functionEntries() (entries []Entry) {
	for _, f := range compiler.Functions() {
		what := "a function"
		if f.MakesLaw {
			what = "a law"
		}
		entries = append(entries, Entry{f.Name, what, func() string {
			return paragraphs(call(f.Usage(), f.Doc), difference(f.Name))
		}})
	}
	return entries
}

// summaryEntries are the calls in the manual's tables of summaries and of paths.
func summaryEntries() (entries []Entry) {
	add := func(usage, what, meaning string) {
		name, _, _ := strings.Cut(usage, "(")
		entries = append(entries, Entry{name, what, func() string { return call(usage, meaning) }})
	}
	for _, row := range rows(section("estimates.md", "Summaries")) {
		for usage := range strings.SplitSeq(strings.Trim(row[0], "`"), "`, `") {
			add(usage, "a summary across the draws", row[1]+"\n\nIt stands under `estimate`, and takes `given = condition`.")
		}
	}
	for _, row := range rows(section("processes.md", "Paths")) {
		add(strings.Trim(row[0], "`"), "a curve over the steps of a process", row[1])
	}
	return entries
}

// call shows a usage and its meaning, which is Markdown as it is in the manual's tables.
func call(usage, meaning string) string { return paragraphs(plaintext.CodeBlock("", usage), meaning) }

func parameters(f *law.Family) string {
	if len(f.Params) == 0 {
		return ""
	}
	table := "| parameter | takes |\n|---|---|\n"
	for _, p := range f.Params {
		takes := map[law.Shape]string{
			law.Scalar: "a number", law.Vector: "a vector", law.Matrix: "a matrix", law.Base: "a law",
			law.Components: "laws, one for each weight", law.Density: "a function of one number",
		}[p.Shape]
		if p.Named {
			takes += ", only by name"
		}
		if p.Optional {
			takes += ", which may be left out"
		}
		if len(p.Others) > 0 {
			takes += "; or give " + codes(p.Others, "or") + " in its place"
		}
		table += "| `" + p.Name + "` | " + takes + " |\n"
	}
	return table
}

func shorthands(f *law.Family) (text string) {
	var arguments []string
	for _, x := range f.Standard {
		arguments = append(arguments, formula.FormatNumber(x))
	}
	if arguments != nil {
		text = "`" + f.Name + "()` is `" + f.Name + "(" + strings.Join(arguments, ", ") + ")`. "
	}
	if f.ByMoments() != nil {
		text += "It also takes its own moments: `" + f.Name + "(mean = …, sd = …)`."
	}
	return text
}

// difference warns those who know the name from another language.
func difference(name string) string {
	text := dialect.Difference(name)
	if text == "" {
		return ""
	}
	return "If you know it from R or Python: " + plaintext.Markdown(text) + "."
}

func foreignNames(name string) string {
	names := dialect.NamesOfLaw(name)
	if len(names) == 0 {
		return ""
	}
	return "Elsewhere it is called " + codes(names, "or") + ". mcrun does not take other names for a law, since their arguments often follow other conventions."
}
