package interrupt

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

func TestWorkThatDoesNotStopIsLeftBehind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		for takes, want := range map[time.Duration]error{time.Hour + Grace/2: nil, time.Hour + 2*Grace: context.DeadlineExceeded} {
			ctx, cancel := context.WithTimeout(t.Context(), time.Hour)
			got, err := Await(ctx, func() (int, error) {
				time.Sleep(takes)
				return 7, nil
			})
			cancel()
			if !errors.Is(err, want) || (got == 7) != (want == nil) {
				t.Errorf("work of %v gives %d, %v", takes, got, err)
			}
			time.Sleep(time.Second)
		}
	})
}

func TestAPanicReachesTheCaller(t *testing.T) {
	defer func() {
		recovered := recover()
		if recovered != "fault" {
			t.Errorf("recovered %v", recovered)
		}
	}()
	_, _ = Await(t.Context(), func() (int, error) { panic("fault") })
}
