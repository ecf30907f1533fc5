// Package formattest tests a reader through format.Open, on files made in the test.
package formattest

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay/internal/format"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// A Case is a file and what must come of opening it.
type Case struct {
	Name    string
	Path    string // "recording" if empty, so that the name gives nothing away
	Data    string
	Beside  map[string]string // other files
	Options raw.Options

	// Want holds facts in the words of describe. The error and the warnings need
	// only contain what is wanted, but there must be none unless one is wanted.
	Want Facts
}

// Facts describe a recording, by topic.
type Facts map[string]string

// Run checks each case.
func Run(t *testing.T, cases []Case) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.Name, func(t *testing.T) {
			got := c.open(t, t.TempDir())
			for _, topic := range []string{"error", "warnings"} {
				if want := c.Want[topic]; !strings.Contains(got[topic], want) || want == "" && got[topic] != "" {
					t.Fatalf("%s: %q, want %q", topic, got[topic], want)
				}
			}
			for topic, want := range c.Want {
				if topic != "error" && topic != "warnings" && got[topic] != want {
					t.Errorf("%s: %q, want %q", topic, got[topic], want)
				}
			}
		})
	}
}

// Fuzz mutates the cases' files, one at a time. Whatever opens must be readable
// to its end, and its warnings must be safe to print.
func Fuzz(f *testing.F, cases []Case) {
	type target struct {
		Case
		file string // "" for the main one
		dir  string // reused, as making one takes longer than most inputs do
	}
	var targets []target
	for _, c := range cases {
		if len(c.Data) > 16<<10 { // too slow to mutate
			continue
		}
		f.Add(uint8(len(targets)), []byte(c.Data))
		targets = append(targets, target{c, "", f.TempDir()})
		for _, name := range slices.Sorted(maps.Keys(c.Beside)) {
			f.Add(uint8(len(targets)), []byte(c.Beside[name]))
			targets = append(targets, target{c, name, f.TempDir()})
		}
	}
	f.Fuzz(func(t *testing.T, which uint8, data []byte) {
		c := targets[int(which)%len(targets)]
		if c.file == "" {
			c.Data = string(data)
		} else {
			c.Beside = maps.Clone(c.Beside)
			c.Beside[c.file] = string(data)
		}
		if warnings := strings.ReplaceAll(c.open(t, c.dir)["warnings"], "\n", " "); warnings != plain.Text(warnings) {
			t.Errorf("unsafe warnings %q", warnings)
		}
	})
}

func (c Case) open(t *testing.T, dir string) Facts {
	write := func(name, data string) string {
		path := filepath.Join(dir, name)
		if err := cmp.Or(os.MkdirAll(filepath.Dir(path), 0o755), os.WriteFile(path, []byte(data), 0o644)); err != nil {
			t.Fatal(err)
		}
		return path
	}
	for name, data := range c.Beside {
		write(name, data)
	}
	if c.Options.Labels != "" {
		c.Options.Labels = filepath.Join(dir, c.Options.Labels)
	}
	rec, err := format.Open(write(cmp.Or(c.Path, "recording"), c.Data), c.Options)
	if err != nil {
		return Facts{"error": strings.NewReplacer(dir, "", filepath.ToSlash(dir), "").Replace(plain.Text(option.Word(err, option.Flag)))}
	}
	defer rec.Close()
	return describe(t, rec)
}

// describe gives "first" and "last" for the first and last channel's samples,
// and times to a millisecond.
func describe(t *testing.T, rec *raw.Recording) Facts {
	lists := map[string][]string{}
	add := func(topic, form string, args ...any) { lists[topic] = append(lists[topic], fmt.Sprintf(form, args...)) }
	seconds := func(v float64) float64 { return float64(int64(math.Round(v*1e3))) / 1e3 }
	add("format", "%s", rec.Format)
	add("others", "%s", strings.Join(rec.OtherMarkers(), " "))
	add("rate", "%g", rec.Channels[0].Rate)
	add("limits", "%.6g %.6g", rec.Channels[0].Limits[0], rec.Channels[0].Limits[1])
	for _, e := range rec.Bad {
		add("bad", "%s@%g+%g", e.Label, seconds(e.Onset), seconds(e.Duration))
	}
	add("count", "%d", rec.Channels[0].Count)
	for i, c := range rec.Channels {
		add("channels", "%s%s", cmp.Or(c.Alias, c.Name, "?"), [...]string{"", "(trigger)", "(other)"}[c.Kind])
		if c.Bad != "" {
			add("bad channels", "%s", c.Name)
		}
		if c.Count == 0 {
			continue
		}
		samples := make([]float64, c.Count)
		if err := rec.Read([][]float64{samples}, []int{i}, 0); err != nil {
			t.Fatalf("channel %d: %v", i, err)
		}
		for topic, shown := range map[string]bool{"first": i == 0, "last": i == len(rec.Channels)-1} {
			for k := 0; shown && k < min(c.Count, 12); k++ {
				add(topic, "%.6g", samples[k])
			}
		}
	}
	for _, e := range rec.Events {
		add("events", "%s@%g%s", e.Label, seconds(e.Onset), map[bool]string{true: "(clipped)"}[e.Clipped])
		add("durations", "%g", seconds(e.Duration))
	}
	for _, g := range rec.Gaps {
		add("gaps", "%g+%g", seconds(g.At), seconds(g.Length))
	}
	if tr := rec.Trials; tr != nil {
		add("trials", "%d×%d from %g %q", tr.Count, tr.Samples, tr.Tmin, tr.Labels)
		add("covariances", "%g", tr.Covariances[:min(len(tr.Covariances), 12)])
	}
	facts := Facts{"warnings": strings.Join(rec.Warnings, "\n")}
	for topic, list := range lists {
		facts[topic] = strings.Join(list, " ")
	}
	return facts
}

// Pack joins strings and little-endian numbers of fixed size.
func Pack(values ...any) string {
	var b []byte
	for _, v := range values {
		if s, ok := v.(string); ok {
			v = []byte(s)
		}
		var err error
		if b, err = binary.Append(b, binary.LittleEndian, v); err != nil {
			panic(err)
		}
	}
	return string(b)
}

// Patch returns data with part written over it at offset.
func Patch(data string, offset int, part string) string {
	return data[:offset] + part + data[offset+len(part):]
}
