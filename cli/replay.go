package cli

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/assets"
	"github.com/ospdim/ospdim/engine"
)

type replayFlags struct {
	runFlags
	speed, outletEEG string
}

func replayCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "replay [PATH...]",
		Short: "Play one person's recordings through the decoder",
		Long: `Play one person's files or folder through the decoder, on the dashboard. Without a
path it plays the simulated demo; given a log, it repeats that run, keypresses included.
A folder of several people opens their list, and a what-if map over all of them.

Without a terminal, or with --json, it prints the events as JSON Lines and runs flat out.
A setting that has a key also takes a schedule: --ratio 1,0.1@60 shifts at trial 60.`,
		Example: `  ospdim replay data/S007 --ratio 0.2
  ospdim replay data --ratio 0.2
  ospdim replay S01.vhdr --events "S  1=left_hand,S  2=right_hand" --log run.jsonl
  ospdim replay --ratio 1,0.1@60 --json | tail -n 1`,
	}
	new(replayFlags).add(cmd)
	return cmd
}

func (f *replayFlags) add(cmd *cobra.Command) {
	f.runFlags.add(cmd, false)
	cmd.Flags().StringVar(&f.speed, "speed", "", "`pace`: 1 is real time, or max (default: 1 on the dashboard, else max)")
	optionalName(cmd, &f.outletEEG, "outlet-eeg", "ospdim-replay", "instead of decoding it, publish the recording as LSL EEG and markers of this `name`")
	cmd.RunE = f.run
}

func (f *replayFlags) run(cmd *cobra.Command, paths []string) error {
	if f.outletEEG != "" {
		return f.rehearse(cmd, paths)
	}
	r, err := f.begin(cmd, paths)
	if err != nil {
		return err
	}
	defer r.close()
	c := &r.config
	if r.dashboard {
		if c.Speed = 1; c.Resume {
			c.Speed = cmp.Or(c.Past.Speed, 1)
		}
	}
	if c.Speed, err = parseSpeed(f.speed, c.Speed); err != nil {
		return err
	}
	if c.Past != nil && c.Past.Start.Input.Live {
		if c.Resume {
			return fmt.Errorf("%s is the log of a live run; continue it with: ospdim live --resume %s", f.resume, shellWord(f.resume))
		}
		c.Input = c.Past.Start.Input
		if c.Model, err = r.origin.named(); err != nil {
			return err
		}
		c.Preprocessing = r.origin.spec(c.Model).Preprocessing
		return f.play(cmd, r)
	}

	if people := r.people(); people != nil {
		return f.browse(cmd, r, people)
	}
	m, sittings, closeInput, err := r.origin.open(r.origin.Paths)
	if err != nil {
		return err
	}
	defer closeInput()
	c.Sittings = sittings
	r.setModel(cmd, m)
	if len(r.origin.Paths) == 0 && c.Past == nil {
		r.stageDemo(!cmd.Flags().Changed("ratio"))
	}
	if !r.dashboard {
		c.LeadIn = 0
	}
	return f.play(cmd, r)
}

// stageDemo opens the demo part of the way in. With shift, it starts balanced and
// opens some way after the shift to imbalance, when the methods have drawn apart.
func (r *run) stageDemo(shift bool) {
	const afterShift = 50 // trials
	c := &r.config
	c.LeadIn = assets.DemoPlayed
	r.defaults.Ratio = 0 // leaving --ratio out means the shift, so a command to repeat the run always gives it
	if shift {
		c.Schedule = append(c.Schedule, engine.Change{Index: assets.DemoPlayed, Name: "ratio", Value: assets.DemoRatio})
		c.LeadIn += afterShift
	}
}

// parseSpeed reads --speed, in which 0 stands for flat out.
func parseSpeed(text string, unset float64) (float64, error) {
	switch strings.ToLower(text) {
	case "":
		return unset, nil
	case "max":
		return 0, nil
	}
	speed, err := strconv.ParseFloat(strings.TrimRight(text, "xX×"), 64)
	if err != nil || !(speed >= 0.01 && speed <= 1e6) {
		return 0, usagef("--speed cannot be %q; give a number from 0.01 (1 is real time), or max", text)
	}
	return speed, nil
}
