package interrupt

import (
	"context"
	"errors"
	"testing"
	"testing/synctest"
	"time"
)

// The clock in these tests is that of synctest, so they take no time.
const untilInterrupt = time.Hour

// answer is what the work returns.
const answer = 7

// awaitWorkOf awaits some work that takes a fixed time, whether it is interrupted or not.
func awaitWorkOf(t *testing.T, takes time.Duration) (int, error) {
	ctx, cancel := context.WithTimeout(t.Context(), untilInterrupt)
	defer cancel()
	return Await(ctx, func() (int, error) {
		time.Sleep(takes)
		return answer, nil
	})
}

func TestWorkThatEndsWithinTheGraceIsAwaited(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		got, err := awaitWorkOf(t, untilInterrupt+Grace/2)
		if got != answer || err != nil {
			t.Errorf("got %d, %v, want %d and no error", got, err, answer)
		}
	})
}

func TestWorkThatDoesNotStopIsLeftBehind(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		got, err := awaitWorkOf(t, untilInterrupt+2*Grace)
		if got == answer || !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("got %d, %v, want no answer and %v", got, err, context.DeadlineExceeded)
		}
		time.Sleep(2 * Grace) // synctest demands that the work end before the test does
	})
}

func TestAPanicReachesTheCaller(t *testing.T) {
	defer func() {
		recovered := recover()
		if recovered != "fault" {
			t.Errorf("recovered %v, want the work's own panic", recovered)
		}
	}()
	_, _ = Await(t.Context(), func() (int, error) { panic("fault") })
}
