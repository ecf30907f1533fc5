package montage

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	rowAndColumn = regexp.MustCompile(`^([A-Z]+?)(Z|\d+)(H?)$`)
	// The rows of the 10-05 system, in steps of the 10-10 grid in front of Cz.
	rows = map[string]float64{
		"N": 5, "FP": 4, "AFP": 3.5, "AF": 3, "AFF": 2.5, "F": 2, "FFC": 1.5, "FFT": 1.5, "FC": 1, "FT": 1, "FCC": 0.5, "FTT": 0.5,
		"C": 0, "T": 0, "CCP": -0.5, "TTP": -0.5, "CP": -1, "TP": -1, "CPP": -1.5, "TPP": -1.5,
		"P": -2, "PPO": -2.5, "PO": -3, "POO": -3.5, "O": -4, "OI": -4.5, "I": -5,
	}
)

// position returns roughly where an electrode lies: x to the right of Cz and y in front of it.
func position(name string) (x, y float64, ok bool) {
	m := rowAndColumn.FindStringSubmatch(strings.ToUpper(name))
	if m == nil || !IsElectrode(name) {
		return 0, 0, false
	}
	number, _ := strconv.Atoi(m[2]) // 0 on the midline
	if x = float64((number + 1) / 2); m[3] != "" {
		x -= 0.5
	}
	if number%2 == 1 {
		x = -x
	}
	y, ok = rows[m[1]]
	return x, y, ok
}

// Neighbours returns for each canonical name the nearest other electrodes, up
// to a number. A name that is not of the 10-05 system has none, and is nobody's.
func Neighbours(names []string, most int) [][]int {
	type electrode struct {
		index int
		x, y  float64
	}
	var placed []electrode
	for i, name := range names {
		if x, y, ok := position(name); ok && slices.Index(names, name) == i {
			placed = append(placed, electrode{i, x, y})
		}
	}
	neighbours := make([][]int, len(names))
	for _, e := range placed {
		distance := func(o electrode) float64 { return (o.x-e.x)*(o.x-e.x) + (o.y-e.y)*(o.y-e.y) }
		others := slices.DeleteFunc(slices.Clone(placed), func(o electrode) bool { return o == e })
		slices.SortStableFunc(others, func(a, b electrode) int { return cmp.Compare(distance(a), distance(b)) })
		for _, o := range others[:min(most, len(others))] {
			neighbours[e.index] = append(neighbours[e.index], o.index)
		}
	}
	return neighbours
}
