//go:build unix

package cli

import (
	"crypto/rand"
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/ospdim/ospdim/replay/lsl"
	"github.com/ospdim/ospdim/replay/sim"
)

// BenchmarkFeedbackLatency times the real binary from the push of the last sample
// that a window needs, which includes those that the resampler waits for, to the
// arrival of its probabilities. Samples come in real time, 32 chunks a second,
// with a cue every 6 s, so trials and the signal check compete as they would.
func BenchmarkFeedbackLatency(b *testing.B) {
	b.Run("22x256Hz", func(b *testing.B) { feedbackLatency(b, 22, 256, 0) })
	b.Run("64x1000Hz", func(b *testing.B) { feedbackLatency(b, 64, 1000, 40) })
}

func feedbackLatency(b *testing.B, channels int, rate float64, lookAhead int) {
	person, name := sim.NewPerson(1, 2, 10), "test-"+rand.Text()
	names, _, length := person.Describe()
	info := lsl.Info{Name: name, Type: "EEG", Rate: rate, Format: "float32", Simulated: true}
	rows, sources := make([][]float64, channels), make([]int, channels)
	for i := range channels {
		if i == len(names) {
			names = append(names, fmt.Sprint("E", i))
		}
		rows[i], sources[i], info.Channels = make([]float64, length), i%22, append(info.Channels, lsl.Channel{Label: names[i], Unit: "uV"})
	}
	_ = person.Read(rows, sources, 0)
	outlet := func(info lsl.Info) *lsl.Outlet {
		o, err := lsl.NewOutlet(info, false)
		if err != nil {
			b.Fatal(err)
		}
		b.Cleanup(o.Close)
		return o
	}
	cues, amplifier := outlet(lsl.Info{Name: name + "-markers", Type: "Markers", Format: "string", Channels: make([]lsl.Channel, 1)}), outlet(info)
	started(b, ospdim(b, "live", "--stream", name, "--markers", name+"-markers", "--feedback", "--outlet="+name+"-out", "--reject", "0"))
	feedback, sent := inletOf(b, name+"-out-feedback"), 0
	amplifier.AwaitConsumer(b.Context())

	began := time.Now()
	pushUpTo := func(count int) time.Time {
		var chunk []lsl.Sample
		for ; sent < count; sent++ {
			chunk = append(chunk, lsl.Sample{Stamp: float64(sent) / rate})
			for _, row := range rows {
				chunk[len(chunk)-1].Values = append(chunk[len(chunk)-1].Values, row[sent%length])
			}
		}
		time.Sleep(time.Until(began.Add(time.Duration(float64(count) / rate * float64(time.Second)))))
		at := time.Now()
		amplifier.Push(chunk...)
		return at
	}
	var millis []float64
	for step := 16; b.Loop(); step++ { // the first window ends at 2 s
		needed := int(math.Floor(float64(32*step-1)*rate/256)) + 1 + lookAhead
		if step%48 == 24 {
			cues.Push(lsl.Sample{Stamp: float64(step) / 8, Texts: []string{[]string{"left_hand", "right_hand"}[step/48%2]}})
		}
		for chunks := 3; chunks > 0; chunks-- {
			pushUpTo(needed - chunks*int(rate/32))
		}
		pushed := pushUpTo(needed)
		if samples, err := feedback.Pull(); len(samples) != 1 {
			b.Fatalf("%d samples of feedback: %v", len(samples), err)
		}
		millis = append(millis, time.Since(pushed).Seconds()*1e3)
	}
	slices.Sort(millis)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(millis[len(millis)/2], "median-ms")
	b.ReportMetric(millis[len(millis)*99/100], "p99-ms")
}
