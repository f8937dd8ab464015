package main

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"io/fs"
	"time"
)

// file is an entry of an archive.
type file struct {
	name    string
	content []byte
	mode    fs.FileMode
}

// stamp is the time of every file, so that an archive does not depend on when it was made.
var stamp = time.Date(2000, 1, 1, 0, 0, 0, 0, time.UTC)

// tarball packs files as a .tar.gz.
func tarball(files []file) ([]byte, error) {
	var packed bytes.Buffer
	compressed := gzip.NewWriter(&packed)
	archive := tar.NewWriter(compressed)
	for _, f := range files {
		header := &tar.Header{Name: f.name, Mode: int64(f.mode), Size: int64(len(f.content)), ModTime: stamp}
		err := archive.WriteHeader(header)
		if err != nil {
			return nil, err
		}
		_, err = archive.Write(f.content)
		if err != nil {
			return nil, err
		}
	}
	err := errors.Join(archive.Close(), compressed.Close())
	return packed.Bytes(), err
}

// zipFile packs files as a .zip.
func zipFile(files []file) ([]byte, error) {
	var packed bytes.Buffer
	archive := zip.NewWriter(&packed)
	for _, f := range files {
		entry, err := archive.CreateHeader(&zip.FileHeader{Name: f.name, Method: zip.Deflate, Modified: stamp})
		if err != nil {
			return nil, err
		}
		_, err = entry.Write(f.content)
		if err != nil {
			return nil, err
		}
	}
	err := archive.Close()
	return packed.Bytes(), err
}
