//go:build !unix

package slurm

import "os/exec"

// shield has nothing to do where there is no Slurm.
func shield(*exec.Cmd) {}
