package optimize

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// rosenbrock is the curved valley of Rosenbrock (1960), upside down. Its peak is 0, at (1, 1).
func rosenbrock(p []float64) Result {
	x := p[0]
	gap := p[1] - x*x
	return Result{
		Value:    -100*gap*gap - (1-x)*(1-x),
		Gradient: []float64{400*x*gap + 2*(1-x), -200 * gap},
	}
}

// correlated is the log-density of a normal law with the mean (3, −20), the standard deviations 0.1 and 10, and the
// correlation 0.8.
func correlated(p []float64) Result {
	const rho = 0.8
	u := (p[0] - 3) / 0.1
	v := (p[1] + 20) / 10
	return Result{
		Value:    -(u*u - 2*rho*u*v + v*v) / (2 * (1 - rho*rho)),
		Gradient: []float64{(rho*v - u) / (1 - rho*rho) / 0.1, (rho*u - v) / (1 - rho*rho) / 10},
	}
}

func always([]float64) bool { return true }

func TestEachMethodClimbsToThePeak(t *testing.T) {
	type function = func([]float64) Result
	for name, c := range map[string]struct {
		climb func(f function, start []float64) []float64
		// shortfall is how far below the peak the method's rule for stopping may leave it.
		shortfall float64
	}{
		"BFGS": {func(f function, start []float64) []float64 {
			b := NewBFGS(start, Options{})
			Run(b, f)
			return b.Point
		}, convergedGain},
		"Newton": {func(f function, start []float64) []float64 {
			n := NewNewton(start, always)
			Run(n, f)
			return n.Point
		}, 2 * newtonGain},
		"Nelder and Mead": {func(f function, start []float64) []float64 {
			m := NewNelderMead(Corner{start, f(start).Value}, 0.2, 1e-12, func() bool { return true })
			Run(m, f)
			return m.Best().Point
		}, 1e-10},
	} {
		for fName, f := range map[string]function{"Rosenbrock's": rosenbrock, "a normal": correlated} {
			evaluations := 0
			counted := func(p []float64) Result {
				evaluations++
				return f(p)
			}
			peak := c.climb(counted, []float64{-1.2, 1})
			if f(peak).Value < -c.shortfall || evaluations > 600 {
				t.Errorf("%s ends on %s function at %v, after %d evaluations", name, fName, peak, evaluations)
			}
		}
	}
}

func TestTheExampleOfBFGS(t *testing.T) {
	var asked []float64
	Run(NewBFGS([]float64{0}, Options{}), func(p []float64) Result {
		asked = append(asked, p[0])
		return Result{Value: -(p[0] - 3) * (p[0] - 3), Gradient: []float64{-2 * (p[0] - 3)}}
	})
	if !floats.EqualApprox(asked[:3], []float64{0, 1, 3}, 1e-12) {
		t.Errorf("it asks for %v", asked)
	}
}

func TestBFGSBacksAwayFromWhereTheFunctionIsUndefined(t *testing.T) {
	// log x − 20·x has its peak at 0.05, and the first step from 0.5 would lead to −0.5.
	f := func(p []float64) Result {
		return Result{Value: math.Log(p[0]) - 20*p[0], Gradient: []float64{1/p[0] - 20}}
	}
	b := NewBFGS([]float64{0.5}, Options{})
	Run(b, f)
	if !b.Converged || math.Abs(b.Point[0]-0.05) > 0.001 {
		t.Errorf("it ends at %v", b.Point)
	}

	b = NewBFGS([]float64{-1}, Options{})
	Run(b, f)
	if b.Converged {
		t.Error("it has converged from a start without a value")
	}
}

