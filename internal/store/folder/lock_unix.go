//go:build unix && !aix

package folder

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// acquire waits for an exclusive lock on the file. On a file system without locks, it returns at once.
func acquire(file *os.File) {
	for {
		err := unix.Flock(int(file.Fd()), unix.LOCK_EX)
		if !errors.Is(err, unix.EINTR) { // a signal only interrupts the wait
			return
		}
	}
}

func release(file *os.File) {
	_ = unix.Flock(int(file.Fd()), unix.LOCK_UN) // closing the file releases it too
}
