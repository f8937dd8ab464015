package settle_test

import (
	"strings"
	"testing"

	"github.com/mcrun/mcrun/internal/dev/runtest"
	"github.com/mcrun/mcrun/internal/study/settle"
	"github.com/mcrun/mcrun/internal/trial"
	"github.com/mcrun/mcrun/pkg/run"
)

const withAnchors = `n = 4096
replicates = 8
estimate = "var(x)"
target = { x = "normal(100, 1)" }
histogram = { of = "x", method = "plain", draws = 100 }
`

func TestSettlingChangesNeitherTheExperimentNorItsJobs(t *testing.T) {
	e := runtest.Open(runtest.Load(t, `n = 256
plain = false
method = "auto"
integrand = "exp(u)"
target = { u = "uniform()" }
histogram = { of = "u", method = "auto" }`))
	standIn := e.Points[0].Methods[0]
	phase := settle.New(e, trial.OneWorker{})
	stated := phase.Jobs()
	chosen, err := phase.Choose(t.Context(), stated)
	if err != nil {
		t.Fatal(err)
	}
	err = phase.Figures(t.Context())
	if err != nil {
		t.Fatal(err)
	}

	winner := chosen[0].Method
	if winner.IsAuto || chosen[0].Choice == nil || stated[0].Method != standIn || stated[0].Choice != nil {
		t.Errorf("the stated job is %+v, and the chosen one %+v", stated[0], chosen[0])
	}
	if phase.Experiment().Points[0].Histograms[0].Sampler != winner.Sampler {
		t.Error("the histogram does not have the draws of the job's winner")
	}
	if e.Points[0].Histograms[0].Sampler != standIn.Sampler {
		t.Error("the loaded experiment has been changed")
	}
}

func TestAFigureTakesTheAnchorsOfItsJob(t *testing.T) {
	e := runtest.Open(runtest.Load(t, withAnchors))
	compilations := runtest.CountCompilations(e.Points[0].Methods[0])
	phase := settle.New(e, trial.OneWorker{})
	runners, err := phase.Prepare(t.Context(), phase.Jobs())
	if err != nil {
		t.Fatal(err)
	}
	forJob := compilations.Load()
	err = phase.Figures(t.Context())
	if err != nil {
		t.Fatal(err)
	}

	shared := phase.Experiment().Points[0].Histograms[0].Sampler == runners[0].Sampler()
	if forJob == 0 || compilations.Load() != forJob || !shared {
		t.Errorf("the job has taken %d compilations, and with the figure there are %d", forJob, compilations.Load())
	}
}

func TestStoredTrialsNeedNoPilots(t *testing.T) {
	withoutFigure, _, _ := strings.Cut(withAnchors, "histogram")
	experiment := runtest.Load(t, withoutFigure)
	compilations := runtest.CountCompilations(runtest.Open(experiment).Points[0].Methods[0])
	options := run.Options{Folder: t.TempDir(), Resume: true, Workers: 1}

	var counts []int64
	for range 2 {
		_, err := run.Experiment(t.Context(), experiment, options)
		if err != nil {
			t.Fatal(err)
		}
		counts = append(counts, compilations.Swap(0))
	}
	// The second run compiles the method as it was run. Either may compile it once more, to time a longer trial.
	if counts[0] < 3 || counts[1] > 2 {
		t.Errorf("the first run has compiled the method %d times, and the resumed one %d times", counts[0], counts[1])
	}
}
