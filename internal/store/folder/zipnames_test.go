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

func pack(t *testing.T, entries []packed) string {
	t.Helper()
	var buffer bytes.Buffer
	archive := zip.NewWriter(&buffer)
	for _, e := range entries {
		header := &zip.FileHeader{Name: e.raw, NonUTF8: !e.saysUTF8}
		if e.unicode != "" {
			field := binary.LittleEndian.AppendUint32([]byte{1}, crc32.ChecksumIEEE([]byte(e.raw)))
			field = append(field, e.unicode...)
			header.Extra = binary.LittleEndian.AppendUint16([]byte("up"), uint16(len(field)))
			header.Extra = append(header.Extra, field...)
		}
		writer, err := archive.CreateHeader(header)
		must(t, err)
		_, err = writer.Write([]byte(e.content))
		must(t, err)
	}
	must(t, archive.Close())
	return buffer.String()
}

func zippedFiles(t *testing.T, files map[string]string) string {
	t.Helper()
	var entries []packed
	for name, content := range files {
		entries = append(entries, packed{raw: name, content: content})
	}
	return pack(t, entries)
}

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

func wantContent(t *testing.T, dir Dir, name, want string) {
	t.Helper()
	content, err := dir.ReadFile(name)
	if string(content) != want {
		t.Errorf("%s holds %q, not %q: %v", dir.Path(name), content, want, err)
	}
}

func TestLabelsInTheCodePagesOfWindows(t *testing.T) {
	cases := []struct {
		page string
		raw  map[string]string // by label
	}{
		{"850", map[string]string{"simulação": "simula\x87\xc6o", "média": "m\x82dia"}},
		{"852", map[string]string{"źródło": "\xabr\xa2d\x88o"}},
		{
			"866",
			map[string]string{"очередь": "\xae\xe7\xa5\xe0\xa5\xa4\xec", "выборка": "\xa2\xeb\xa1\xae\xe0\xaa\xa0"},
		},
		{"866", map[string]string{"а": "\xa0", "б": "\xa1", "в": "\xa2"}},
		{"932", map[string]string{"表示": "\x95\x5c\x8e\xa6", "ソート": "\x83\x5c\x81[\x83g"}},
		{"936", map[string]string{"目录": "\xc4\xbf\xc2\xbc"}},
		{"949", map[string]string{"대기열": "\xb4\xeb\xb1\xe2\xbf\xad"}},
		{"950", map[string]string{"功能": "\xa5\x5c\xaf\xe0"}},
		{"737", map[string]string{"ουρά": "\xa6\xac\xa8\xe1"}},
		{"775", map[string]string{"eilė": "eil\xd3"}},
		{"857", map[string]string{"dağılım": "da\xa7\x8dl\x8dm"}},
		{"720", map[string]string{"طابور": "\xe1\x9f\xa0\xed\xa9"}},
		{"862", map[string]string{"תור": "\x9a\x85\x98"}},
		{"874", map[string]string{"แถว": "\xe1\xb6\xc7"}},
	}
	for _, c := range cases {
		t.Run(c.page, func(t *testing.T) {
			labels := slices.Sorted(maps.Keys(c.raw))
			top := c.raw[labels[0]] + "1/"
			entries := []packed{
				{raw: top + LabIndex, content: labIndex(t, labels...)},
				{raw: top + c.raw[labels[0]] + ".csv"},
			}
			for label, raw := range c.raw {
				entries = append(entries, packed{raw: top + raw + "/results.json", content: label})
				entries = append(entries, packed{raw: top + "tables/" + raw + "-estimates.tex", content: label})
			}
			found, err := findPacked(t, entries...)
			must(t, err)
			for _, label := range labels {
				wantContent(t, found.Dirs[label], "results.json", label)
				wantContent(t, found.Labs[""], "tables/"+label+"-estimates.tex", label)
			}
			name := filepath.Base(found.Labs[""].String())
			if name != labels[0]+"1" {
				t.Errorf("the lab's folder is called %s", name)
			}
		})
	}
}

// The label очередь in code page 866.
const queue866 = "\xae\xe7\xa5\xe0\xa5\xa4\xec"

func TestAnExperimentsFolderIsKnownByItsTitle(t *testing.T) {
	found, err := findPacked(t,
		packed{raw: queue866 + "/results.json", content: `{"experiment": {"title": "очередь"}}`})
	must(t, err)
	if _, named := found.Dirs["очередь"]; !named {
		t.Errorf("the folders are %v", found.Dirs)
	}
}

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

func TestAZipCannotShowOneFileAndVerifyAnother(t *testing.T) {
	index := packed{raw: "lab/lab.json", content: labIndex(t, "очередь")}
	stated := packed{raw: "lab/очередь/results.json", saysUTF8: true}
	in866 := packed{raw: "lab/" + queue866 + "/results.json"}
	in855 := packed{raw: "lab/" + "\xd6\xfb\xa8\xe1\xa8\xa6\xed" + "/results.json"}
	cases := []struct {
		name, want string
		entries    []packed
	}{
		{"UTF-8 and a code page", "twice", []packed{index, stated, in866}},
		{"two code pages", "would show it as", []packed{index, in866, in855}},
		{"UTF-8 that does not say so", "would show it as", []packed{index, {raw: stated.raw}, in866}},
		{"a field that hides the report", "would show it as",
			[]packed{index, {raw: "lab/report.html", unicode: "lab/répört.html"}}},
		{"a field that swaps two files", "would show it as", []packed{
			index, {raw: "lab/report.html", unicode: "lab/notes.html"},
			{raw: "lab/notes.html", unicode: "lab/report.html"},
		}},
		{"a field that moves the report", "in another folder", []packed{
			{raw: "a/results.json", unicode: "á/results.json"}, {raw: "a/report.html", unicode: "à/report.html"},
		}},
		{"a field that leads outside", "outside", []packed{index, {raw: "lab/x", unicode: "lab/../../x"}}},
		{"capitals", "but for capitals", []packed{index, {raw: "lab/report.html"}, {raw: "lab/Report.html"}}},
	}
	for _, c := range cases {
		_, err := findPacked(t, c.entries...)
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s gives %v", c.name, err)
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
