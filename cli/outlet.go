package cli

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/cli/internal/progress"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/replay/lsl"
)

// optionalName declares a flag that may stand alone or be given as --flag=NAME.
func optionalName(cmd *cobra.Command, dst *string, flag, alone, usage string) {
	cmd.Flags().StringVar(dst, flag, "", usage)
	cmd.Flags().Lookup(flag).NoOptDefVal = alone
}

// publishDecisions opens the outlet of --outlet, if it is asked for. Each sample
// is a decision, as a class index from 0, and then each class's probability.
func (r *run) publishDecisions() (closeOutlet func(), err error) {
	name, classes := r.origin.Outlet, r.config.Model.Classes
	if name == "" {
		return func() {}, nil
	}
	info := lsl.Info{
		Name: name, Type: lsl.DecisionType, Format: "double64", SourceID: name + "-decisions",
		Channels: []lsl.Channel{{Label: "decision"}}, Simulated: r.config.Input.Simulated,
	}
	for _, class := range classes {
		info.Channels = append(info.Channels, lsl.Channel{Label: class, Unit: "probability"})
	}
	outlet, err := lsl.NewOutlet(info, r.origin.LAN)
	if err != nil {
		return nil, err
	}
	r.tap = func(event engine.Event) {
		if t, ok := event.(engine.Trial); ok {
			decision := float64(slices.Index(classes, t.Prediction))
			outlet.Push(lsl.Sample{Stamp: lsl.Now(), Values: append([]float64{decision}, t.Probabilities...)})
		}
	}
	return outlet.Close, nil
}

// rehearse publishes recordings for `ospdim live`, or any LSL program, to take.
func (f *replayFlags) rehearse(cmd *cobra.Command, paths []string) error {
	unused := []string{"log", "resume", "outlet", engine.BiasReset}
	for _, s := range engine.Table() {
		unused = append(unused, s.Name)
	}
	if i := slices.IndexFunc(unused, cmd.Flags().Changed); i >= 0 {
		return usagef("--%s has no part in --outlet-eeg, which sends the recording as it is and decodes nothing", unused[i])
	}
	speed, err := parseSpeed(f.speed, 1)
	if err != nil {
		return err
	}
	m, err := f.input.named()
	if err != nil {
		return err
	}
	inputs, closeInput, err := f.input.inputs(paths)
	if err != nil {
		return err
	}
	defer closeInput()
	sittings, err := f.input.cut(inputs, m)
	if err != nil {
		return err
	}
	for _, s := range sittings {
		for _, w := range s.Warnings() {
			warn(cmd, w)
		}
	}
	rehearsal, err := lsl.NewRehearsal(f.outletEEG, sittings, f.lan)
	if err != nil {
		return err
	}
	defer rehearsal.Close()
	name := sittings[0].Name()
	if sittings[0].Simulated() {
		name += " (simulated)"
	}
	fmt.Fprintln(cmd.ErrOrStderr(), plain.Text(fmt.Sprintf("Publishing %s as the LSL stream %q. It starts when something connects, such as: ospdim live", name, f.outletEEG)))
	bar := progress.New(cmd.ErrOrStderr(), "Sending")
	defer bar.Done()
	if err = rehearsal.Play(cmd.Context(), replay.NewPacer(nil, speed), func(done float64) { bar.Set(done, name) }); cmd.Context().Err() != nil {
		return nil
	}
	return err
}
