package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/system/browser"
	"github.com/mcrun/mcrun/internal/text/plaintext"
)

// extraFlags ask for a report in further formats.
type extraFlags struct {
	pdf, latex bool
	figures    []string
	// These last for the whole command, so that nothing is warned of twice.
	lacksLetters func(text string, letters []rune)
	needsUnicode func(name string)
}

var figureFormats = []string{"png", "svg", "pdf"}

func (f *extraFlags) register(command *cobra.Command) {
	flags := command.Flags()
	flags.BoolVar(&f.pdf, "pdf", false, "also write report.pdf, through Chrome, Chromium or Edge")
	flags.StringSliceVar(&f.figures, "figures", nil, "also write each figure in these `formats`: svg, pdf or svg,pdf")
	flags.BoolVar(&f.latex, "latex", false, "also write each table as tables/NAME.tex, in booktabs style")
	_ = command.RegisterFlagCompletionFunc("figures", cobra.FixedCompletions([]string{"svg", "pdf", "svg,pdf"}, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
}

func (f *extraFlags) checkExtras(command *cobra.Command) error {
	f.lacksLetters = letterWarner(command.ErrOrStderr())
	f.needsUnicode = unicodeWarner(command.ErrOrStderr())
	given := command.Flags().Changed
	for i, format := range f.figures {
		if f.figures[i] = strings.ToLower(strings.Trim(format, " .")); !slices.Contains(figureFormats, f.figures[i]) {
			return usageError(command, fmt.Errorf("--figures takes svg, pdf or svg,pdf, not %q", format))
		}
	}
	f.figures = slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(f.figures))), func(format string) bool { return format == "png" })
	switch {
	case !f.pdf && !f.latex && !given("figures"):
	case given("no-report"):
		return usageError(command, errors.New("--pdf, --figures and --latex add to the report, so leave out --no-report"))
	case given("shard") || given("detach"):
		return usageError(command, errors.New("this command ends before there is a report: give --pdf, --figures and --latex to mcrun merge or mcrun report"))
	}
	return nil
}

func (f *extraFlags) extras(ctx context.Context) render.Extras {
	extras := render.Extras{Figures: f.figures, LaTeX: f.latex, LacksLetters: f.lacksLetters, NeedsUnicode: f.needsUnicode}
	if f.pdf {
		extras.Print = func(html []byte) ([]byte, error) {
			content, err := browser.Print(ctx, html)
			if err != nil {
				return nil, failure{fmt.Errorf("%w\n    the other files are written, and mcrun report --pdf needs no new run", err)}
			}
			return content, nil
		}
	}
	return extras
}

// further lists the files that the flags add under a fixed name.
func (f *extraFlags) further() []string {
	if f.pdf {
		return []string{"report.pdf"}
	}
	return nil
}

// reportLine says where the report is.
func (f *extraFlags) reportLine(dir string) string {
	line := "Report: " + filepath.Join(dir, "report.html")
	if f.pdf {
		line += " and report.pdf"
	}
	return plaintext.Line(line)
}
