package engine

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/replay"
)

func TestASilentSenderIsTroubleUntilItReturns(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		items := make(chan replay.Item)
		go func() {
			defer close(items)
			for i, pause := range []time.Duration{0, time.Second, time.Second, time.Second, time.Minute} {
				time.Sleep(pause)
				items <- replay.Item{Time: float64(i), Signal: mat.NewDense(3, 256, nil)}
			}
		}()
		c := Config{Model: lateral(), Settings: Defaults(), Live: items, Watched: true, Input: Input{Channels: lateral().Channels}}
		var told []string
		for _, s := range only[Status](play(t, c, nil)) {
			told = append(told, strings.Join(s.Trouble, ""))
		}
		if got := strings.Join(told, "|"); got != "|no signal is arriving: waiting for the sender||" {
			t.Errorf("the statuses say %q", got)
		}
	})
}

func TestAClassThatIsNeverChosenIsTrouble(t *testing.T) {
	e := &Engine{config: Config{Model: lateral()}}
	e.config.Model.Classes = []string{"left_hand", "right_hand", "feet"}
	for i := range 3 * ignoredCues {
		if trouble := e.trouble(e.config.Model.Classes); trouble != nil {
			t.Fatalf("before trial %d: %v", i, trouble)
		}
		p := make([]float64, 3)
		p[i%2] = 1
		e.symptoms.note(Trial{Prediction: e.config.Model.Classes[i%2], Probabilities: p}, i%3)
	}
	if trouble := e.trouble(e.config.Model.Classes); len(trouble) != 1 || !strings.Contains(trouble[0], "none has been feet") {
		t.Errorf("trouble %v", trouble)
	}
}
