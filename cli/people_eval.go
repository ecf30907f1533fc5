package cli

import (
	"cmp"
	"encoding/csv"
	"slices"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/engine/cohort"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

// evalLists are the settings that eval takes a list of.
var evalLists = []string{"method", "ratio", "lr", "buffer"}

// evalCommand returns the study that scores a cell of the map for everyone, on the
// same people and seeds. It takes in all the cells that eval's lists can reach.
func (r *run) evalCommand(v *cohort.View, row, column int) string {
	m, o := v.Map, r.portable()
	set, out := m.At(row, column), "map-results"
	lists := map[string][]string{}
	for _, axis := range []engine.Axis{m.Rows, m.Columns} {
		if slices.Contains(evalLists, axis.Name) {
			lists[axis.Name] = axis.Values
		} else {
			out += "-" + axis.Name + "-" + strings.NewReplacer("/", "_", `\`, "_").Replace(set.Get(axis.Name))
		}
	}
	if lists["method"] == nil {
		lists["method"] = []string{adapt.RCT, set.Method}
	}
	o.narrowTo(v.Preprocessing, r.config.Model)
	args := append([]string{"ospdim", "eval", o.Paths[0], "--out", out}, o.arguments()...)
	for _, s := range engine.Table() {
		args = append(args, "--"+s.Name, cmp.Or(strings.Join(lists[s.Name], ","), set.Get(s.Name)))
	}
	args = append(args, "--seeds", strconv.Itoa(m.Seeds))
	var absent []string
	for i, p := range v.People {
		if !slices.Contains(m.People, i) {
			absent = append(absent, plain.Text(p.Name))
		}
	}
	if absent != nil {
		var names strings.Builder
		_ = csv.NewWriter(&names).WriteAll([][]string{absent}) // as the flag reads them; a Builder cannot fail
		args = append(args, "--exclude", strings.TrimSuffix(names.String(), "\n"))
	}
	return shellLine(args)
}

// narrowTo gives f the window of p, if that is not the one it has.
func (f *inputFlags) narrowTo(p replay.Preprocessing, m *model.Model) {
	if f.spec(m).Preprocessing != p {
		f.Window = &[2]float64{p.From, p.To}
	}
}
