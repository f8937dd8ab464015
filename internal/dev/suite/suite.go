// Package suite parts the tests between make test, which is quick, and make test-long, which runs them all.
// It imports nothing of mcrun, so the tests of every layer can use it.
package suite

import "testing"

// Long leaves a test to make test-long. That is for one that starts a browser, waits for signals, or computes for
// seconds.
func Long(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("make test-long runs this")
	}
}
