package cli

import (
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay/lsl"
)

// runFlags are what replay and live have in common.
type runFlags struct {
	input    inputFlags
	settings settingFlags
	screenFlags
	log, resume, outlet string
	lan, feedback       bool
	deciding            []string // the names of the flags that decide predictions, which a log has already
}

func (f *runFlags) add(cmd *cobra.Command, live bool) {
	cmd.Flags().SortFlags = false
	f.settings.add(cmd, live)
	f.input.add(cmd)
	cmd.Flags().VisitAll(func(flag *pflag.Flag) { f.deciding = append(f.deciding, flag.Name) })
	f.screenFlags.add(cmd)
	cmd.Flags().StringVar(&f.log, "log", "", "append every event to this new `file`")
	cmd.Flags().StringVar(&f.resume, "resume", "", "go on from where this `log` ends, and append to it")
	cmd.Flags().BoolVar(&f.feedback, "feedback", false, "also give the probabilities of the last 2 s, eight times a second, as a moving bar")
	optionalName(cmd, &f.outlet, "outlet", "ospdim", "publish decisions and probabilities as an LSL stream of this `name`")
	cmd.Flags().BoolVar(&f.lan, "lan", false, "use LSL on the local network, not on this machine alone")
	cmd.MarkFlagsMutuallyExclusive("log", "resume")
}

// origin is what it takes to open a run's input again. It is kept in the log.
type origin struct {
	Paths []string `json:"paths,omitempty"`
	inputFlags
	Outlet string   `json:"outlet,omitempty"`
	LAN    bool     `json:"lan,omitempty"`
	Hosts  []string `json:"hosts,omitempty"`
	Hop    float64  `json:"hop,omitempty"`
}

// run is one run of the engine, as it is being set up.
type run struct {
	config    engine.Config
	origin    origin
	defaults  engine.Settings // what this input is played with when no flag is given
	dashboard bool
	log       *engine.Log
	logPath   string
	repeats   string             // the log that this run repeats
	tap       func(engine.Event) // sees each event first, if set
	scope     lsl.Scope          // once LSL is in use
}

// begin takes the settings and the input's whereabouts from the flags, or from a log.
func (f *runFlags) begin(cmd *cobra.Command, paths []string) (r *run, err error) {
	r = &run{
		origin: origin{Paths: paths, inputFlags: f.input, Outlet: f.outlet, LAN: f.lan}, defaults: engine.Defaults(),
		dashboard: f.wantsDashboard(cmd), logPath: f.log,
	}
	if _, err := f.look(); err != nil {
		return nil, err
	}
	c := &r.config
	c.Feedback, r.origin.Feedback = f.feedback, f.feedback
	if len(paths) == 1 && engine.IsLog(paths[0]) {
		r.repeats = paths[0]
	}
	if f.resume == "" && r.repeats == "" {
		c.Settings, c.Schedule, err = f.settings.parse()
		if f.input.Model == "" && slices.ContainsFunc(adapt.Methods(), func(m adapt.Method) bool { return m.Signal && r.uses(m.Name) }) {
			r.origin.Model = model.Conformer // the built-in one
		}
		return r, err
	}
	if i := slices.IndexFunc(f.deciding, cmd.Flags().Changed); i >= 0 {
		return nil, usagef("--%s cannot be given with a log, which holds the run's settings", f.deciding[i])
	}
	switch {
	case f.resume == "":
		c.Past, err = engine.ReadLog(r.repeats)
	case len(paths) > 0:
		err = usagef("--resume needs no path: the log names its input")
	default:
		c.Resume, r.logPath = true, f.resume
		r.log, c.Past, err = engine.ReopenLog(f.resume)
	}
	if err != nil {
		return nil, err
	}
	r.origin = origin{}
	if err := json.Unmarshal(c.Past.Start.Input.Origin, &r.origin); err != nil || r.origin.Model == "" {
		r.close()
		return nil, fmt.Errorf("%s does not say where its input is; view it with ospdim watch", f.resume+r.repeats)
	}
	if !c.Resume { // repeating a log, perhaps someone else's, opens no socket unasked
		r.origin.Outlet, r.origin.LAN = "", false
	}
	c.Feedback = f.feedback || r.origin.Feedback && (c.Resume || !c.Past.Start.Input.Live) // a log has no signal
	r.origin.Feedback = c.Feedback
	r.origin.Outlet, r.origin.LAN = cmp.Or(f.outlet, r.origin.Outlet), f.lan || r.origin.LAN
	return r, nil
}

// uses reports whether the flags choose a method at any time.
func (r *run) uses(method string) bool {
	return r.config.Settings.Method == method ||
		slices.ContainsFunc(r.config.Schedule, func(c engine.Change) bool { return c.Name == "method" && c.Value == method })
}

// setModel adopts a model and its temperature. One that was trained as a Conformer is used as one, unless --method says otherwise.
func (r *run) setModel(cmd *cobra.Command, m *model.Model) {
	r.config.Model = m
	if r.defaults.Temperature = engine.DefaultsFor(m).Temperature; !givenFromStart(cmd, "temperature") {
		r.config.Settings.Temperature = r.defaults.Temperature
	}
	if m.Network != nil {
		r.defaults.Method = adapt.Conformer
		if !cmd.Flags().Changed("method") {
			r.config.Settings.Method = adapt.Conformer
		}
	}
}

// portable returns the origin as it holds from any folder and in any later release.
func (r *run) portable() origin {
	absolute := func(path string) string {
		if _, err := os.Stat(path); err == nil {
			if abs, err := filepath.Abs(path); err == nil {
				return abs
			}
		}
		return path
	}
	o := r.origin
	o.Paths = nil
	for _, path := range r.origin.Paths {
		o.Paths = append(o.Paths, absolute(path))
	}
	o.Labels = absolute(o.Labels)
	if info, err := os.Stat(o.Model); err == nil && !info.IsDir() {
		o.Model = absolute(o.Model)
	} else {
		o.Model = r.config.Model.Name
	}
	return o
}

func (r *run) close() {
	if r.log != nil {
		r.log.Close()
	}
}
