package render

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/text/digits"
	"github.com/mcrun/mcrun/internal/text/label"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/results"
)

// tournamentPage tells how the kind auto has chosen, in Markdown. With several points or budgets, it is the last of them.
type tournamentPage struct {
	Name, Reason, Caption, Ranking, Account, Estimator, Table string
	// Winners lists those of them all, if there are several.
	Winners string
}

// chosenKind returns the kind in a row's Chosen, or "".
func chosenKind(row *results.Row) string {
	_, quoted, _ := strings.Cut(row.Details.Chosen, `"`)
	kind, options, _ := strings.Cut(quoted, `"`)
	if strings.Contains(options, "search = true") {
		return kind + " with search"
	}
	return kind
}

func (n notation) tournaments(r *results.Results) (pages []tournamentPage) {
	for _, m := range r.Experiment.Methods {
		rows := slices.DeleteFunc(slices.Clone(r.Rows), func(row results.Row) bool { return row.Method != m.Name || row.Details.Tournament == nil })
		if len(rows) == 0 {
			continue
		}
		last := &rows[len(rows)-1]
		t := last.Details.Tournament
		p := tournamentPage{Name: plaintext.Markdown(strings.TrimSpace(m.Name)), Reason: plaintext.Markdown(digits.Typeset(t.Reason)), Table: last.Details.Chosen, Ranking: ranking(t).markdown(1)}
		p.Caption = fmt.Sprintf("The candidates, in trials of n = %s. They took %s evaluations, which enter no estimate. An error from a few trials is known only to within a factor of two.",
			digits.Count(t.N), digits.Count(t.Evaluations))
		if len(r.Experiment.Integrands) > 1 {
			p.Caption += " It is the geometric mean over the integrands."
		}
		if a := t.Account; a != nil {
			if p.Account, p.Estimator = "**"+plaintext.Markdown(chosenKind(last))+"**. "+plaintext.Markdown(a.Prose), displayMaths(`\hat{`+n.answer+`} = `+a.Estimator); a.Symbols != nil {
				p.Estimator += "\n\nHere " + source.Join(a.Symbols, "and") + "."
			}
		}
		if len(rows) > 1 {
			p.Winners = winners(rows)
		}
		pages = append(pages, p)
	}
	return pages
}

func ranking(t *results.Tournament) table {
	rows := table{{"candidate", "error of a trial", "trials", "why it could not win"}}
	for _, e := range t.Ranking {
		rows = append(rows, []string{e.Kind, digits.Significant(e.Error.Float64(), 2), digits.Count(int64(e.Trials)), cmp.Or(e.Out, digits.Missing)})
	}
	return rows
}

// winners says where each kind has won.
func winners(rows []results.Row) string {
	var kinds, phrases []string
	places := map[string][]string{}
	for i, row := range rows {
		kind := chosenKind(&rows[i])
		if places[kind] == nil {
			kinds = append(kinds, kind)
		}
		places[kind] = append(places[kind], strings.TrimSpace(label.At("", row.Params, row.Labels, "n = "+digits.Count(row.N))))
	}
	for _, kind := range kinds {
		if own := places[kind]; len(own) > 3 {
			phrases = append(phrases, fmt.Sprintf("%s won %d", kind, len(own)))
		} else {
			phrases = append(phrases, kind+" won "+source.Join(own, "and"))
		}
	}
	return plaintext.Markdown(fmt.Sprintf("Of its %d tournaments, %s. What follows is the last.", len(rows), strings.Join(phrases, "; ")))
}
