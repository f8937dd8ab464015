package main

import (
	"context"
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
	pdf     bool
	latex   bool
	figures []string

	// These two warn. They last for the whole command, so that nothing is warned of twice.
	lacksLetters func(text string, letters []rune)
	needsUnicode func(name string)
}

func (f *extraFlags) register(command *cobra.Command) {
	flags := command.Flags()
	flags.BoolVar(&f.pdf, "pdf", false, "also write report.pdf, through Chrome, Chromium or Edge")
	flags.StringSliceVar(&f.figures, "figures", nil, "also write each figure in these `formats`: svg, pdf or svg,pdf")
	flags.BoolVar(&f.latex, "latex", false, "also write each table as tables/NAME.tex, in booktabs style")
	offerValues(command, "figures", "svg", "pdf", "svg,pdf")
}

// checkExtras comes before any use of the flags.
func (f *extraFlags) checkExtras(command *cobra.Command) (err error) {
	f.lacksLetters = letterWarner(command.ErrOrStderr())
	f.needsUnicode = unicodeWarner(command.ErrOrStderr())
	f.figures, err = furtherFormats(f.figures)
	if err != nil {
		return usageError(command, err)
	}

	isGiven := command.Flags().Changed
	if !f.pdf && !f.latex && !isGiven("figures") {
		return nil
	}
	if isGiven("no-report") {
		return usageErrorf(command, "--pdf, --figures and --latex add to the report, so leave out --no-report")
	}
	if isGiven("shard") || isGiven("detach") {
		return usageErrorf(command, "this command ends before there is a report: "+
			"give --pdf, --figures and --latex to mcrun merge or mcrun report")
	}
	return nil
}

// furtherFormats returns those that --figures names, sorted and each once. PNG is always written, and so left out.
func furtherFormats(typed []string) (formats []string, err error) {
	for _, word := range typed {
		format := strings.ToLower(strings.Trim(word, " ."))
		switch format {
		case "png":
		case "svg", "pdf":
			formats = append(formats, format)
		default:
			return nil, fmt.Errorf("--figures takes svg, pdf or svg,pdf, not %q", word)
		}
	}
	slices.Sort(formats)
	return slices.Compact(formats), nil
}

func (f *extraFlags) extras(ctx context.Context) render.Extras {
	extras := render.Extras{
		Figures:      f.figures,
		LaTeX:        f.latex,
		LacksLetters: f.lacksLetters,
		NeedsUnicode: f.needsUnicode,
	}
	if f.pdf {
		extras.Print = func(html []byte) ([]byte, error) { return printPDF(ctx, html) }
	}
	return extras
}

func printPDF(ctx context.Context, html []byte) ([]byte, error) {
	content, err := browser.Print(ctx, html)
	if err != nil {
		const comfort = "the other files are written, and mcrun report --pdf needs no new run"
		return nil, failure{fmt.Errorf("%w\n    %s", err, comfort)}
	}
	return content, nil
}

// furtherFiles lists those that the flags add under a fixed name.
func (f *extraFlags) furtherFiles() []string {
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
