// Package lazy compiles a regular expression when it is first used.
//
// The patterns that read a lab take several milliseconds to compile, which a command that reads no lab should not pay.
package lazy

import (
	"os"
	"regexp"
	"strings"
	"sync"
)

var inTest = len(os.Args) > 0 && strings.HasSuffix(strings.TrimSuffix(os.Args[0], ".exe"), ".test")

// Regexp returns a function that gives the compiled pattern. It panics if the pattern is malformed.
// In a test it compiles at once, so that a slip shows even in a pattern that the test does not use.
func Regexp(pattern string) func() *regexp.Regexp {
	compiled := sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
	if inTest {
		compiled()
	}
	return compiled
}
