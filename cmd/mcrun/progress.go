package main

import (
	"fmt"
	"io"
	"os"
	"unicode/utf8"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/mcrun/mcrun/internal/system/slurm"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/pkg/run"
)

// progressBar shows the share done and the time left, on a terminal only.
type progressBar struct {
	terminal io.Writer
	name     string
	bar      *progressbar.ProgressBar
}

// newProgressBar returns nil unless w is a terminal.
func newProgressBar(w io.Writer, name string) *progressBar {
	if !isTerminal(w) {
		return nil
	}
	return &progressBar{terminal: w, name: shortName(name)}
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd())) && os.Getenv("TERM") != "dumb"
}

func shortName(name string) string { return fmt.Sprintf("%.24s", plaintext.Line(name)) }

const (
	// barSteps is the bar's own scale, fine enough that it moves within a long trial.
	barSteps = 1 << 20
	// barWidth leaves room in 80 columns for the name, the percentage and the times.
	barWidth = 30
)

func (p *progressBar) update(progress run.Progress) {
	if progress.Done >= progress.Total {
		return // a run that is over by its first report never shows a bar
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions64(barSteps,
			progressbar.OptionSetWriter(p.terminal),
			progressbar.OptionSetDescription(p.name),
			progressbar.OptionSetWidth(barWidth),
			progressbar.OptionSetPredictTime(true),
		)
	}

	share := (float64(progress.Done) + progress.Underway) / float64(progress.Total)
	steps := min(barSteps-1, int64(barSteps*share)) // a full bar would finish itself
	_ = p.bar.Set64(steps)                          // one that cannot be drawn must not stop the run
}

func (p *progressBar) erase() {
	if p != nil && p.bar != nil {
		_ = p.bar.Clear()
	}
}

// showProgress makes a run draw a bar on a terminal, unless quiet is set. It returns the function that erases the bar.
func showProgress(command *cobra.Command, name string, options *run.Options, quiet bool) (erase func()) {
	bar := newProgressBar(command.ErrOrStderr(), name)
	if bar != nil && !quiet {
		options.Progress = bar.update
	}

	// A notice must not be printed on the bar's line.
	notice := options.Notice
	if notice != nil {
		options.Notice = func(remark string) {
			bar.erase()
			notice(remark)
		}
	}
	return bar.erase
}

// statusLine shows how a job array stands: in place on a terminal, and elsewhere as a new line whenever a count of
// shards changes.
type statusLine struct {
	out      io.Writer
	name     string
	quiet    bool
	terminal bool

	// counts are those that were last shown, and width is that of the line now on the terminal.
	counts string
	width  int
}

func newStatusLine(out io.Writer, name string, quiet bool) *statusLine {
	return &statusLine{out: out, name: shortName(name), quiet: quiet, terminal: isTerminal(out)}
}

func (s *statusLine) show(p slurm.Progress) {
	counts := fmt.Sprintf("%d done, %d running, %d waiting", p.Done, p.Running, p.Waiting)
	if p.Reason != "" {
		counts += fmt.Sprintf(" (%.40s)", p.Reason)
	}
	if p.Failed > 0 {
		counts += fmt.Sprintf(", %d failed", p.Failed)
	}
	line := fmt.Sprintf("%s %d%%: shards %s", s.name, p.Percent, counts)
	switch {
	case s.quiet: // nothing is shown
	case s.terminal:
		s.erase()
		line = fmt.Sprintf("%.79s", line) // one that wraps cannot be erased
		fmt.Fprint(s.out, line)
		s.width = utf8.RuneCountInString(line)
	case counts != s.counts:
		fmt.Fprintln(s.out, line)
	}
	s.counts = counts
}

func (s *statusLine) erase() {
	if s.width > 0 {
		// Go back to the start of the line, cover it with spaces, and go back again.
		fmt.Fprintf(s.out, "\r%*s\r", s.width, "")
		s.width = 0
	}
}
