package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/text/plaintext"
	"github.com/mcrun/mcrun/internal/verify"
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
	// grades counts the hand-ins, of which a lab is one. passedOver counts the other things that lay among them.
	grades     map[verify.Grade]int
	passedOver int
	// leftOver has the grades of the sound folders that lie in a lab's, and are none of its blocks.
	leftOver []verify.Grade
	// opened says that some path has led to results.
	opened bool
}

func (b *batch) verifyAll(paths []string) error {
	for _, path := range paths {
		for member := range walkStored(path, folder.ToVerify) {
			isAllThereIs := member.Kind == folder.Unopened && member.Path == path && len(paths) == 1
			if isAllThereIs {
				return member.Err
			}
			if err := b.verifyMember(member); err != nil {
				return err
			}
		}
	}
	b.showCount()
	switch {
	case !b.opened:
		return reported(statusBadInput)
	case b.grades[verify.Refuted]+b.grades[verify.Unreadable] > 0:
		return reported(statusFailed)
	}
	return nil
}

func (b *batch) verifyMember(member folder.Member) error {
	switch member.Kind {
	case folder.OfResults:
		return b.verifyResults(member)
	case folder.OfLab:
		return b.verifyLab(member)
	case folder.PassedOver: // what the user has not named need not be a hand-in
		b.passedOver++
		showPassedOver(b.command.OutOrStdout(), member.Path, member.Err)
		return nil
	default:
		return b.record(member.Path, &verify.Verdict{Err: member.Err})
	}
}

func (b *batch) verifyResults(member folder.Member) error {
	v, err := b.verifyFolder(member.Dir)
	if err != nil {
		return err
	}
	if member.LeftOver && v.Grade() <= verify.Consistent { // a dropped label, most likely, which is worth no more than a line
		b.leftOver = append(b.leftOver, v.Grade())
		line := fmt.Sprintf("%s: %s; it is no block of the lab in whose folder it lies", member.Path, headline(v))
		fmt.Fprintln(b.command.OutOrStdout(), plaintext.Line(line))
		return nil
	}
	v.Notes = slices.Concat(outdatedNotes(member), v.Notes)
	return b.record(member.Path, v)
}

func (b *batch) verifyLab(member folder.Member) error {
	b.opened = true
	grades := map[string]verify.Grade{}
	for _, label := range slices.Compact(slices.Sorted(slices.Values(member.Labels))) {
		block := member.Dir.Sub(member.Dir.NameOnDisk(label))
		v, err := b.verifyFolder(block)
		if err != nil {
			return err
		}
		grades[label] = v.Grade()
		if err := showVerdict(b.command.OutOrStdout(), block.String(), v); err != nil {
			return err
		}
	}
	v := unfinishedVerdict(member.Dir)
	if v == nil {
		v = verify.Lab(member.Dir, grades)
	}
	v.Notes = slices.Concat(outdatedNotes(member), v.Notes)
	return b.record(member.Path, v)
}

func (b *batch) verifyFolder(dir folder.Dir) (*verify.Verdict, error) {
	b.opened = true
	if v := unfinishedVerdict(dir); v != nil {
		return v, nil
	}
	options := run.Options{Workers: usableCores(b.workers)}
	erase := showProgress(b.command, filepath.Base(dir.String()), &options, false)
	v := verify.Folder(b.command.Context(), dir, options)
	erase()
	if errors.Is(v.Err, context.Canceled) {
		return nil, v.Err
	}
	return v, nil
}

// unfinishedVerdict is nil unless files wait to replace those of the folder.
func unfinishedVerdict(dir folder.Dir) *verify.Verdict {
	unfinished, found := errors.AsType[*folder.UnfinishedError](dir.Settle())
	if !found {
		return nil
	}
	finish := plaintext.Command("mcrun", "report", plaintext.Path(unfinished.Folder))
	return &verify.Verdict{Err: fmt.Errorf("%w\nverify changes nothing. If the run was yours, finish it with: %s\n"+
		"To check a hand-in as it stands, move %s away", unfinished, finish, unfinished.Staging)}
}

// record shows the verdict of a hand-in, and counts it.
func (b *batch) record(path string, v *verify.Verdict) error {
	b.grades[v.Grade()]++
	return showVerdict(b.command.OutOrStdout(), path, v)
}

// showCount does not make a batch of one lab and its dropped labels.
func (b *batch) showCount() {
	total := b.passedOver
	for _, count := range b.grades {
		total += count
	}
	if total == 1 {
		return
	}
	for _, grade := range b.leftOver {
		b.grades[grade]++
	}
	showCount(b.command.OutOrStdout(), b.grades, b.passedOver)
}
