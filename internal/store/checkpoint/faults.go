package checkpoint

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/mcrun/mcrun/internal/store/change"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/store/snapshot"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/text/plural"
	"github.com/mcrun/mcrun/internal/version"
)

// This file says what keeps the files in a folder from being the shards of one run, and what to type for each:
//
//	cannot merge reports/tail/shards:
//	  shard 2/8 is missing
//	      mcrun run tail.toml --shard 2/8 --resume -o reports

// shownFaults are listed with their commands. Any further ones are only named.
const shownFaults = 12

// faultList gathers the faults.
type faultList struct {
	resultFolder folder.Dir
	// wanted and input are of the run that is to be merged.
	wanted origin
	input  *snapshot.Snapshot

	// shown has the first faults, each with its command.
	shown []string
	// moreToRun has the indices of further shards that must be run, and moreToRemove the names of further files that
	// must go.
	moreToRun    []string
	moreToRemove []string

	// reruns counts all the shards that must be run.
	reruns     int
	hasForeign bool
}

// checkShards returns nil if the files are exactly the shards of the run.
func checkShards(resultFolder folder.Dir, files []shardFile, run *shardedRun) error {
	l := &faultList{resultFolder: resultFolder, wanted: run.origin, input: run.input}
	l.wanted.numerics = version.Numerics

	chosen := l.chooseFiles(files)
	runAgain := map[int]bool{} // by index
	for _, file := range files {
		fault := l.faultOf(file, chosen)
		if fault == "" {
			continue
		}
		fault = file.baseName() + " " + fault

		// Running a shard again replaces the file that has its name.
		named := shardNamed(file.baseName())
		_, isProvided := chosen[named.Index]
		if named.Count == l.wanted.shardCount && file.name == named.fileName() && !isProvided {
			runAgain[named.Index] = true
			l.addRerun(fault, named)
		} else {
			l.addRemoval(fault, file)
		}
	}

	for index := 1; index <= l.wanted.shardCount; index++ {
		_, isProvided := chosen[index]
		if !isProvided && !runAgain[index] {
			shard := Shard{Index: index, Count: l.wanted.shardCount}
			l.addRerun(fmt.Sprintf("shard %s is missing", shard), shard)
		}
	}
	return l.err()
}

// chooseFiles returns a sound file for each index that has one. Of several, it prefers the one that is rightly named.
func (l *faultList) chooseFiles(files []shardFile) map[int]File {
	chosen := map[int]File{}
	for _, file := range files {
		if file.damage != nil || file.origin != l.wanted {
			continue
		}
		_, hasRival := chosen[file.shard.Index]
		if !hasRival || file.name == file.shard.fileName() {
			chosen[file.shard.Index] = file.File
		}
	}
	return chosen
}

// isForeign reports whether a file is a sound shard of another run.
func (l *faultList) isForeign(file shardFile) bool {
	return file.damage == nil && file.origin != l.wanted
}

// faultOf completes a sentence that starts with the file's name. It is empty for a file without a fault.
func (l *faultList) faultOf(file shardFile, chosen map[int]File) string {
	switch {
	case file.damage != nil:
		return fmt.Sprintf("is damaged: %v", file.damage)
	case l.isForeign(file):
		l.hasForeign = true
		return "is foreign: it is " + file.origin.differenceFrom(l.wanted)
	case file.File != chosen[file.shard.Index]:
		return fmt.Sprintf("is repeated: it is shard %s, as is %s", file.shard, chosen[file.shard.Index].baseName())
	}
	return ""
}

func (l *faultList) show(fault string, command ...string) {
	l.shown = append(l.shown, "  "+plaintext.Line(fault)+"\n      "+plaintext.Command(command...))
}

func (l *faultList) addRerun(fault string, shard Shard) {
	l.reruns++
	if len(l.shown) >= shownFaults {
		l.moreToRun = append(l.moreToRun, strconv.Itoa(shard.Index))
		return
	}
	l.show(fault, l.runCommand("--shard", shard.String())...)
}

func (l *faultList) addRemoval(fault string, file shardFile) {
	switch {
	case len(l.shown) >= shownFaults:
		l.moreToRemove = append(l.moreToRemove, file.baseName())
	case l.isForeign(file): // it may be the only copy of another run's work
		l.show(fault, "mv", plaintext.Path(file.Path()), plaintext.Path(l.resultFolder.String()))
	default:
		l.show(fault, "rm", plaintext.Path(file.Path()))
	}
}

// runCommand returns the words of a command that goes on with the wanted run.
func (l *faultList) runCommand(flags ...string) []string {
	start := []string{"mcrun", "run", plaintext.Path(l.input.Path)}
	end := []string{"--resume", "-o", l.resultFolder.Above().String()}
	return slices.Concat(start, l.input.Overrides, flags, end)
}

// err returns nil if there is no fault.
func (l *faultList) err() error {
	if l.shown == nil {
		return nil
	}

	lines := []string{linef("cannot merge %s:", l.resultFolder.Path(ShardsDir))}
	lines = append(lines, l.shown...)
	if l.moreToRun != nil {
		lines = append(lines, fmt.Sprintf("  so too, run %s: %.600s",
			plural.Count(len(l.moreToRun), "more shard"), strings.Join(l.moreToRun, " ")))
	}
	if l.moreToRemove != nil {
		lines = append(lines, linef("  so too, take out %s: %.600s",
			plural.Count(len(l.moreToRemove), "more file"), strings.Join(l.moreToRemove, " ")))
	}
	if l.reruns > 0 {
		lines = append(lines, l.adviceOnReruns()...)
	}
	if l.hasForeign {
		lines = append(lines,
			"  If a foreign shard is of the run that you want, leave it, "+
				"and run the rest of that run's shards instead.")
	}
	return errors.New(strings.Join(lines, "\n"))
}

func (l *faultList) adviceOnReruns() (lines []string) {
	if l.reruns > 1 {
		lines = append(lines,
			"  or else compute all that they lack on this machine, which needs no merge",
			"      "+plaintext.Command(l.runCommand()...))
	}

	changed, extent := l.input.ChangedFile()
	if extent != change.None {
		lines = append(lines,
			linef("  That needs %s as it was for the other shards. From here it is missing, or has changed.", changed))
	}

	absolute, _ := filepath.Abs(l.resultFolder.String()) // if it fails, the advice does no harm
	nameOfRun := folder.NameFor(l.input.Path)
	if filepath.Base(absolute) != nameOfRun {
		lines = append(lines, linef("  This folder has been renamed, so then move the new shards here from %s.",
			l.resultFolder.Above().Sub(nameOfRun).Path(ShardsDir)))
	}
	return lines
}

// linef formats a line that may hold the names of a stranger's files.
func linef(format string, args ...any) string { return plaintext.Line(fmt.Sprintf(format, args...)) }
