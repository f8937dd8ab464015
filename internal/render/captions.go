package render

import (
	"slices"

	"github.com/mcrun/mcrun/internal/render/doc"
	"github.com/mcrun/mcrun/internal/text/digits"
)

// This file says which tables a section gets in a report, and what their captions are.

// maxRows is the most that a table of a sweep, or of several n, shows outside the appendix.
const maxRows = 16

// sectionTable is a kind of table, with its words.
type sectionTable struct {
	// name is what a lab shows it by, and that of its file for LaTeX.
	name    string
	heading string
	caption doc.Text
	// explanation follows the caption in the first section, and says what the columns mean.
	explanation doc.Text
	// table is nil if the section has nothing to show in it.
	table *doc.Table
}

// details shows all the rows if they are few. Otherwise it shows those of the largest n, or failing that an overview
// of the sweep, and leaves the rest to the appendix.
func (s *section) details() quantityDetails {
	details := quantityDetails{diagnostics: s.diagnosticSentences()}
	fits := max(maxRows, len(s.experiment.Methods))
	if len(s.lines) <= fits {
		details.tables = s.explained(s.allTables())
		return details
	}

	largest := s.atLargestBudget()
	if len(largest.lines) <= fits {
		details.tables = largest.explained(largest.allTables())
		details.appendix = s.unexplained(s.rowTables())
	} else {
		details.tables = withoutHeadings(largest.overviewTables())
		details.appendix = s.unexplained(s.allTables())
	}

	var budget doc.Text
	if len(s.experiment.N) > 1 {
		budget = doc.Format("These are at n = %s.", digits.Count(largest.experiment.N[0]))
	}
	first := &details.tables[0]
	first.Caption = doc.Sentences(first.Caption, budget, doc.Format("%s has every row.", s.placeOfAllRows()))
	return details
}

// placeOfAllRows starts a sentence. A lab has no appendix, but each of its experiments has a report.
func (s *section) placeOfAllRows() doc.Text {
	if s.labLabel != "" {
		return doc.Format("The report in the folder %s", doc.Code(s.labLabel))
	}
	return doc.Plain("The appendix")
}

// explained returns the tables that have anything to show, under their headings. The first has the section's notes.
func (s *section) explained(kinds []sectionTable) []headedTable {
	var tables []headedTable
	for _, kind := range kinds {
		if kind.table == nil {
			continue
		}
		table := *kind.table
		table.Name = kind.name
		table.Caption = kind.caption
		if s.name() == s.first.name() {
			table.Caption = doc.Sentences(kind.caption, kind.explanation)
		}
		if tables == nil {
			table.Notes = s.notes
		}
		tables = append(tables, headedTable{Table: table, heading: kind.heading})
	}
	return tables
}

// unexplained returns the same for the appendix, with short captions and no headings.
func (s *section) unexplained(kinds []sectionTable) []doc.Table {
	var tables []doc.Table
	for _, kind := range kinds {
		tables = append(tables, captioned(kind.table, kind.name, kind.caption)...)
	}
	if tables != nil {
		tables[0].Notes = s.notes
	}
	return tables
}

// rowTables have a line for each row.
func (s *section) rowTables() []sectionTable {
	return []sectionTable{s.estimateTable(), s.reductionTable(), s.accuracyTable()}
}

// allTables adds those that have a line only for the largest n.
func (s *section) allTables() []sectionTable {
	return append(s.rowTables(), s.rateTable(), s.costTable())
}

func (s *section) estimateTable() sectionTable {
	const ofOneTrial = " The SD and the variance are those of a single trial."
	explanation := "Each is the mean of the trials." + ofOneTrial
	switch {
	case s.experiment.Replicates == 1:
		explanation = "Each is that of one trial."
	case s.integrand.Summary:
		explanation = "Each is that of the draws of all the trials together." + ofOneTrial
	}

	return sectionTable{
		name:        "estimates",
		caption:     doc.Plain("Estimates."),
		explanation: doc.Plain(explanation),
		table:       s.tabulate(s.estimateColumns()),
	}
}

func (s *section) reductionTable() sectionTable {
	explanation := doc.Format("The %s is the variance of %s over the method's, at equal n: above 1 is better. "+
		"The %s is the same from the trials' own standard errors, which pins it down far more tightly.",
		term("variance ratio"), s.baselineName(), term("pooled ratio"))
	if s.experiment.Replicates == 1 {
		explanation = doc.Format("The %s is the variance of %s over the method's, "+
			"from each trial's own standard error: above 1 is better.", term("pooled ratio"), s.baselineName())
	}
	if slices.ContainsFunc(s.lines, func(l line) bool { return l.account.Paired }) {
		explanation = doc.Format("%s %s counts an antithetic pair as one draw, as some courses do; "+
			"it is twice the ratio at equal cost.", explanation, term("Per pair"))
	}

	return sectionTable{
		name:        "variance-reduction",
		heading:     "Variance reduction",
		caption:     doc.Format("The methods against %s.", s.baselineName()),
		explanation: explanation,
		table:       s.tabulate(s.reductionColumns()),
	}
}

func (s *section) accuracyTable() sectionTable {
	bias := doc.Format("The %s is the mean of the trials' own estimates less the exact value. "+
		"For a plain average it should be within about two of its standard errors of 0. "+
		"A ratio or another summary has a bias of the order 1/n, which the estimate lacks, "+
		"since it pools all the draws.", term("bias of a trial"))

	return sectionTable{
		name:        "accuracy",
		heading:     "Accuracy",
		caption:     doc.Plain("The methods against the exact value."),
		explanation: doc.Sentences(bias, coverageMeaning(intervalName(s.experiment))),
		table:       s.tabulate(accuracyColumns),
	}
}

func (s *section) rateTable() sectionTable {
	return sectionTable{
		name:    "convergence",
		heading: "Convergence",
		caption: doc.Plain("Rates of convergence."),
		explanation: doc.Format("The %s is that of the logarithm of a trial's error against that of n. "+
			"At −0.5, a further digit costs a hundred times the evaluations; at −1, ten times.", term("slope")),
		table: s.atLargestBudget().tabulate(s.rateColumns()),
	}
}

func (s *section) costTable() sectionTable {
	sentences := []doc.Text{
		doc.Format("One trial with the n needed would have a %s of that half-width.", intervalName(s.experiment)),
	}
	if slices.ContainsFunc(s.lines, func(l line) bool { return l.timing.CPUSeconds.Known() }) {
		sentences = append(sentences, s.timeExplanation()...)
	}

	return sectionTable{
		name:        "cost",
		heading:     "Cost",
		caption:     doc.Format("The cost of %s.", doc.Number(accuracyText(s.experiment.WantedAccuracy()))),
		explanation: doc.Sentences(sentences...),
		table:       s.atLargestBudget().tabulate(slices.Concat(timeColumns, neededColumns)),
	}
}

func (s *section) timeExplanation() []doc.Text {
	sentences := []doc.Text{doc.Plain("Times are those of one core.")}
	if s.isResumed {
		sentences = append(sentences,
			doc.Plain("They come from several runs, and compare only if those had the same kind of machine."))
	}
	if len(s.experiment.Methods) > 1 {
		sentences = append(sentences, doc.Format("%s is the variance × time of %s over the method's: "+
			"a method is better only if this is above 1 too.", term("Efficiency"), s.baselineName()))
	}
	return sentences
}
