package folder

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"encoding/json"
	"hash/crc32"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// packed is an entry of a zip file. raw is its name in the header, and unicode that in Info-ZIP's field, if any.
type packed struct {
	raw, unicode, content string
	saysUTF8              bool
}

// unicodePathField returns Info-ZIP's field for an entry: its tag and length, and then its version, the checksum of the
// raw name, and the name in UTF-8.
func (e packed) unicodePathField() []byte {
	const (
		tag     = "up"
		version = 1
	)
	body := binary.LittleEndian.AppendUint32([]byte{version}, crc32.ChecksumIEEE([]byte(e.raw)))
	body = append(body, e.unicode...)
	head := binary.LittleEndian.AppendUint16([]byte(tag), uint16(len(body)))
	return append(head, body...)
}

// pack returns the content of a zip file.
func pack(t *testing.T, entries []packed) string {
	t.Helper()
	var buffer bytes.Buffer
	archive := zip.NewWriter(&buffer)
	for _, e := range entries {
		header := &zip.FileHeader{Name: e.raw, NonUTF8: !e.saysUTF8}
		if e.unicode != "" {
			header.Extra = e.unicodePathField()
		}
		writer, err := archive.CreateHeader(header)
		must(t, err)
		_, err = writer.Write([]byte(e.content))
		must(t, err)
	}
	must(t, archive.Close())
	return buffer.String()
}

// zippedFiles is pack for files whose names need no care.
func zippedFiles(t *testing.T, files map[string]string) string {
	t.Helper()
	var entries []packed
	for name, content := range files {
		entries = append(entries, packed{raw: name, content: content})
	}
	return pack(t, entries)
}

// findPacked searches a file called hand-in.zip with some entries.
func findPacked(t *testing.T, entries ...packed) (*Found, error) {
	t.Helper()
	dir := t.TempDir()
	write(t, dir, map[string]string{"hand-in.zip": pack(t, entries)})
	found, err := FindSideBySide(filepath.Join(dir, "hand-in.zip"))
	if err == nil {
		t.Cleanup(found.Close)
	}
	return found, err
}

// labIndex returns the lab.json of a lab with some labels.
func labIndex(t *testing.T, labels ...string) string {
	t.Helper()
	lab := Lab{Format: Format}
	for _, label := range labels {
		lab.Experiments = append(lab.Experiments, LabExperiment{Label: label})
	}
	content, err := json.Marshal(lab)
	must(t, err)
	return string(content)
}

// Windows zips names in its own code page, and does not say which. The labels in lab.json tell.
func TestLabelsInTheCodePagesOfWindows(t *testing.T) {
	cases := []struct {
		page string
		raw  map[string]string // by label
	}{
		{page: "850", raw: map[string]string{"simulação": "simula\x87\xc6o", "média": "m\x82dia"}},
		{page: "852", raw: map[string]string{"źródło": "\xabr\xa2d\x88o"}},
		{
			page: "866",
			raw: map[string]string{
				"очередь": "\xae\xe7\xa5\xe0\xa5\xa4\xec",
				"выборка": "\xa2\xeb\xa1\xae\xe0\xaa\xa0",
			},
		},
		{page: "866", raw: map[string]string{"а": "\xa0", "б": "\xa1", "в": "\xa2"}},
		{page: "932", raw: map[string]string{"表示": "\x95\x5c\x8e\xa6", "ソート": "\x83\x5c\x81[\x83g"}},
		{page: "936", raw: map[string]string{"目录": "\xc4\xbf\xc2\xbc"}},
		{page: "949", raw: map[string]string{"대기열": "\xb4\xeb\xb1\xe2\xbf\xad"}},
		{page: "950", raw: map[string]string{"功能": "\xa5\x5c\xaf\xe0"}},
		{page: "737", raw: map[string]string{"ουρά": "\xa6\xac\xa8\xe1"}},
		{page: "775", raw: map[string]string{"eilė": "eil\xd3"}},
		{page: "857", raw: map[string]string{"dağılım": "da\xa7\x8dl\x8dm"}},
		{page: "720", raw: map[string]string{"طابور": "\xe1\x9f\xa0\xed\xa9"}},
		{page: "862", raw: map[string]string{"תור": "\x9a\x85\x98"}},
		{page: "874", raw: map[string]string{"แถว": "\xe1\xb6\xc7"}},
	}
	for _, c := range cases {
		t.Run(c.page, func(t *testing.T) { checkLabelsAreDecoded(t, c.raw) })
	}
}

