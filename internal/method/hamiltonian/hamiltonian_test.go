package hamiltonian

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mcrun/mcrun/internal/method/chain"
)

// testTarget returns a log-density and its gradient.
type testTarget func(theta []float64) (logDensity float64, gradient []float64)

func standardNormal(theta []float64) (float64, []float64) {
	gradient := slices.Clone(theta)
	floats.Scale(-1, gradient)
	return -floats.Dot(theta, theta) / 2, gradient
}

// banana is −log p = x²/2 + (y − x²)²/2, on which the dynamics are not linear.
func banana(theta []float64) (float64, []float64) {
	x := theta[0]
	gap := theta[1] - x*x
	return -(x*x + gap*gap) / 2, []float64{-x + 2*x*gap, -gap}
}

func startAt(target testTarget, m *metric, theta, momentum []float64) phasePoint {
	z := newPhasePoint(len(theta))
	copy(z.theta, theta)
	copy(z.momentum, momentum)
	logDensity, gradient := target(theta)
	m.whitenGradient(z.force, gradient)
	z.setEnergy(logDensity)
	return z
}

func leapfrog(z *phasePoint, target testTarget, m *metric, epsilon float64) {
	z.beginLeapfrog(epsilon, m)
	logDensity, gradient := target(z.theta)
	z.endLeapfrog(epsilon, m, logDensity, gradient)
}

func testMetrics() map[string]*metric {
	return map[string]*metric{
		"diagonal": {scales: []float64{0.5, 1.5}},
		"dense":    {rows: [][]float64{{0.8, 0.1}, {0.5, 1.2}}},
	}
}

func TestLeapfrogRetracesItsSteps(t *testing.T) {
	for name, m := range testMetrics() {
		start := startAt(banana, m, []float64{0.7, -0.2}, []float64{0.3, 1.1})
		z := newPhasePoint(2)
		z.copyFrom(&start)

		for range 20 {
			leapfrog(&z, banana, m, 0.1)
		}
		if floats.Distance(z.theta, start.theta, 2) < 0.5 {
			t.Fatalf("%s: the path has gone nowhere: %v", name, z.theta)
		}
		for range 20 {
			leapfrog(&z, banana, m, -0.1)
		}
		if !floats.EqualApprox(z.memory, start.memory, 1e-12) {
			t.Errorf("%s: it comes back to %v, not to %v", name, z.memory, start.memory)
		}
	}
}

func TestTheEnergyErrorFallsAsTheSquareOfTheStep(t *testing.T) {
	for name, m := range testMetrics() {
		errorAfter := func(steps int) float64 {
			z := startAt(banana, m, []float64{0.7, -0.2}, []float64{0.3, 1.1})
			startEnergy := z.energy
			for range steps {
				leapfrog(&z, banana, m, 1/float64(steps))
			}
			return z.energy - startEnergy
		}
		ratio := errorAfter(50) / errorAfter(100)
		if math.Abs(ratio-4) > 0.01 {
			t.Errorf("%s: half the step divides the error by %v, not by 4", name, ratio)
		}
	}
}

// On a circular orbit, the sum of the momenta points along their middle one. So an arc has turned if it is longer than
// half of the circle.
func TestACircularOrbitTurnsAfterHalfOfItsPeriod(t *testing.T) {
	for _, c := range []struct {
		epsilon float64
		// leaves is the least power of 2 with (leaves − 1)·epsilon > π.
		leaves int
	}{{0.5, 8}, {0.3, 16}, {0.11, 32}, {0.095, 64}} {
		m := newMetric(2)
		z := startAt(standardNormal, m, []float64{1, 0}, []float64{0, 1})
		tr := (&mover{target: &chain.FreeDensity{Size: 2}}).newTree()
		for tr.newLeaves < 1<<maxDepth && !tr.push(z.momentum) {
			leapfrog(&z, standardNormal, m, c.epsilon)
		}
		if tr.newLeaves != c.leaves {
			t.Errorf("with steps of %v it turns at leaf %d, not at %d", c.epsilon, tr.newLeaves, c.leaves)
		}
	}
}

// hasTurned is the test of a run of momenta, as Betancourt writes it.
func hasTurned(momenta [][]float64) bool {
	rho := make([]float64, len(momenta[0]))
	for _, r := range momenta {
		floats.Add(rho, r)
	}
	return floats.Dot(rho, momenta[0]) <= 0 || floats.Dot(rho, momenta[len(momenta)-1]) <= 0
}

// buildTree is the recursion of the papers. It returns the number of leaves that it visits.
func buildTree(momenta [][]float64) (visited int, turned bool) {
	if len(momenta) == 1 {
		return 1, false
	}
	half := len(momenta) / 2
	visited, turned = buildTree(momenta[:half])
	if turned {
		return visited, true
	}
	visited, turned = buildTree(momenta[half:])
	if turned {
		return half + visited, true
	}
	return len(momenta), hasTurned(momenta) || hasTurned(momenta[:half+1]) || hasTurned(momenta[half-1:])
}

func TestTheStackStopsWhereTheRecursionDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	stops := map[int]bool{}
	for range 2000 {
		// The momentum turns by angles with heavy tails, so that a subtree of any size may be the first to turn.
		wobble := random.Float64() / 4
		angle := 0.0
		momenta := make([][]float64, 32)
		for i := range momenta {
			angle += wobble * random.NormFloat64() / random.NormFloat64()
			speed := 0.5 + random.Float64()
			momenta[i] = []float64{speed * math.Cos(angle), speed * math.Sin(angle)}
		}

		tr := (&mover{target: &chain.FreeDensity{Size: 2}}).newTree()
		turned := false
		for !turned && tr.newLeaves < len(momenta) {
			turned = tr.push(momenta[tr.newLeaves])
		}

		wantLeaves, wantTurned := buildTree(momenta)
		if tr.newLeaves != wantLeaves || turned != wantTurned {
			t.Fatalf("the stack gives %d, %v, and the recursion %d, %v", tr.newLeaves, turned, wantLeaves, wantTurned)
		}
		stops[wantLeaves] = true
	}
	if len(stops) < 12 {
		t.Errorf("the paths stop at only %d different leaves", len(stops))
	}
}

func TestTheStepSizeSettlesAtTheTargetAcceptance(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, scale := range []float64{0.1, 3} {
		// A path is accepted with the probability exp(−(ε/scale)²).
		want := scale * math.Sqrt(-math.Log(targetAcceptance))
		var s stepSizeTuner
		s.restart(1)
		for path := range 20_000 {
			accepted := 0.0
			if random.Float64() < math.Exp(-s.value*s.value/(scale*scale)) {
				accepted = 1
			}
			s.update(accepted)
			if path >= 10_000 {
				s.addToAverage()
			}
		}
		s.useAverage()

		// The mean acceptance has a standard error of 0.004, which is 1.1% of the step.
		if math.Abs(s.value/want-1) > 0.05 {
			t.Errorf("the step size is %v, want %v", s.value, want)
		}
	}
}

func TestThreeDrawsGiveTheScalesOfANormalTarget(t *testing.T) {
	sigmas := []float64{0.02, 7}
	m := newMetric(2)
	for _, theta := range [][]float64{{1, 1}, {1.001, 0.999}, {1.003, 1.002}} {
		m.observe(theta, []float64{-theta[0] / (sigmas[0] * sigmas[0]), -theta[1] / (sigmas[1] * sigmas[1])})
	}
	leastStretch, changed := m.improve()
	if !changed || !floats.EqualApprox(m.scales, sigmas, 1e-9) || math.Abs(leastStretch-sigmas[0]) > 1e-9 {
		t.Errorf("the scales are %v, and the least stretch %v; want %v", m.scales, leastStretch, sigmas)
	}
}

func TestTheMetricLearnsACorrelation(t *testing.T) {
	const rho = 0.9
	random := rand.New(rand.NewPCG(5, 6))
	m := newMetric(2)
	for range 100_000 { // so many that the ridge, which falls as 1/count, moves the result by 0.2%
		// The draws need not follow the target.
		x := random.NormFloat64()
		y := random.Float64()
		m.observe([]float64{x, y}, []float64{(rho*y - x) / (1 - rho*rho), (rho*x - y) / (1 - rho*rho)})
	}
	m.improve()
	if m.rows == nil {
		t.Fatal("the metric is still diagonal")
	}

	got := []float64{
		floats.Dot(m.rows[0], m.rows[0]),
		floats.Dot(m.rows[0], m.rows[1]),
		floats.Dot(m.rows[1], m.rows[1]),
	}
	if !floats.EqualApprox(got, []float64{1, rho, 1}, 0.01) {
		t.Errorf("A·Aᵀ has the entries %v, which are not the target's covariance", got)
	}
}

func TestCentringRecoversANormalLikelihood(t *testing.T) {
	// One observation 3 with the variance 1/4 is the factor exp(12·x − 4·x²/2).
	want := chain.DataFactor{Precision: 4, Shift: 12}
	c := newCentring(1)
	changed := false
	for i := 0; i < 100 && !changed; i++ {
		x := math.Sin(float64(i))
		changed = c.learn(float64(i)/100, []chain.LevelDraw{{Value: x, Pull: want.Shift - want.Precision*x}})
	}
	got := c.factors[0]
	if math.Abs(got.Precision-want.Precision) > 1e-9 || math.Abs(got.Shift-want.Shift) > 1e-9 {
		t.Errorf("the factor is %+v, want %+v", got, want)
	}
}
