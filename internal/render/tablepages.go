package render

import (
	"fmt"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// tablePage is a table of the report, in Markdown. One with a Heading starts a subsection.
type tablePage struct {
	Name, Heading, Caption, Markdown string
	Notes                            []string
}

func (s *section) baselineName() string {
	return "*" + plaintext.Markdown(strings.TrimSpace(s.experiment.Baseline)) + "*"
}

// tablePages returns the tables of the section, and those that it leaves to the appendix.
func (s *section) tablePages() (shown, appendix []tablePage) {
	largest := s.atLargest()
	switch {
	case len(s.lines) <= max(maxRows, len(s.experiment.Methods)):
		return s.fullTables(true), nil
	case len(largest.lines) <= max(maxRows, len(s.experiment.Methods)):
		largest.notes = slices.DeleteFunc(slices.Clone(s.notes), func(n note) bool {
			return !slices.ContainsFunc(largest.lines, func(l line) bool { return slices.Contains(l.notes, n) })
		})
		shown, appendix = largest.fullTables(true), s.rowTables(false)
	default:
		shown, appendix = largest.overviewTables(), s.fullTables(false)
	}
	if len(s.experiment.N) > 1 {
		shown[0].Caption += " These are at n = " + digits.Count(largest.experiment.N[0]) + "."
	}
	shown[0].Caption += " " + s.appendix() + " has every row."
	return shown, appendix
}

func (s *section) appendix() string {
	if s.home != "" {
		return "The report in the folder " + s.home
	}
	return "The appendix"
}

// rowTables have a line for each row. If explained, the first section's captions define their columns.
func (s *section) rowTables(explained bool) []tablePage {
	level, baseline := digits.Percent(s.experiment.Level, 6), s.baselineName()
	ratios, estimates := "The *variance ratio* is the variance of "+baseline+" over the method's, at equal n: above 1 is better. "+
		"The *pooled ratio* is the same from the trials' own standard errors, which pins it down far more tightly.",
		"Each is the mean of the trials. The SD and the variance are those of a single trial."
	if s.integrand.Summary {
		estimates = "Each is that of the draws of all the trials together. The SD and the variance are those of a single trial."
	}
	if s.experiment.Replicates == 1 {
		ratios, estimates = "The *pooled ratio* is the variance of "+baseline+" over the method's, from each trial's own standard error: above 1 is better.", "Each is that of one trial."
	}
	if slices.ContainsFunc(s.lines, line.paired) {
		ratios += " *Per pair* counts an antithetic pair as one draw, as some courses do; it is twice the ratio at equal cost."
	}
	pages := slices.Concat(
		s.tablePage(s.estimateTable(), "estimates", "", "Estimates.", estimates, explained),
		s.tablePage(s.comparisonTable(), "variance-reduction", "Variance reduction", "The methods against "+baseline+".", ratios, explained),
		s.tablePage(s.accuracyTable(), "accuracy", "Accuracy", "The methods against the exact value.",
			"The *bias of a trial* is the mean of the trials' own estimates less the exact value. For a plain average it should be within about two "+
				"of its standard errors of 0. A ratio or another summary has a bias of the order 1/n, which the estimate lacks, since it pools all the draws. "+
				"*Coverage* is the share of trials whose own "+level+" interval holds the exact value.", explained))
	if len(pages) > 0 {
		pages[0].Notes = footnotes(s.notes)
	}
	return pages
}

func (s *section) fullTables(explained bool) []tablePage {
	costs := "One trial with the n needed would have a " + digits.Percent(s.experiment.Level, 6) + " interval of that half-width."
	if slices.ContainsFunc(s.lines, func(l line) bool { return l.timing.CPUSeconds.Known() }) {
		if costs += " Times are those of one core."; s.resumed {
			costs += " They come from several runs, and compare only if those had the same kind of machine."
		}
		if len(s.experiment.Methods) > 1 {
			costs += " *Efficiency* is the variance × time of " + s.baselineName() + " over the method's: a method is better only if this is above 1 too."
		}
	}
	return slices.Concat(s.rowTables(explained),
		s.tablePage(s.rateTable(), "convergence", "Convergence", "Rates of convergence.", "The *slope* is that of the logarithm of a trial's error against that of n. "+
			"At −0.5, a further digit costs a hundred times the evaluations; at −1, ten times.", explained),
		s.tablePage(s.costTable(), "cost", "Cost", "The cost of "+digits.Typeset(accuracyText(s.experiment.WantedAccuracy()))+".", costs, explained))
}

func (s *section) tablePage(t table, name, heading, caption, explanation string, explained bool) []tablePage {
	switch {
	case t == nil:
		return nil
	case !explained:
		heading = ""
	case s.integrand.Name == s.first.integrand.Name:
		caption += " " + explanation
	}
	return []tablePage{{Name: name, Heading: heading, Caption: caption, Markdown: t.markdown(1)}}
}

// page returns the table with its caption, or nothing if it is empty.
func (t table) page(name string, textColumns int, caption string) []tablePage {
	if t == nil {
		return nil
	}
	return []tablePage{{Name: name, Caption: caption, Markdown: t.markdown(textColumns)}}
}

func footnotes(all []note) (notes []string) {
	for _, n := range all {
		text := n.text
		if n.heading != failedHeading { // a failure quotes a formula, which must stay as it was written
			text = digits.Typeset(text)
		}
		notes = append(notes, fmt.Sprintf(`\[%s\] **%s**: %s`, n.mark, plaintext.Markdown(n.heading), plaintext.Markdown(text)))
	}
	return notes
}

// markdown typesets the numbers in all but the first columns, which hold the user's text.
func (t table) markdown(textColumns int) string {
	var lines []string
	for i, row := range t {
		var cells []string
		for j, cell := range row {
			if j >= textColumns && i > 0 {
				cell = digits.Typeset(cell)
			}
			cells = append(cells, plaintext.Markdown(cell))
		}
		lines = append(lines, "| "+strings.Join(cells, " | ")+" |")
		if i == 0 {
			lines = append(lines, strings.Repeat("|:--", textColumns)+strings.Repeat("|--:", len(row)-textColumns)+"|")
		}
	}
	return strings.Join(lines, "\n")
}
