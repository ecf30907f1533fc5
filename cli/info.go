package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/assets"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay"
)

func infoCommand() *cobra.Command {
	var (
		flags  inputFlags
		asJSON bool
	)
	cmd := &cobra.Command{
		Use:   "info PATH...",
		Short: "Say what a recording, model or log holds, and how it would be used",
		Long: `For a recording, info shows what the file stores, then the model, channels, cues,
trials and rejections that a replay with the same flags would have. If it could
not be replayed as it is, info says why and which flag it needs.`,
		Example: `  ospdim info S007
  ospdim info S01.vhdr --events "S  1=left_hand,S  2=right_hand"
  ospdim info eegmmidb-22 --json`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			facts, err := gatherFacts(cmd, &flags, paths)
			if err != nil {
				return err
			}
			if asJSON {
				return writeFacts(cmd.OutOrStdout(), facts)
			}
			return printFacts(cmd, facts)
		},
	}
	flags.add(cmd)
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	return cmd
}

// facts are what info prints, as text or through their JSON tags.
type facts interface{ print(factSheet) }

func gatherFacts(cmd *cobra.Command, f *inputFlags, paths []string) (facts, error) {
	if len(paths) == 1 {
		switch path := paths[0]; fileKind(path) {
		case "model":
			m, err := assets.Open(path)
			if err != nil {
				return nil, err
			}
			return describeModel(m), nil
		case "log":
			return describeLog(path)
		}
	}
	return describeRecording(cmd, f, paths)
}

// fileKind tells models and logs by their content. Anything else is left to the readers.
func fileKind(path string) string {
	info, err := os.Stat(path)
	if err != nil && slices.Contains(assets.Names(), path) {
		return "model"
	}
	if err != nil || !info.Mode().IsRegular() {
		return ""
	}
	if archive, err := npz.Open(path); err == nil {
		defer archive.Close()
		if slices.ContainsFunc(archive.Keys(), func(key string) bool { return strings.HasSuffix(key, "weight") || key == "head_bias" }) {
			return "model"
		}
	}
	head := make([]byte, 10)
	if file, err := os.Open(path); err == nil {
		_, _ = io.ReadFull(file, head) // a shorter file leaves zeros
		file.Close()
	}
	if string(head[4:]) == "\x00\x00\x00\x00{\"" { // safetensors: a length, then JSON
		return "model"
	}
	if engine.IsLog(path) {
		return "log"
	}
	return ""
}

// writeFacts prints JSON in which every character that could act on a terminal is escaped.
func writeFacts(w io.Writer, f facts) error {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode(f); err != nil {
		return err
	}
	_, err := w.Write(plain.AppendJSON(nil, text.Bytes()))
	return err
}

// printFacts prints the facts as text.
func printFacts(cmd *cobra.Command, f facts) error {
	f.print(factSheet{cmd.OutOrStdout(), func(chart string) { _ = printChart(cmd, chart) }})
	return nil
}

// factSheet prints headed lines.
type factSheet struct {
	w     io.Writer
	chart func(string)
}

func (s factSheet) line(heading, format string, args ...any) {
	fmt.Fprintf(s.w, "%-11s %s\n", heading, plain.Text(fmt.Sprintf(format, args...)))
}

// list prints items wrapped for 80 columns, and nothing if there are none.
func (s factSheet) list(heading string, items []string, separator string) {
	const most, width = 130, 66
	if len(items) > most {
		items = append(items[:most:most], fmt.Sprintf("and %d more", len(items)-most))
	}
	for len(items) > 0 {
		n, used := 1, len(items[0])
		for ; n < len(items) && used+len(separator)+len(items[n]) <= width; n++ {
			used += len(separator) + len(items[n])
		}
		s.line(heading, "%s", strings.Join(items[:n], separator))
		heading, items = "", items[n:]
	}
}

// words prints sentences wrapped for 80 columns.
func (s factSheet) words(heading, text string) { s.list(heading, strings.Fields(text), " ") }

// cutFacts are how trials are made.
type cutFacts struct {
	Rate   float64    `json:"rate_hz"`
	Band   [2]float64 `json:"band_hz"`
	Window [2]float64 `json:"window_s"`
	Reject float64    `json:"reject_uv"`
}

func describeCut(p replay.Preprocessing) *cutFacts {
	return &cutFacts{p.Rate, [2]float64{p.Low, p.High}, [2]float64{p.From, p.To}, p.Reject}
}

func (c *cutFacts) print(s factSheet) {
	if c == nil {
		return
	}
	reject := "no threshold"
	if c.Reject > 0 {
		reject = fmt.Sprintf("rejected over %g µV", c.Reject)
	}
	s.line("cut", "%g Hz, %g–%g Hz, %.4g to %.4g s after the cue, %s", c.Rate, c.Band[0], c.Band[1], c.Window[0], c.Window[1], reject)
}
