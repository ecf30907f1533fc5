package main

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"log"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/creack/pty"

	"github.com/ospdim/ospdim/assets"
	"github.com/ospdim/ospdim/internal/atomicfile"
	"github.com/ospdim/ospdim/replay"
)

func init() {
	comparisons["reading"] = comparison{about: "20 min of 64-channel EDF at 1 kHz to trials on 22 channels: read, resample, filter, cut",
		run: func() error { return withEDF(20*60, raceReading) }}
	comparisons["long"] = comparison{about: "the dashboard's first frame and first signal, and peak memory, on 2 h of 64-channel EDF at 1 kHz (920 MB)",
		run: func() error { return withEDF(2*3600, timeFirstFrame) }, slow: true}
}

func raceReading(path string, spec replay.Spec) error {
	cutAll := func() error {
		in, err := replay.Open(replay.Group{Files: []string{path}}, replay.Options{})
		if err != nil {
			return err
		}
		defer in.Close()
		s, err := in.Cut(spec)
		for i := 0; err == nil && i < len(s.Cues()); i++ {
			var t replay.Trial
			if t, err = s.Trial(i); t.Rejected != "" {
				return fmt.Errorf("trial %d was not cut: %s", i, t.Rejected)
			}
		}
		return err
	}
	channels := strings.Join(spec.Channels, ",")
	return race("file", python("MNE, resampling", "bench/reading.py", "resample", path, channels),
		python("MNE, decimating", "bench/reading.py", "decimate", path, channels),
		local("ospdim", 1, func() {
			if err := cutAll(); err != nil {
				log.Fatal(err)
			}
		}))
}

func timeFirstFrame(path string, _ replay.Spec) error {
	program, err := build(".", ".", filepath.Dir(path))
	if err != nil {
		return err
	}
	for _, ratio := range []string{"1", "0.2"} {
		fmt.Printf("  --ratio %s\n", ratio)
		for _, goal := range []struct{ name, text, speed string }{
			{"first frame", "Stream", "1"}, {"first signal", "C3", "1"}, {"whole file", "ended", "max"},
		} {
			var wall, cpu []time.Duration
			peak := 0
			for range *rounds {
				cmd := exec.Command(program, "replay", path, "--ratio", ratio, "--speed", goal.speed)
				took, kB, err := untilShown(cmd, goal.text)
				if err != nil {
					return err
				}
				wall, cpu, peak = append(wall, took), append(cpu, cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime()), max(peak, kB)
			}
			fmt.Printf("    %-13s %5.2f s, %5.2f s of CPU, peak memory %d MB\n", goal.name, slices.Min(wall).Seconds(), slices.Min(cpu).Seconds(), peak*1024/1e6)
		}
	}
	return nil
}

var peakMemory = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)

// untilShown runs cmd on a terminal until it prints text, and returns how long
// that took and its peak memory, which is 0 where Linux's /proc is absent.
func untilShown(cmd *exec.Cmd, text string) (took time.Duration, kB int, err error) {
	cmd.Env = append(os.Environ(), "TERM=xterm-256color")
	start := time.Now()
	terminal, err := pty.StartWithSize(cmd, &pty.Winsize{Cols: 120, Rows: 36})
	if err != nil {
		return 0, 0, err
	}
	defer func() { _, _, _ = cmd.Process.Kill(), terminal.Close(), cmd.Wait() }()
	defer time.AfterFunc(5*time.Minute, func() { _ = cmd.Process.Kill() }).Stop()
	var shown []byte
	for piece := make([]byte, 1<<16); !bytes.Contains(shown, []byte(text)); {
		n, err := terminal.Read(piece)
		if err != nil {
			return 0, 0, fmt.Errorf("the replay never showed %q: %w", text, err)
		}
		shown = append(shown[max(len(shown)-len(text), 0):], piece[:n]...)
	}
	took = time.Since(start)
	status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", cmd.Process.Pid))
	if m := peakMemory.FindSubmatch(status); m != nil {
		kB, _ = strconv.Atoi(string(m[1]))
	}
	return took, kB, nil
}

// withEDF calls use with a temporary EDF+ file of noise, which has a cue every
// 8 s, and with what the built-in model takes.
func withEDF(seconds int, use func(path string, spec replay.Spec) error) error {
	m, err := assets.Named("eegmmidb-22")
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "ospdim-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "noise.edf")
	if err := atomicfile.Write(path, func(w io.Writer) error { return writeNoise(w, m.Channels, seconds) }); err != nil {
		return err
	}
	return use(path, m.Spec())
}

func writeNoise(w io.Writer, used []string, seconds int) error {
	const channels, rate, noteBytes = 64, 1000, 60
	header := fmt.Sprintf("%-8d%-80s%-80s01.01.8500.00.00%-8d%-44s%-8d%-8d%-4d",
		0, "X X X X", "Startdate X X X X", 256*(channels+2), "EDF+C", seconds, 1, channels+1)
	for i := range channels {
		name := fmt.Sprint("E", i)
		if i%3 == 0 { // spread out, as in a real cap
			name = used[i/3]
		}
		header += fmt.Sprintf("%-16s", name)
	}
	header += fmt.Sprintf("%-16s", "EDF Annotations")
	for _, field := range [][3]any{{80, "", ""}, {8, "uV", ""}, {8, -3276.8, -1}, {8, 3276.7, 1}, {8, -32768, -32768}, {8, 32767, 32767}, {80, "", ""}, {8, rate, noteBytes / 2}, {32, "", ""}} {
		header += strings.Repeat(fmt.Sprintf("%-*v", field[0], field[1]), channels) + fmt.Sprintf("%-*v", field[0], field[2])
	}
	random := rand.New(rand.NewPCG(1, 2))
	var noise []byte
	for range 1 << 20 {
		noise = binary.LittleEndian.AppendUint16(noise, uint16(int16(200*random.NormFloat64())))
	}
	_, err := io.WriteString(w, header)
	for second := 0; second < seconds && err == nil; second++ {
		notes := make([]byte, noteBytes)
		n := copy(notes, fmt.Sprintf("+%d\x14\x14\x00", second))
		if second%8 == 2 {
			copy(notes[n:], fmt.Sprintf("+%d\x14%d\x14", second, 769+second/8%2))
		}
		_, err = fmt.Fprintf(w, "%s%s", noise[2*random.IntN(1<<19):][:2*channels*rate], notes)
	}
	return err
}
