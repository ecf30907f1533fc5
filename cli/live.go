package cli

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/assets"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay/lsl"
)

type liveFlags struct {
	runFlags
	hosts     []string
	wait, hop float64
	list      bool
}

func liveCommand() *cobra.Command {
	var f liveFlags
	cmd := &cobra.Command{
		Use:   "live",
		Short: "Decode a Lab Streaming Layer stream as it arrives",
		Long: `Decode EEG and markers from Lab Streaming Layer as they arrive, on the dashboard.
It looks on this machine only, unless given --host or --lan. Without markers it decodes
sliding windows. It always keeps a log, and carries on if the terminal goes away.`,
		Example: `  ospdim live
  ospdim live --host eeg-pc --events 1=left_hand,2=right_hand --outlet
  ospdim live --resume night.jsonl`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.add(cmd, true)
	flags := cmd.Flags()
	flags.BoolVar(&f.list, "list", false, "list the streams and exit")
	flags.StringSliceVar(&f.hosts, "host", nil, "also look on these `machines`")
	flags.Float64Var(&f.wait, "wait", 5, "`seconds` to wait for the stream to appear")
	flags.Float64Var(&f.hop, "hop", 1, "`seconds` between windows when there are no markers")
	flags.Lookup("log").Usage += " (default: one in your state folder)"
	flags.Lookup("sfreq").Hidden, flags.Lookup("labels").Hidden, flags.Lookup("axes").Hidden = true, true, true
	return cmd
}

func (f *liveFlags) check(cmd *cobra.Command) error {
	for _, s := range engine.Table() {
		if s.Playlist && cmd.Flags().Changed(s.Name) {
			return usagef("--%s is for replays: in a live run the person decides which trials come", s.Name)
		}
	}
	switch {
	case cmd.Flags().Changed("sfreq") || cmd.Flags().Changed("labels"):
		return usagef("--sfreq and --labels are for files: a stream states its rate, and its markers give the labels")
	case !(f.wait >= 0 && f.wait <= 1e9):
		return usagef("--wait cannot be %g; give seconds from 0", f.wait)
	case !(f.hop >= 0.1 && f.hop <= 30):
		return usagef("--hop cannot be %g; give 0.1 to 30 seconds", f.hop)
	}
	return f.input.check(nil)
}

func (f *liveFlags) run(cmd *cobra.Command) error {
	if err := f.check(cmd); err != nil {
		return err
	}
	if f.list {
		return f.listStreams(cmd)
	}
	r, err := f.begin(cmd, nil)
	if err != nil {
		return err
	}
	defer r.close()
	c, o := &r.config, &r.origin
	if c.Resume && !c.Past.Start.Input.Live {
		return fmt.Errorf("%s is the log of a replay; continue it with: ospdim replay --resume %s", f.resume, shellWord(f.resume))
	}
	if c.Resume {
		o.Events = cmp.Or(c.Past.Events, o.Events)
	}
	if o.Hop == 0 || cmd.Flags().Changed("hop") {
		o.Hop = f.hop
	}
	if f.hosts != nil {
		o.Hosts = f.hosts
	}
	for _, m := range adapt.Methods() { // before the wait for a stream
		if !m.Causal && r.uses(m.Name) {
			return usagef("--method %s looks ahead, which a live stream does not allow; use it in a replay", m.Name)
		}
	}
	m, err := o.named()
	if err != nil {
		return err
	}

	ctx, stop := context.WithCancel(cmd.Context())
	defer stop()
	if r.scope, err = lslScope(cmd, o.Hosts, o.LAN); err != nil {
		return err
	}
	source, chosen, err := f.find(cmd, r)
	if err != nil {
		return err
	}
	if m, err = liveModel(m, source); err != nil {
		sayNextTime(cmd, chosen)
		return fmt.Errorf("stream %q: %w", source.Signal.Name, err)
	}
	if err := o.check(m); err != nil {
		return err
	}
	r.setModel(cmd, m)
	spec := o.spec(m)
	c.Preprocessing, c.Speed = spec.Preprocessing, 1
	c.Input = engine.Input{Name: source.Signal.Name, Channels: spec.Channels, Simulated: source.Signal.Simulated}
	if o.Stream = cmp.Or(o.Stream, source.Signal.Name); !source.Cued() {
		c.Input.Unlabelled = "there is no marker stream, so sliding windows are decoded"
	}
	if r.logPath == "" {
		if r.logPath, err = defaultLogPath(); err != nil {
			return err
		}
	}
	if c.Live, err = source.Start(ctx, spec, o.Hop); err != nil {
		return err
	}
	say := func(format string, args ...any) {
		fmt.Fprintln(cmd.ErrOrStderr(), plain.Text(fmt.Sprintf(format, args...)))
	}
	for _, s := range source.Streams {
		say("Found %s", s)
	}
	markers := "no markers"
	if names := source.MarkerSources(); names != nil {
		markers = "the markers " + plain.List(names)
	}
	say("Decoding %q with %s and the model %s", source.Signal.Name, markers, m.Name)
	say("Log: %s", r.logPath)
	events := ""
	c.SetEvents = func(rules string) error {
		err := source.SetEvents(rules)
		if err == nil {
			events = rules
		}
		return err
	}
	if err = f.play(cmd, r); events != "" {
		chosen = append(chosen, option.Try("events", events))
	}
	sayNextTime(cmd, chosen)
	return err
}

// liveModel checks a named model against the stream, or chooses a built-in one.
func liveModel(m *model.Model, source *lsl.Source) (*model.Model, error) {
	names, err := source.ChannelNames()
	if err != nil {
		return nil, err
	}
	names = slices.DeleteFunc(names, func(name string) bool { return name == "" })
	if m != nil {
		return m, m.CheckInput(false, len(names))
	}
	return assets.ChooseForChannels(source.Signal.Name+" "+source.Signal.SourceID, names)
}

func (f *liveFlags) listStreams(cmd *cobra.Command) error {
	scope, err := lslScope(cmd, f.hosts, f.lan)
	if err != nil {
		return err
	}
	streams, err := lsl.List(cmd.Context(), scope)
	for _, s := range streams {
		fmt.Fprintf(cmd.OutOrStdout(), "%s, source id %q\n", s, s.SourceID)
	}
	return err
}
