package main

import (
	"context"
	"errors"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/store/verify"
	"github.com/mcrun/mcrun/pkg/run"
)

func newVerifyCommand() *cobra.Command {
	var workers int
	command := &cobra.Command{
		Use:     "verify FOLDER...",
		Short:   "Run stored experiments and labs again, and confirm their results, trials and reports",
		Example: "  mcrun verify reports/tail\n  mcrun verify handed-in.zip\n  mcrun verify hand-ins",
		RunE: func(command *cobra.Command, paths []string) error {
			if len(paths) == 0 {
				return usageError(command, errors.New("name a result folder, a folder of them, or a zip file"))
			}
			if err := checkWorkers(command, workers); err != nil {
				return err
			}
			b := &batch{command: command, workers: workers, grades: map[verify.Grade]int{}}
			return b.verifyAll(paths)
		},
	}
	command.Flags().IntVar(&workers, "workers", 0, "use at most this `count` of cores (default all)")
	return command
}

// batch verifies hand-ins one by one. Only an interrupt or a failure to print ends it early, so those are the errors of its methods.
type batch struct {
	command *cobra.Command
	workers int
	// grades counts the hand-ins, of which a lab is one. withoutResults counts the other folders that lay among them.
	grades         map[verify.Grade]int
	withoutResults int
	// opened says that some path has led to results.
	opened bool
}

func (b *batch) verifyAll(paths []string) error {
	for _, path := range paths {
		found, findErr := findStored(path)
		others := besideFound(path, found)
		var err error
		switch {
		case findErr == nil:
			err = b.verifyFound(path, found)
			if err == nil {
				err = b.verifyOthers(others)
			}
		case slices.ContainsFunc(others, holdsHandIn):
			err = b.verifyOthers(others)
		case len(paths) == 1:
			return findErr
		default:
			err = b.record(path, &verify.Verdict{Err: findErr})
		}
		if err != nil {
			return err
		}
	}
	showCount(b.command.OutOrStdout(), b.grades, b.withoutResults)
	switch {
	case !b.opened:
		return reported(statusBadInput)
	case b.grades[verify.Refuted]+b.grades[verify.Unreadable] > 0:
		return reported(statusFailed)
	}
	return nil
}

// besideFound returns the zip files and folders in a folder of hand-ins that the search has not taken. found may be nil.
// The search stops at the first level with results, and a student may have wrapped theirs in a further folder.
func besideFound(dir string, found *folder.Found) (others []string) {
	var taken []string
	if found != nil {
		if found.Lone || found.Labs[""] != "" {
			return nil
		}
		taken = slices.AppendSeq(slices.Collect(maps.Values(found.Dirs)), maps.Values(found.Labs))
	}
	entries, _ := os.ReadDir(dir) // what is no folder has none
	for _, entry := range entries {
		other := filepath.Join(dir, entry.Name())
		isHidden := strings.HasPrefix(entry.Name(), ".") || entry.Name() == "__MACOSX"
		isTaken := slices.ContainsFunc(taken, func(own string) bool {
			return own == other || strings.HasPrefix(own, other+string(filepath.Separator))
		})
		if !isHidden && !isTaken && (entry.IsDir() || isZip(other)) {
			others = append(others, other)
		}
	}
	return others
}

func isZip(path string) bool { return strings.EqualFold(filepath.Ext(path), ".zip") }

func holdsHandIn(path string) bool {
	found, err := findStored(path)
	if err != nil {
		return false
	}
	found.Close()
	return true
}

// verifyOthers takes paths that the user has not named. A folder among them need not be a hand-in, so one without results is no failure.
func (b *batch) verifyOthers(paths []string) error {
	for _, path := range paths {
		found, err := findStored(path)
		switch {
		case err == nil:
			err = b.verifyFound(path, found)
		case isZip(path):
			err = b.record(path, &verify.Verdict{Err: err})
		default:
			b.withoutResults++
			showPassedOver(b.command.OutOrStdout(), path, err)
			err = nil
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// verifyFound closes what it is given.
func (b *batch) verifyFound(given string, found *folder.Found) error {
	defer found.Close()
	b.opened = true
	root := given
	if dir := found.Labs[""]; dir != "" && !found.Zipped() {
		root = dir
	}
	blocks := map[string]map[string]verify.Grade{} // by lab and label
	for name := range found.Labs {
		blocks[name] = map[string]verify.Grade{}
	}
	for _, name := range slices.Sorted(maps.Keys(found.Dirs)) {
		shown := given
		if !found.Lone {
			shown = filepath.Join(root, name)
		}
		v, err := b.verifyFolder(name, found.Dirs[name])
		if err != nil {
			return err
		}
		if found.InLab(name) {
			lab, label := path.Split(name)
			blocks[strings.TrimSuffix(lab, "/")][label] = v.Grade()
			err = showVerdict(b.command.OutOrStdout(), shown, v)
		} else {
			err = b.record(shown, v)
		}
		if err != nil {
			return err
		}
	}
	for _, name := range slices.Sorted(maps.Keys(found.Labs)) {
		err := b.record(filepath.Join(root, name), verify.Lab(found.Labs[name], blocks[name]))
		if err != nil {
			return err
		}
	}
	return nil
}

func (b *batch) verifyFolder(name, dir string) (*verify.Verdict, error) {
	options := run.Options{Workers: usableCores(b.workers)}
	erase := showProgress(b.command, name, &options, false)
	v := verify.Folder(b.command.Context(), dir, options)
	erase()
	if errors.Is(v.Err, context.Canceled) {
		return nil, v.Err
	}
	return v, nil
}

// record shows the verdict of a hand-in, and counts it.
func (b *batch) record(path string, v *verify.Verdict) error {
	b.grades[v.Grade()]++
	return showVerdict(b.command.OutOrStdout(), path, v)
}
