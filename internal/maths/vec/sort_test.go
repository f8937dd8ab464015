package vec

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"sort"
	"testing"
)

func grid(columns, lanes int, entry func() float64) (all [][]float64) {
	for range columns {
		column := make([]float64, lanes)
		for i := range column {
			column[i] = entry()
		}
		all = append(all, column)
	}
	return all
}

func laneOf(columns [][]float64, lane int) (values []float64) {
	for _, column := range columns {
		values = append(values, column[lane])
	}
	return values
}

// orderedByHand returns a lane's sorted values, ranks and order.
func orderedByHand(x []float64) (sorted, ranks, order []float64) {
	if slices.ContainsFunc(x, math.IsNaN) {
		unknown := slices.Repeat([]float64{math.NaN()}, len(x))
		return unknown, unknown, unknown
	}
	sorted = slices.Sorted(slices.Values(x))
	for i, value := range x {
		atMost := sort.Search(len(x), func(k int) bool { return sorted[k] > value })
		ranks = append(ranks, float64(sort.SearchFloat64s(sorted, value)+1+atMost)/2)
		order = append(order, float64(i+1))
	}
	slices.SortStableFunc(order, func(i, j float64) int { return cmp.Compare(x[int(i)-1], x[int(j)-1]) })
	return sorted, ranks, order
}

func TestOrderingAgreesWithTheLibrary(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 4))
	for trial := range 75 {
		count := 1 + trial
		lanes := 1 + r.IntN(150)
		if trial >= 70 {
			count = 100 + r.IntN(200)
			lanes = 35
		}
		args := grid(count, lanes, func() float64 {
			if r.IntN(4*count) == 0 {
				return awkward[r.IntN(len(awkward))]
			}
			return math.Round(r.NormFloat64() * float64(1+trial%3*50))
		})
		atEachLevel(func(set string) {
			sorted := grid(count, lanes, r.Float64)
			ranks := grid(count, lanes, r.Float64)
			order := grid(count, lanes, r.Float64)
			Ranks(ranks, args)
			Order(order, args)
			for j := range args {
				copy(sorted[j], args[count-1-j])
			}
			NewNetwork(slices.Repeat([]bool{true}, count)).Sort(sorted, sorted)
			wanted := make([]bool, count)
			picked := grid(count, lanes, r.Float64)
			place := r.IntN(count)
			wanted[place] = true
			wanted[r.IntN(count)] = true
			NewNetwork(wanted).Sort(picked, args)
			if slices.Compare(picked[place], sorted[place]) != 0 {
				t.Fatalf("%s finds %v at place %d of %d, want %v", set, picked[place], place, count, sorted[place])
			}
			for lane := range lanes {
				got := slices.Concat(laneOf(sorted, lane), laneOf(ranks, lane), laneOf(order, lane))
				wantSorted, wantRanks, wantOrder := orderedByHand(laneOf(args, lane))
				if want := slices.Concat(wantSorted, wantRanks, wantOrder); slices.Compare(got, want) != 0 {
					t.Fatalf("%s orders %v as\n%v, want\n%v", set, laneOf(args, lane), got, want)
				}
			}
		})
	}
}

func TestAPlaceCountsTheEntriesUnderIt(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 5))
	whole := func() float64 { return float64(r.IntN(60)) }
	for length := range 70 {
		table := slices.Sorted(slices.Values(grid(1, length, whole)[0]))
		x := slices.Concat(grid(1, 300, whole)[0], awkward)
		got := make([]float64, len(x))
		AtPlaces(got, x, table, func(_ float64, place int) float64 { return float64(place) })
		for i, at := range x {
			want := len(slices.DeleteFunc(slices.Clone(table), func(entry float64) bool { return !(entry < at) }))
			if got[i] != float64(want) {
				t.Fatalf("%v has the place %v in %v, want %d", at, got[i], table, want)
			}
		}
	}
}

func TestTranspose(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 6))
	for rows := range 20 {
		from := grid(rows, 9, r.Float64)
		dst := grid(5, rows+2, r.Float64)
		Transpose(dst, 2, from)
		for i := range dst {
			if !slices.Equal(dst[i][2:], laneOf(from, i)) {
				t.Fatalf("row %d is %v, want %v", i, dst[i][2:], laneOf(from, i))
			}
		}
	}
}
