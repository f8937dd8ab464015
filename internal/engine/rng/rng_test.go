package rng

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// The expected values are the outputs of the authors' reference programs, splitmix64.c and xoshiro256plusplus.c.

func TestSplitMixMatchesItsReference(t *testing.T) {
	for i, want := range []uint64{6457827717110365317, 3203168211198807973, 9817491932198370423, 4593380528125082431} {
		got := splitMix(1234567, uint64(i))
		if got != want {
			t.Errorf("output %d is %d, want %d", i, got, want)
		}
	}
}

func TestEveryLaneMatchesTheXoshiroReference(t *testing.T) {
	outputs := []uint64{
		41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205,
		9973669472204895162, 14011001112246962877, 12406186145184390807, 15849039046786891736, 10450023813501588000,
	}
	var s Stream
	for word := range s.state {
		for lane := range Lanes {
			s.state[word][lane] = uint64(word + 1)
		}
	}
	got := make([]float64, Lanes*len(outputs))
	s.Fill(got[:3*Lanes])
	s.Fill(got[3*Lanes:])
	for i, u := range got {
		if want := (float64(outputs[i/Lanes]>>12) + 0.5) / (1 << 52); u != want {
			t.Errorf("uniform %d is %v, want %v", i, u, want)
		}
	}
}

func TestUniformsAreNeverAtTheEnds(t *testing.T) {
	var s Stream // lane 0 gives the word 0, and lane 1 the word of all ones
	s.state[3][1] = math.MaxUint64
	var ends [Lanes]float64
	s.Fill(ends[:])
	least, greatest := ends[0], ends[1]
	if least != 0x1p-53 || 1-greatest != least || 1-least != greatest {
		t.Errorf("uniforms run from %v to %v", least, greatest)
	}
}

// Small trials use only the first few outputs of very many streams, whose addresses differ by little.
func TestNeighbouringStreamsAreIndependent(t *testing.T) {
	const count = 50_000
	var columns [][]float64
	root := NewKey(1, "plain")
	for _, address := range []func(i uint64) Key{
		func(i uint64) Key { return root.Child(i).Child(0) },
		func(i uint64) Key { return root.Child(i).Child(1) },
		func(i uint64) Key { return root.Child(i + count).Child(0) },
		func(i uint64) Key { return NewKey(int64(i), "antithetic") },
	} {
		outputs := [3][]float64{}
		for i := range uint64(count) {
			var s Stream
			var first [Lanes + 1]float64
			s.Seed(address(i))
			s.Fill(first[:])
			for j, u := range []float64{first[0], first[1], first[Lanes]} {
				outputs[j] = append(outputs[j], u)
			}
		}
		columns = append(columns, outputs[:]...)
	}
	for i, column := range columns {
		z := (stat.Mean(column, nil) - 0.5) * math.Sqrt(12*count)
		if math.Abs(z) > 4.5 {
			t.Errorf("the mean of column %d is %.1f standard errors off", i, z)
		}
		if z := stat.Correlation(column[1:], column[:count-1], nil) * math.Sqrt(count); math.Abs(z) > 4.5 {
			t.Errorf("column %d follows itself, by %.1f standard errors", i, z)
		}
		for j, other := range columns[:i] {
			z := stat.Correlation(column, other, nil) * math.Sqrt(count)
			if math.Abs(z) > 4.5 {
				t.Errorf("columns %d and %d correlate, by %.1f standard errors", i, j, z)
			}
		}
	}
}

func TestStreamsAbreastAreTheStreamsAlone(t *testing.T) {
	keys := make([]Key, 37)
	alone := make([]Stream, 37)
	for k := range keys {
		keys[k] = NewKey(int64(k), "abreast")
		alone[k].Seed(keys[k])
	}
	abreast := NewAbreast(keys)
	got := make([]float64, len(keys))
	for _, count := range []int{16, 3, 21, 1, 8} {
		want := make([]float64, len(keys)*count)
		for k := range alone {
			alone[k].Fill(want[k*count:][:count])
		}
		for i := range count {
			abreast.Next(got, i)
			for k, u := range got {
				if u != want[k*count+i] {
					t.Fatalf("element %d of %d is %v in stream %d, and alone %v", i, count, u, k, want[k*count+i])
				}
			}
		}
	}
}
