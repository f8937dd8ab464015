package main

import (
	"context"
	"errors"
	"maps"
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
		for member := range findAllStored(path, folder.OpenZips) {
			var err error
			switch {
			case member.Found != nil:
				err = b.verifyFound(member.Path, member.Found)
			case member.Err == nil: // a folder that the user has not named need not be a hand-in
				b.withoutResults++
				showPassedOver(b.command.OutOrStdout(), member.Path, errors.New("it holds no results.json"))
			case member.Path == path && len(paths) == 1:
				return member.Err
			default:
				err = b.record(member.Path, &verify.Verdict{Err: member.Err})
			}
			if err != nil {
				return err
			}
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

func (b *batch) verifyFound(given string, found *folder.Found) error {
	b.opened = true
	root := given
	if dir, isLab := found.Labs[""]; isLab && !found.Zipped() {
		root = dir.String()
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
	showIndex(b.command.OutOrStdout(), given, found.Parent)
	return nil
}

func (b *batch) verifyFolder(name string, dir folder.Dir) (*verify.Verdict, error) {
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
