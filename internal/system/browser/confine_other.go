//go:build !unix

package browser

import "os/exec"

// confine has nothing to do on Windows, where a browser's helpers end with it.
func confine(*exec.Cmd, string) {}
