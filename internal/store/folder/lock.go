package folder

import "os"

const lockFile = ".mcrun-lock"

// lock waits until no other process is changing the folder.
// Some network file systems have no locks, and are written without.
// It locks a file that the root has opened, where the libraries for locking would open a path of their own.
func lock(root *os.Root) (unlock func()) {
	info, err := root.Lstat(lockFile)
	if err == nil && !info.Mode().IsRegular() {
		return func() {}
	}
	file, err := root.OpenFile(lockFile, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return func() {}
	}
	acquire(file)
	return func() {
		release(file)
		file.Close()
	}
}

// awaitWriter waits as lock does, but makes no file.
func awaitWriter(root *os.Root) {
	file, err := openRegular(root, lockFile, maxPartSize)
	if err != nil {
		return
	}
	defer file.Close()
	acquire(file)
	release(file)
}
