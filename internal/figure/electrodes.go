package figure

import (
	"math"
	"regexp"
	"strconv"
	"strings"
)

var electrodeName = regexp.MustCompile(`^([A-Z]+?)(?:Z|([1-9]|10)(H?))$`)

// electrodeRows has each row of the 10-05 system, in tenths of the way from nasion to inion, ahead of Cz.
var electrodeRows = map[string]float64{
	"N": 5, "FP": 4, "AFP": 3.5, "AF": 3, "AFF": 2.5, "F": 2, "FFC": 1.5, "FFT": 1.5, "FC": 1, "FT": 1, "FCC": 0.5, "FTT": 0.5, "C": 0, "T": 0,
	"CCP": -0.5, "TTP": -0.5, "CP": -1, "TP": -1, "CPP": -1.5, "TPP": -1.5, "P": -2, "PPO": -2.5, "PO": -3, "POO": -3.5, "O": -4, "OI": -4.5, "I": -5,
}

// onHead returns about where an electrode of the 10-05 system lies on a head seen
// from above: x to the right, y forwards, and 1 from Cz to the nasion or an ear.
func onHead(name string) (x, y float64, known bool) {
	parts := electrodeName.FindStringSubmatch(strings.ToUpper(name))
	if parts == nil {
		return 0, 0, false
	}
	row, known := electrodeRows[parts[1]]
	number, _ := strconv.Atoi(parts[2])
	steps := math.Ceil(float64(number)/2) - 0.5*float64(len(parts[3])) // from the midline; 7 and 8 are at 4
	// A row ends on the ring through Fpz, T7 and Oz, or beyond it for the outermost.
	ring, angle := max(0.8, math.Abs(row)/5), row*math.Pi/10
	if math.Abs(row) >= 4 {
		steps, angle = min(4*steps, 4), math.Copysign(0.4*math.Pi, row)
	}
	endY, endX := math.Sincos(angle)
	along, beyond := min(steps/4, 1), max(steps/4, 1)
	x, y = beyond*along*ring*endX, beyond*((1-along)*row/5+along*ring*endY)
	if number%2 == 1 {
		x = -x
	}
	return x, y, known
}
