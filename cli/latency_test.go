//go:build unix

package cli

import (
	"crypto/rand"
	"slices"
	"testing"
	"time"

	"github.com/ospdim/ospdim/assets"
	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/replay/lsl"
)

// BenchmarkLiveLatency times the real binary from the push of the sample that
// completes a trial to the arrival of its decision, both over LSL. The stream
// is at the model's rate, so the resampler adds no delay.
func BenchmarkLiveLatency(b *testing.B) {
	demo, _ := assets.Demo(replay.Options{})
	sitting, err := demo.Cut(replay.Spec{Preprocessing: replay.DefaultPreprocessing()})
	if err != nil {
		b.Fatal(err)
	}
	rate, chunks, _ := sitting.Raw()
	name := "test-" + rand.Text()
	info := lsl.Info{Name: name, Type: "EEG", Rate: 256, Format: "float32", Simulated: true}
	for _, c := range sitting.Channels() {
		info.Channels = append(info.Channels, lsl.Channel{Label: c, Unit: "uV"})
	}
	var signal [][]float64
	for chunk, err := range chunks {
		if err != nil {
			b.Fatal(err)
		}
		if signal = append(signal, chunk.Samples...); len(signal) > int(60*rate) {
			break
		}
	}
	cues, err := lsl.NewOutlet(lsl.Info{Name: name + "-markers", Type: "Markers", Format: "string", Channels: make([]lsl.Channel, 1)}, false)
	if err != nil {
		b.Fatal(err)
	}
	defer cues.Close()
	amplifier, err := lsl.NewOutlet(info, false)
	if err != nil {
		b.Fatal(err)
	}
	defer amplifier.Close()
	started(b, ospdim(b, "live", "--stream", name, "--outlet="+name+"-out", "--reject", "0"))
	decisions, sent := inletOf(b, name+"-out"), 0
	amplifier.AwaitConsumer(b.Context())
	push := func(n int) {
		for ; n > 0; n, sent = n-1, sent+1 {
			amplifier.Push(lsl.Sample{Stamp: float64(sent) / 256, Values: signal[sent%len(signal)]})
		}
	}

	var millis []float64
	for b.Loop() {
		cues.Push(lsl.Sample{Stamp: float64(sent)/256 + 2, Texts: []string{"left_hand"}})
		push(5.5*256 - 1)
		time.Sleep(50 * time.Millisecond) // in real time those would have come long ago
		began := time.Now()
		push(1)
		if _, err := decisions.Pull(); err != nil {
			b.Fatal(err)
		}
		millis = append(millis, time.Since(began).Seconds()*1e3)
	}
	slices.Sort(millis)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(millis[len(millis)/2], "median-ms")
	b.ReportMetric(millis[len(millis)*99/100], "p99-ms")
}
