package main

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
)

// outputFile is the flag -o of a command that prints one text.
// Windows PowerShell's > would turn that into UTF-16.
type outputFile struct{ path string }

func (o *outputFile) register(command *cobra.Command) {
	command.Flags().StringVarP(&o.path, "output", "o", "", "write to this `FILE`, in UTF-8, in place of printing")
}

// write sends what produce writes to the file, or else to standard output. It refuses to replace one of the inputs.
func (o *outputFile) write(command *cobra.Command, inputs []string, produce func(io.Writer) error) error {
	if !command.Flags().Changed("output") || o.path == "-" {
		return produce(command.OutOrStdout())
	}
	if o.path == "" {
		return usageErrorf(command, "-o needs the name of a file")
	}

	old, err := os.Stat(o.path)
	if err != nil { // there is no such file yet
		return o.replace(o.path, nil, produce)
	}
	if old.IsDir() {
		return fmt.Errorf("%s is a folder: give -o the name of a file", o.path)
	}
	for _, input := range inputs {
		info, err := os.Stat(input)
		if err == nil && os.SameFile(old, info) {
			return fmt.Errorf("%s is part of this command's input, and would be lost: give -o another name", o.path)
		}
	}

	// /dev/stdout may lead to a log, which must keep what it has.
	for _, open := range []*os.File{os.Stdout, os.Stderr} {
		info, err := open.Stat()
		if err == nil && os.SameFile(old, info) {
			return produce(open)
		}
	}
	if !old.Mode().IsRegular() {
		return o.stream(produce)
	}

	target, err := filepath.EvalSymlinks(o.path) // a link stays, and its file is replaced
	if err != nil {
		return o.cannotWrite(err)
	}
	return o.replace(target, old, produce)
}

// replace writes under another name first, so that a failure or Ctrl-C leaves the old file, if there is one, as it was.
func (o *outputFile) replace(target string, old fs.FileInfo, produce func(io.Writer) error) error {
	permissions := fs.FileMode(0o666)
	if old != nil {
		permissions = old.Mode().Perm()
	}
	unfinished := filepath.Join(filepath.Dir(target), ".mcrun-output-"+rand.Text())
	file, err := os.OpenFile(unfinished, os.O_WRONLY|os.O_CREATE|os.O_EXCL, permissions)
	if err != nil {
		return o.cannotWrite(err)
	}
	defer os.RemoveAll(unfinished) // once it is renamed, there is nothing to remove
	defer file.Close()

	err = produce(file)
	if err != nil {
		return err
	}

	syncErr := file.Sync()
	closeErr := file.Close()
	err = cmp.Or(syncErr, closeErr)
	if err == nil {
		err = os.Rename(unfinished, target)
	}
	if err != nil {
		return failure{o.cannotWrite(err)}
	}
	return nil
}

// stream writes straight into a device or a pipe, such as /dev/null, which must not be replaced by a file.
func (o *outputFile) stream(produce func(io.Writer) error) error {
	file, err := os.OpenFile(o.path, os.O_WRONLY, 0)
	if err != nil {
		return o.cannotWrite(err)
	}
	defer file.Close()
	return produce(file)
}

func (o *outputFile) cannotWrite(err error) error {
	cause := cmp.Or(errors.Unwrap(err), err) // without the name of the unfinished file
	return fmt.Errorf("cannot write %s: %w\n"+
		"    its folder must exist and be writable, and no other program may have the file open", o.path, cause)
}
