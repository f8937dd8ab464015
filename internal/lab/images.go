package lab

import (
	"fmt"
	"net/http"
	"net/url"
	"os"
	"path"
	"strings"

	"github.com/mcrun/mcrun/internal/lang/labtext"
	"github.com/mcrun/mcrun/internal/lang/source"
	"github.com/mcrun/mcrun/internal/render"
	"github.com/mcrun/mcrun/internal/store/copies"
	"github.com/mcrun/mcrun/internal/store/folder"
	"github.com/mcrun/mcrun/internal/text/lazy"
)

// This file reads the images that a lab's text shows. The page embeds them, and the folder keeps a copy of each.

const (
	// maxImageSize is that of a large photograph.
	maxImageSize = 16 << 20
	// svgSearchSize is how far into a file its <svg> is looked for, behind any declarations and comments.
	svgSearchSize = 4096
	svgMediaType  = "image/svg+xml"
)

// imageExtensions has the kinds of image that a page can show, by their media types.
var imageExtensions = map[string]string{
	"image/png":  "png",
	"image/jpeg": "jpg",
	"image/gif":  "gif",
	"image/webp": "webp",
	svgMediaType: "svg",
}

var (
	svgStart     = lazy.Regexp(`(?s)^\x{feff}?\s*(<[?!].*?>\s*)*<svg[\s>]`)
	unsafeInName = lazy.Regexp(`[^a-z0-9_-]+`)
	// webAddress starts with a scheme or with //. A single letter before a colon is a drive of Windows.
	webAddress = lazy.Regexp(`^([a-zA-Z][a-zA-Z0-9+.-]+:|//)`)
)

// imageOf returns the zero Image for content of no known kind. It goes by the content, so that no other file gets into
// a report by being named as an image. The copy of "My Plot.PNG" is images/my-plot-DIGEST.png.
func imageOf(written string, content []byte) render.Image {
	mediaType := http.DetectContentType(content)
	if svgStart().Match(content[:min(len(content), svgSearchSize)]) {
		mediaType = svgMediaType
	}
	extension, isKnown := imageExtensions[mediaType]
	if !isKnown {
		return render.Image{}
	}

	name := strings.ToLower(path.Base(strings.ReplaceAll(written, `\`, "/")))
	stem := strings.TrimSuffix(name, path.Ext(name))
	stem = unsafeInName().ReplaceAllString(stem, "-")
	return render.Image{
		Path:      fmt.Sprintf("images/%.40s-%.8s.%s", stem, source.Digest(content), extension),
		MediaType: mediaType,
		Content:   content,
	}
}

func (l *loading) readImages() {
	var store *copies.Store
	storedNames := map[string]string{} // by the path that the lab writes
	if l.index != nil {
		store = &copies.Store{Dir: folder.At(l.home()), Home: l.home()}
		for _, image := range l.index.Images {
			storedNames[image.Path] = image.Stored
		}
	}

	images := map[string]render.Image{}
	l.lab.report.Images = images
	for _, mark := range labtext.Each[*labtext.Image](l.lab.report.Document) {
		written := mark.Path.Text
		at := mark.Path.At
		if _, isRead := images[written]; isRead {
			continue
		}
		if webAddress().MatchString(written) {
			l.log.Add(source.Warningf(at, "a report fetches nothing, so this image is only linked").
				Fix("save it beside the lab, and give the file's name"))
			continue
		}

		file := imageFile(l.lab.Path, written)
		content, found := l.readNamed(store, at, file, storedNames[written], maxImageSize)
		if !found {
			continue
		}
		images[written] = imageOf(written, content)
		if images[written].MediaType == "" {
			l.log.Add(source.Errorf(at, "%s is not an image that a page can show", file).
				Fix("save it as PNG, JPEG, GIF, WebP or SVG"))
		}
	}
}

// imageFile returns the path of an image. It allows for editors that write a space as %20.
func imageFile(labPath, written string) string {
	literal := source.PathFrom(labPath, written)
	_, err := os.Stat(literal)
	if err == nil {
		return literal
	}

	decoded, err := url.PathUnescape(written)
	if err != nil {
		return literal
	}
	return source.PathFrom(labPath, decoded)
}

// storedImages reads the copies in a lab's folder, and returns them by the paths that the lab writes.
func storedImages(dir folder.Dir, index *folder.Lab) (map[string]render.Image, error) {
	var names []string
	for _, entry := range index.Images {
		names = append(names, entry.Stored)
	}
	contents, err := dir.ReadFiles(names)
	if err != nil {
		return nil, err
	}

	images := map[string]render.Image{}
	for i, entry := range index.Images {
		image := imageOf(entry.Path, contents[i])
		if image.MediaType == "" {
			return nil, fmt.Errorf("%s in %s is not an image", entry.Stored, dir)
		}
		image.Path = entry.Stored
		images[entry.Path] = image
	}
	return images, nil
}
