package status

import (
	"time"

	"golang.org/x/sync/singleflight"
)

const (
	restPerWork = 9                // so the work takes a tenth of the time
	maxRest     = 20 * time.Second // which assent doctor can wait out
)

// pacer bounds costly work that anyone may ask for. Callers that overlap share one run, and a rest follows each run.
// It makes a caller wait rather than refuse it, so that nobody can keep the owner from an answer.
type pacer struct {
	runs       singleflight.Group
	restsUntil time.Time // used only within a run
}

func (p *pacer) run(work func() error) error {
	_, err, _ := p.runs.Do("", func() (any, error) {
		time.Sleep(time.Until(p.restsUntil))
		began := time.Now()
		err := work()
		p.restsUntil = time.Now().Add(min(restPerWork*time.Since(began), maxRest))
		return nil, err
	})
	return err
}
