package folder

import "os"

const lockFile = ".mcrun-lock"

// lock waits until no other process is changing the folder, and keeps the others out until unlock is called.
// If there is no lock to be had, as on some network file systems, the folder is written without one.
//
// Libraries for locking take a path and open it themselves, which could follow a link. So the root opens the file here.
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

// awaitWriter waits until no other process is changing the folder. It is for readers, and so creates no lock file.
func awaitWriter(root *os.Root) {
	file, err := openRegular(root, lockFile, maxPartSize)
	if err != nil {
		return
	}
	defer file.Close()
	acquire(file)
	release(file)
}
