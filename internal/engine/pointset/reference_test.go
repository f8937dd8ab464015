package pointset

import (
	"math"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/engine/rng"
)

func readRows(t *testing.T, path string) (rows [][]string) {
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(content)) {
		if !strings.HasPrefix(line, "#") {
			rows = append(rows, strings.Fields(line))
		}
	}
	return rows
}

func parseNumbers(t *testing.T, fields []string) []float64 {
	numbers := make([]float64, len(fields))
	for i, field := range fields {
		var err error
		numbers[i], err = strconv.ParseFloat(field, 64)
		if err != nil {
			t.Fatal(err)
		}
	}
	return numbers
}

func TestPointsMatchIndependentSources(t *testing.T) {
	sets := map[[2]string]Set{}
	for _, row := range readRows(t, "testdata/points.tsv") {
		name := row[0]
		numbers := parseNumbers(t, row[1:])
		id := [2]string(row)
		if sets[id] == nil {
			sets[id] = families[name].New(int(numbers[0]), 1e12, false)
		}
		// SciPy's Halton rounds at each digit, and Faure's fraction is rounded past 2⁵³ cells.
		tolerance := map[string]float64{"halton": 1e-15, "faure": 4e-16}[name]
		index := int64(numbers[1])
		for pairs := numbers[2:]; len(pairs) > 0; pairs = pairs[2:] {
			axis := int(pairs[0])
			want := max(pairs[1], 0x1p-53)
			got := column(sets[id], axis, index, 1, rng.Key{})[0]
			if !(math.Abs(got-want) <= tolerance*want) {
				t.Errorf("%v, point %d, axis %d: got %v, want %v", id, index, axis, got, want)
			}
		}
	}
}

func TestL2StarMatchesSciPy(t *testing.T) {
	for _, row := range readRows(t, "testdata/l2star.tsv") {
		numbers := parseNumbers(t, row)
		points := make([][]float64, int(numbers[0]))
		for j := range points {
			for i := range int(numbers[1]) {
				points[j] = append(points[j], float64(pow(i+1, 2)*pow(j+3, 3)%1009)/1009)
			}
		}
		got := LogL2StarDiscrepancy(points)
		want := math.Log(numbers[2])
		if !(math.Abs(got-want) < 1e-10) {
			t.Errorf("%v: got %v, want %v", row, got, want)
		}
	}
}
