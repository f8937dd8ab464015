//go:build aix || !(unix || windows)

package folder

import "os"

// These systems, such as a browser's, have no locks.

func acquire(*os.File) {}

func release(*os.File) {}
