package rng

import (
	"math/big"
	"testing"
)

func TestCongruentialAgreesWithBigIntegers(t *testing.T) {
	for _, g := range []Congruential{
		{A: 65539, M: 1 << 31},
		{A: 6364136223846793005, C: 1442695040888963407}, // M = 0 stands for 2⁶⁴
		{A: 1<<64 - 70, C: 1<<64 - 61, M: 1<<64 - 59},
		{A: 5, C: 3, M: 7},
	} {
		g.Start, g.Axes = 6, 3
		m := new(big.Int).Add(new(big.Int).SetUint64(g.M-1), big.NewInt(1))
		x := big.NewInt(6)
		got := make([]float64, 20)
		g.Fill(got, 1, 10, Key{})
		for i := range 90 {
			x.Mul(x, new(big.Int).SetUint64(g.A)).Add(x, new(big.Int).SetUint64(g.C)).Mod(x, m)
			want, _ := new(big.Rat).SetFrac(x, m).Float64()

			// The numbers go three to a point, and got has axis 1 of the points from 10 on.
			point := i / 3
			axis := i % 3
			if point < 10 || axis != 1 {
				continue
			}
			relativeError := got[point-10]/max(want, 0x1p-53) - 1
			if relativeError*relativeError > 1e-30 {
				t.Errorf("%+v: number %d is %v, want %v", g, i, got[point-10], want)
			}
		}
	}
}

func TestPeriodsAgreeWithWalking(t *testing.T) {
	for m := uint64(2); m < 70; m++ {
		for a := range m {
			g := Congruential{A: a, C: a % 3, M: m, Start: 1}
			met := map[uint64]uint64{}
			step := uint64(1)
			x := g.Start
			for met[x] == 0 {
				met[x] = step
				x = (a*x + g.C) % m
				step++
			}

			// Period must find the cycle if its limit allows that, and otherwise give 0.
			want := step - met[x]
			found := g.Period(want) == want && g.Period(1000) == want
			foundBeyondLimit := want > 1 && g.Period(want-1) != 0
			if !found || foundBeyondLimit {
				t.Fatalf("%+v has the period %d, want %d", g, g.Period(want), want)
			}
		}
	}
	got := (Congruential{A: 65539, M: 1 << 31, Start: 1}).Period(1 << 31)
	if got != 1<<29 {
		t.Errorf("RANDU has the period %d", got)
	}
}
