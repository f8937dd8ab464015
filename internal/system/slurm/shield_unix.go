//go:build unix

package slurm

import (
	"os/exec"
	"syscall"
)

// shield keeps the terminal's Ctrl-C from a command.
func shield(command *exec.Cmd) { command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }
