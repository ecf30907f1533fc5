package cli

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ospdim/ospdim/engine"
)

// settingFlags has a flag for each setting of engine.Table. Those that a key
// can change also take a schedule: "1,0.1@60" is 1, then 0.1 from trial 60 on.
type settingFlags struct {
	values map[string]*string
	resets []int
}

// add declares the flags, leaving out those of the playlist for live input.
func (f *settingFlags) add(cmd *cobra.Command, live bool) {
	f.values = map[string]*string{}
	for _, s := range engine.Table() {
		f.values[s.Name] = cmd.Flags().String(s.Name, engine.Defaults().Get(s.Name), "")
		flag := cmd.Flags().Lookup(s.Name)
		flag.Usage, flag.Hidden = fmt.Sprintf("%s (%s)", s.Help, s.Range()), live && s.Playlist
		if _, err := strconv.ParseFloat(flag.DefValue, 64); err == nil {
			flag.Value = numberText{flag.Value}
		} else if s.Name != "majority" {
			_ = cmd.RegisterFlagCompletionFunc(s.Name, cobra.FixedCompletions(strings.Split(s.Range(), ", "), cobra.ShellCompDirectiveNoFileComp))
		}
	}
	cmd.Flags().IntSliceVar(&f.resets, engine.BiasReset, nil, "return the bias to I before these `trials`")
}

// numberText is a string flag that help shows as a number.
type numberText struct{ pflag.Value }

func (numberText) Type() string { return "number" }

// parse returns the first settings and the later changes.
func (f *settingFlags) parse() (engine.Settings, []engine.Change, error) {
	first := engine.Defaults()
	var changes []engine.Change
	for _, s := range engine.Table() {
		text, last := *f.values[s.Name], -1
		for part := range strings.SplitSeq(text, ",") {
			value, at, timed := strings.Cut(part, "@")
			index, err := strconv.Atoi(strings.TrimSpace(at))
			if !timed && last < 0 {
				index, err = 0, nil
			}
			if err != nil || index <= last {
				return first, nil, usagef("--%s %s: give one value, with a point for decimals; later ones need rising trial numbers, as in --ratio 1,0.1@60", s.Name, text)
			}
			set := first
			if err := set.Set(s.Name, value); err != nil {
				return first, nil, usagef("--%v", err)
			}
			if last = index; index == 0 {
				first = set
			} else {
				changes = append(changes, set.Change(s.Name, index))
			}
		}
	}
	for _, index := range f.resets {
		if index < 0 {
			return first, nil, usagef("--%s cannot be %d; give trial numbers from 0", engine.BiasReset, index)
		}
		changes = append(changes, engine.Change{Index: index, Name: engine.BiasReset})
	}
	return first, changes, nil
}

// givenFromStart reports whether a setting's flag gives its first value, which "1@60" does not.
func givenFromStart(cmd *cobra.Command, name string) bool {
	first, _, _ := strings.Cut(cmd.Flags().Lookup(name).Value.String(), ",")
	_, at, _ := strings.Cut(first, "@")
	index, _ := strconv.Atoi(strings.TrimSpace(at))
	return cmd.Flags().Changed(name) && index == 0
}

// settingArgs undoes parse: it returns the flags that give these settings and changes.
func settingArgs(first, defaults engine.Settings, changes []engine.Change) (args []string) {
	later := map[string][]string{}
	for _, c := range changes {
		switch {
		case c.Name == engine.BiasReset:
			later[c.Name] = append(later[c.Name], strconv.Itoa(c.Index))
		case c.Index == 0:
			_ = first.Set(c.Name, c.Text()) // the engine has taken it
		default:
			later[c.Name] = append(later[c.Name], fmt.Sprintf("%s@%d", c.Text(), c.Index))
		}
	}
	for _, s := range engine.Table() {
		if value := first.Get(s.Name); value != defaults.Get(s.Name) || later[s.Name] != nil {
			args = append(args, "--"+s.Name, strings.Join(append([]string{value}, later[s.Name]...), ","))
		}
	}
	if resets := later[engine.BiasReset]; resets != nil {
		args = append(args, "--"+engine.BiasReset, strings.Join(resets, ","))
	}
	return args
}
