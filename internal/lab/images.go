package lab

import (
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/store/copies"
	"github.com/mcrun/mcrun/internal/store/folder"
)

const maxImageSize = 16 << 20

// imageKinds are known by their content, so that no other file gets into a report by being named as an image.
var imageKinds = map[string]string{"image/png": "png", "image/jpeg": "jpg", "image/gif": "gif", "image/webp": "webp", "image/svg+xml": "svg"}

// imageOf returns the zero Image for content of no known kind.
func imageOf(written string, content []byte) render.Image {
	mediaType := http.DetectContentType(content)
	if svgStart.Match(content[:min(len(content), 4096)]) {
		mediaType = "image/svg+xml"
	}
	if imageKinds[mediaType] == "" {
		return render.Image{}
	}
	stem := strings.ToLower(path.Base(strings.ReplaceAll(written, `\`, "/")))
	stem = unsafeInName.ReplaceAllString(strings.TrimSuffix(stem, path.Ext(stem)), "-")
	return render.Image{Path: fmt.Sprintf("images/%.40s-%.8s.%s", stem, source.Digest(content), imageKinds[mediaType]), MediaType: mediaType, Content: content}
}

var (
	svgStart     = regexp.MustCompile(`(?s)^\x{feff}?\s*(<[?!].*?>\s*)*<svg[\s>]`)
	unsafeInName = regexp.MustCompile(`[^a-z0-9_-]+`)
	remote       = regexp.MustCompile(`^([a-zA-Z][a-zA-Z0-9+.-]+:|//)`)
)

func (l *loading) readImages() {
	l.report.Images = map[string]render.Image{}
	var store *copies.Store
	stored := map[string]string{} // by the path that the lab writes
	if l.index != nil {
		home := filepath.Dir(l.Path)
		store = &copies.Store{Dir: folder.At(home), Home: home}
		for _, image := range l.index.Images {
			stored[image.Path] = image.Stored
		}
	}
	for _, image := range labtext.Each[*labtext.Image](l.report.Document) {
		written, at := image.Path.Text, image.Path.At
		if _, known := l.report.Images[written]; known {
			continue
		} else if remote.MatchString(written) {
			l.log.Add(source.Warningf(at, "a report fetches nothing, so this image is only linked").Fix("save it beside the lab, and give the file's name"))
			continue
		}
		file := imageFile(l.Path, written)
		content, found := l.read(store, at, file, stored[written], maxImageSize)
		if !found {
			continue
		}
		l.report.Images[written] = imageOf(written, content)
		if l.report.Images[written].Path == "" {
			l.log.Add(source.Errorf(at, "%s is not an image that a page can show", file).Fix("save it as PNG, JPEG, GIF, WebP or SVG"))
		}
	}
}

// imageFile allows for editors that write a space as %20.
func imageFile(labPath, written string) string {
	if _, missing := os.Stat(source.PathFrom(labPath, written)); missing != nil {
		if decoded, err := url.PathUnescape(written); err == nil {
			written = decoded
		}
	}
	return source.PathFrom(labPath, written)
}

// storedImages reads the copies in a lab's folder.
func storedImages(dir folder.Dir, stored *folder.Lab) (map[string]render.Image, error) {
	images := map[string]render.Image{}
	var names []string
	for _, image := range stored.Images {
		names = append(names, image.Stored)
	}
	contents, err := dir.ReadFiles(names)
	if err != nil {
		return images, err
	}
	for i, image := range stored.Images {
		content := contents[i]
		own := imageOf(image.Path, content)
		if own.Path = image.Stored; own.MediaType == "" {
			return images, fmt.Errorf("%s in %s is not an image", image.Stored, dir)
		}
		images[image.Path] = own
	}
	return images, nil
}