// checkLabelsAreDecoded zips a lab in which folders and files are named for its labels, in their raw spellings.
func checkLabelsAreDecoded(t *testing.T, rawByLabel map[string]string) {
	labels := slices.Sorted(maps.Keys(rawByLabel))
	first := labels[0]
	top := rawByLabel[first] + "1/" // a name that is no label, and must be decoded all the same
	entries := []packed{
		{raw: top + LabIndex, content: labIndex(t, labels...)},
		{raw: top + rawByLabel[first] + ".csv"},
	}
	for label, raw := range rawByLabel {
		entries = append(entries, packed{raw: top + raw + "/results.json", content: label})
		entries = append(entries, packed{raw: top + "tables/" + raw + "-estimates.tex", content: label})
	}

	found, err := findPacked(t, entries...)
	must(t, err)
	lab := found.Labs[""]
	for _, label := range labels {
		wantContent(t, found.Dirs[label], "results.json", label)
		wantContent(t, lab, "tables/"+label+"-estimates.tex", label)
	}
	name := filepath.Base(lab.String())
	if name != first+"1" {
		t.Errorf("the lab's folder is called %s, want %s1", name, first)
	}
}

// These are the label очередь in the code pages 866 and 855.
const (
	queue866 = "\xae\xe7\xa5\xe0\xa5\xa4\xec"
	queue855 = "\xd6\xfb\xa8\xe1\xa8\xa6\xed"
)

func TestAnExperimentsFolderIsKnownByItsTitle(t *testing.T) {
	found, err := findPacked(t,
		packed{raw: queue866 + "/results.json", content: `{"experiment": {"title": "очередь"}}`})
	must(t, err)
	if _, named := found.Dirs["очередь"]; !named {
		t.Errorf("the folders are %v, want one called очередь", found.Dirs)
	}
}

// The field gives the true names where the header has lost letters, even if two raw names have become the same.
func TestInfoZIPsField(t *testing.T) {
	found, err := findPacked(
		t,
		packed{
			raw:     "Relatorio/lab.json",
			unicode: "Relatório/lab.json",
			content: labIndex(t, "очередь", "выборка", "ação"),
		},
		packed{raw: "Relatorio/???????/results.json", unicode: "Relatório/очередь/results.json", content: "очередь"},
		packed{raw: "Relatorio/???????/results.json", unicode: "Relatório/выборка/results.json", content: "выборка"},
		packed{raw: "Relatorio/a\x87ao/results.json", unicode: "Relatório/ação/results.json", content: "ação"},
	)
	must(t, err)
	for _, label := range []string{"очередь", "выборка", "ação"} {
		wantContent(t, found.Dirs[label], "results.json", label)
	}
}

// A zip file is refused if another program could unpack it to other files than those that mcrun reads.
func TestAZipCannotShowOneFileAndVerifyAnother(t *testing.T) {
	index := packed{raw: "lab/lab.json", content: labIndex(t, "очередь")}
	stated := packed{raw: "lab/очередь/results.json", saysUTF8: true}
	in866 := packed{raw: "lab/" + queue866 + "/results.json"}
	in855 := packed{raw: "lab/" + queue855 + "/results.json"}
	cases := []struct {
		name, want string
		entries    []packed
	}{
		{name: "UTF-8 and a code page", entries: []packed{index, stated, in866}, want: "twice"},
		{name: "two code pages", entries: []packed{index, in866, in855}, want: "would show it as"},
		{
			name:    "UTF-8 that does not say so",
			entries: []packed{index, {raw: stated.raw}, in866},
			want:    "would show it as",
		},
		{
			name:    "a field that hides the report",
			entries: []packed{index, {raw: "lab/report.html", unicode: "lab/répört.html"}},
			want:    "would show it as",
		},
		{
			name: "a field that swaps two files",
			entries: []packed{
				index,
				{raw: "lab/report.html", unicode: "lab/notes.html"},
				{raw: "lab/notes.html", unicode: "lab/report.html"},
			},
			want: "would show it as",
		},
		{
			name: "a field that moves the report",
			entries: []packed{
				{raw: "a/results.json", unicode: "á/results.json"},
				{raw: "a/report.html", unicode: "à/report.html"},
			},
			want: "in another folder",
		},
		{
			name:    "a field that leads outside",
			entries: []packed{index, {raw: "lab/x", unicode: "lab/../../x"}},
			want:    "outside",
		},
		{
			name:    "capitals",
			entries: []packed{index, {raw: "lab/report.html"}, {raw: "lab/Report.html"}},
			want:    "but for capitals",
		},
	}
	for _, c := range cases {
		_, err := findPacked(t, c.entries...)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s gives %v, want an error with %q", c.name, err, c.want)
		}
	}
}

func TestStagedFilesInAZipReplaceNothing(t *testing.T) {
	found, err := findPacked(t,
		packed{raw: "results.json", content: "shown"},
		packed{raw: stagingPrefix + "1/0", content: "hidden"},
		packed{raw: stagingPrefix + "1/" + commitFile, content: `{"Names": ["results.json"]}`},
	)
	must(t, err)
	must(t, found.Dirs["hand-in.zip"].Settle())
	wantContent(t, found.Dirs["hand-in.zip"], "results.json", "shown")
}
