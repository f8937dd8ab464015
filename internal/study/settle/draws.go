package settle

import (
	"context"

	"github.com/mcrun/mcrun/internal/model"
)

// Figures gives each histogram and plot of the phase's experiment the draws of the method that it names.
func (p *Phase) Figures(ctx context.Context) error {
	var named []*model.Draws
	for _, point := range p.experiment.Points {
		for i := range point.Histograms {
			named = append(named, &point.Histograms[i].Draws)
		}
		for i := range point.Plots {
			named = append(named, &point.Plots[i].Draws)
			for k := range point.Plots[i].Chains {
				named = append(named, &point.Plots[i].Chains[k])
			}
		}
	}

	for _, draws := range named {
		if draws.Of == nil { // plain sampling, which needs nothing settled
			continue
		}
		settled, err := p.Draws(ctx, draws.Of)
		if err != nil {
			return err
		}
		draws.Sampler = settled.Sampler
		draws.Traits = settled.Traits
	}
	return nil
}

// Draws returns those that stand for a method: the draws of its job at the largest budget, once that is settled.
func (p *Phase) Draws(ctx context.Context, m *model.Method) (model.Draws, error) {
	job := Job{Job: m.Jobs[len(m.Jobs)-1], Method: m}
	if m.IsAuto {
		choice, err := p.choiceFor(ctx, job)
		if err != nil {
			return model.Draws{}, err
		}
		job = Job{Job: choice.Jobs[0], Method: choice.Method}
	}

	runners, err := p.Prepare(ctx, []Job{job})
	if err != nil {
		return model.Draws{}, err
	}
	return model.Draws{Method: m.Name, Sampler: runners[0].Sampler(), Traits: job.Method.Traits, Of: m}, nil
}
