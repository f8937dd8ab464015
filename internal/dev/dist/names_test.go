package main

import (
	"os/exec"
	"path"
	"strings"
	"testing"

	"golang.org/x/mod/module"
)

// This also covers the files that the module's zip leaves out, which git must still check out.
func TestEveryTrackedNameSuitsEverySystem(t *testing.T) {
	listed, err := exec.Command("git", "-C", "../../..", "ls-files", "-z").Output()
	if err != nil {
		t.Skip("this is no clone")
	}

	byLowerCase := map[string]string{}
	for name := range strings.SplitSeq(strings.TrimSuffix(string(listed), "\x00"), "\x00") {
		// Windows ends a path at 260 letters, of which the clone's own folder takes some.
		err := module.CheckFilePath(name)
		if err != nil || len(name) > 150 {
			t.Errorf("%s cannot be checked out on Windows: %v", name, err)
		}

		// The file and each folder above it must have one spelling only.
		for ; name != "."; name = path.Dir(name) {
			if other := byLowerCase[strings.ToLower(name)]; other != "" && other != name {
				t.Errorf("%s and %s differ in letter case alone", name, other)
			}
			byLowerCase[strings.ToLower(name)] = name
		}
	}
}
