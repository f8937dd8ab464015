package folder

import (
	"math"
	"os"

	"golang.org/x/sys/windows"
)

// allBytes is both the low and the high half of the length that is locked.
const allBytes = math.MaxUint32

func acquire(file *os.File) {
	handle := windows.Handle(file.Fd())
	// A file system without locks is written without.
	_ = windows.LockFileEx(handle, windows.LOCKFILE_EXCLUSIVE_LOCK, 0, allBytes, allBytes, new(windows.Overlapped))
}

func release(file *os.File) {
	handle := windows.Handle(file.Fd())
	_ = windows.UnlockFileEx(handle, 0, allBytes, allBytes, new(windows.Overlapped)) // closing the file releases it too
}