// With its first coordinate held at x, the correlated law has its peak at the conditional mean −20 + 80·(x − 3).
func TestBFGSFindsThePeakWithinBounds(t *testing.T) {
	for _, c := range []struct{ lower, upper, want []float64 }{
		{[]float64{0, -100}, []float64{2.9, 100}, []float64{2.9, -28}},
		{[]float64{0, -100}, []float64{5, 100}, []float64{3, -20}},
		{[]float64{0, -10}, []float64{2.9, 100}, []float64{2.9, -10}},
	} {
		// The guess has the right scales, and no correlation.
		options := Options{Curvature: [][]float64{{100, 0}, {0, 0.01}}, MaxStep: 2, Lower: c.lower, Upper: c.upper}
		b := NewBFGS([]float64{2.5, 0}, options)
		Run(b, func(p []float64) Result {
			if b.Point != nil && math.Hypot((p[0]-b.Point[0])/0.1, (p[1]-b.Point[1])/10) > 2+1e-9 {
				t.Errorf("the step from %v to %v is too long", b.Point, p)
			}
			return correlated(p)
		})
		shortfall := correlated(c.want).Value - b.Value
		if !b.Converged || math.Abs(shortfall) > convergedPromise {
			t.Errorf("it ends at %v, want %v", b.Point, c.want)
		}
	}
}

func TestLaplaceRecoversANormalLaw(t *testing.T) {
	l := NewLaplace([]float64{0, 0})
	Run(l, func(p []float64) Result {
		result := correlated(p)
		result.Outputs = []float64{10 * p[0], p[1]}
		return result
	})
	if !l.Fitted() {
		t.Fatal("it has fitted nothing")
	}
	got := slices.Concat(l.Covariance()...)
	if !floats.EqualApprox(got, []float64{1, 8, 8, 100}, 1e-6) {
		t.Errorf("the covariance of the outputs is %v", got)
	}
}

func TestNewtonMeasuresTheCurvature(t *testing.T) {
	n := NewNewton([]float64{0, 0}, always)
	Run(n, correlated)
	got := slices.Concat(n.Curvature.Inverse()...)
	if !n.Converged || !floats.EqualApprox(got, []float64{0.01, 0.8, 0.8, 100}, 1e-6) {
		t.Errorf("the inverse of the curvature is %v", got)
	}
}

func TestNelderMeadFollowsAKink(t *testing.T) {
	f := func(p []float64) Result { return Result{Value: -3*math.Abs(p[0]-p[1]) - math.Abs(p[0]+p[1]-4)} }
	start := []float64{0, 0}
	m := NewNelderMead(Corner{start, f(start).Value}, 0.2, 1e-9, func() bool { return true })
	Run(m, f)
	if !floats.EqualApprox(m.Best().Point, []float64{2, 2}, 1e-6) {
		t.Errorf("it ends at %v", m.Best().Point)
	}
}

func TestDesignPoints(t *testing.T) {
	plane := func(z []float64) Result { return Result{Value: z[0] + z[1] - 6, Gradient: []float64{1, 1}} }
	// This surface bends away from the origin so sharply that the iteration diverges unless it is damped.
	parabola := func(z []float64) Result {
		return Result{Value: z[0] - 4 - z[1]*z[1]/4, Gradient: []float64{1, -z[1] / 2}}
	}
	likely := func(z []float64) Result { return Result{Value: 6 - z[0] - z[1], Gradient: []float64{-1, -1}} }
	// The rule for stopping allows this distance from the surface.
	tolerance := math.Sqrt(surfaceGap)

	for name, c := range map[string]struct {
		margin func([]float64) Result
		want   []float64
	}{
		"a plane":                    {plane, []float64{3, 3}},
		"a parabola":                 {parabola, []float64{4, 0}},
		"an event around the origin": {likely, nil},
	} {
		d := NewDesignPoint([]float64{-1, 0.5})
		Run(d, c.margin)
		shouldConverge := c.want != nil
		endsElsewhere := shouldConverge && d.Converged && floats.Distance(d.Point, c.want, 2) > tolerance
		if d.Converged != shouldConverge || endsElsewhere {
			t.Errorf("%s: it ends at %v, converged: %v; want %v", name, d.Point, d.Converged, c.want)
		}
	}
}
