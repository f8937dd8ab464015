package main

import (
	"flag"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the output that the guide shows")

// guideBlock matches a fenced block of the guide. Its groups are the exit status that a comment before it announces,
// if any; the content of a lab; and the language and the content of any other block.
var guideBlock = regexp.MustCompile("(?s)(?:<!-- exit status (\\d) -->\n)?" +
	"(?:````markdown\n(.*?)````|```(toml|csv|console)\n(.*?)```)")

// guideFigure matches the path of a figure that the guide's prose promises.
var guideFigure = regexp.MustCompile("`(reports/[^`]+\\.png)`")

// TestTheGuide follows each page of docs/guide from the top, in an empty folder, as a reader would.
//
//   - A toml or csv block is saved under the name in its first line, and a markdown block as lab.md.
//   - The commands of a console block are run, and must print what the block shows. They must exit with 0, unless
//     the line before the block is a comment such as <!-- exit status 2 -->.
//   - Each file that was saved must then be used, and each figure that the page names must exist.
//
// With -update, the pages get the output that the commands print. Otherwise -short leaves out the reports that a page
// does not speak of, since drawing their figures takes most of the time.
func TestTheGuide(t *testing.T) {
	folder, err := filepath.Abs("../../docs/guide")
	if err != nil {
		t.Fatal(err)
	}
	paths, err := filepath.Glob(filepath.Join(folder, "*.md"))
	if err != nil {
		t.Fatal(err)
	}

	commands := 0
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			commands += followGuidePage(t, path)
		})
	}
	if commands == 0 {
		t.Error("the guide runs nothing")
	}
}

// followGuidePage returns the number of commands that it has run.
func followGuidePage(t *testing.T, path string) int {
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	page := string(content)

	t.Chdir(t.TempDir())
	reader := guideReader{t: t, page: page, unused: map[string]bool{}}
	followed := guideBlock.ReplaceAllStringFunc(page, reader.follow)

	if len(reader.unused) > 0 {
		t.Errorf("no command uses %v", slices.Sorted(maps.Keys(reader.unused)))
	}
	for _, figure := range guideFigure.FindAllStringSubmatch(page, -1) {
		_, err := os.Stat(figure[1])
		if err != nil {
			t.Errorf("the page names a figure that its commands do not write: %v", err)
		}
	}

	if *update {
		err := os.WriteFile(path, []byte(followed), 0o600)
		if err != nil {
			t.Fatal(err)
		}
	} else if comparedPart(followed) != comparedPart(page) {
		t.Errorf("the page is stale; run this test with -update. It should read:\n%s", followed)
	}
	return reader.commands
}

// lastLineOfRun matches the line in which a run names its report, or without one its results.
var lastLineOfRun = regexp.MustCompile(`(?m)^\w+: \S+/(report\.html|results\.json)$`)

// comparedPart leaves out what differs where a report is not written.
func comparedPart(page string) string {
	if !skipsReports() {
		return page
	}
	return lastLineOfRun.ReplaceAllString(page, "")
}

func skipsReports() bool { return testing.Short() && !*update }

// guideReader does what the blocks of one page say.
type guideReader struct {
	t        *testing.T
	page     string
	unused   map[string]bool // the experiments and labs that no command has named since they were saved
	commands int
}

// follow saves or runs a block, and returns it as it should read.
func (r *guideReader) follow(block string) string {
	groups := guideBlock.FindStringSubmatch(block)
	announced := groups[1]
	lab := groups[2]
	language := groups[3]
	content := groups[4]

	switch language {
	case "console":
		status, _ := strconv.Atoi(announced) // 0 if there is no comment
		opening, _, _ := strings.Cut(block, "```")
		return opening + "```console\n" + r.run(content, status) + "```"
	case "toml", "csv":
		firstLine, _, _ := strings.Cut(content, "\n")
		r.save(strings.TrimPrefix(firstLine, "# "), content)
	default:
		r.save("lab.md", lab)
	}
	return block
}

func (r *guideReader) save(name, content string) {
	if r.unused[name] {
		r.t.Errorf("%s is replaced before any command has used it", name)
	}
	if filepath.Ext(name) != ".csv" { // data are named by an experiment, which fails without them
		r.unused[name] = true
	}
	err := os.WriteFile(name, []byte(content), 0o600)
	if err != nil {
		r.t.Fatal(err)
	}
}

// run executes the commands among the lines, and returns them with what each prints.
func (r *guideReader) run(lines string, wantStatus int) string {
	var screen strings.Builder
	for line := range strings.Lines(lines) {
		commandLine, isCommand := strings.CutPrefix(line, "$ mcrun ")
		if !isCommand {
			continue
		}
		args := strings.Fields(commandLine)
		for _, arg := range args {
			delete(r.unused, arg)
		}

		if skipsReports() && r.ignoresReportOf(args) {
			args = append(args, "--no-report")
		}

		screen.WriteString(line)
		status := execute(r.t.Context(), args, &screen, &screen)
		if status != wantStatus {
			r.t.Errorf("the exit status is %d, not %d, after\n%s", status, wantStatus, &screen)
		}
		r.commands++
	}
	return filepath.ToSlash(screen.String())
}

// ignoresReportOf reports whether the command runs an experiment of whose figures the page names none.
func (r *guideReader) ignoresReportOf(args []string) bool {
	if args[0] != "run" || slices.Contains(args, "--shard") {
		return false
	}
	name, isExperiment := strings.CutSuffix(args[1], ".toml")
	return isExperiment && !strings.Contains(r.page, "reports/"+name+"/figures/")
}
