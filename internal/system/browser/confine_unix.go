//go:build unix

package browser

import (
	"os/exec"
	"path/filepath"
	"syscall"
)

// confine makes a browser easy to clear away, even if it has to be killed.
func confine(command *exec.Cmd, dir string) {
	// What is started is often a script, which starts the browser, which starts its helpers.
	// They are put into one process group, and a signal to the negative of its id ends them all together.
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	command.Cancel = func() error {
		return syscall.Kill(-command.Process.Pid, syscall.SIGKILL)
	}

	// Its temporary files go into dir.
	// One is a socket, whose path may have only about 100 bytes, so the path is relative.
	program, err := filepath.Abs(command.Path)
	if err != nil {
		return
	}
	command.Path = program
	command.Dir = dir
	command.Env = append(command.Env, "TMPDIR=.")
}
