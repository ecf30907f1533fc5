package raw

import "strings"

// Microvolts returns how many µV one unit is. Readers have applied this factor
// already. For a unit that is absent or no voltage it is 1 and known is false:
// such samples are as stored, and only their size can tell the unit.
func Microvolts(unit string) (factor float64, known bool) {
	// Upper-casing turns both micro signs into a capital mu, which lower-cases to the Greek one.
	switch strings.TrimSuffix(strings.ToLower(strings.ToUpper(strings.Trim(unit, " []()"))), "s") {
	case "v", "volt":
		return 1e6, true
	case "mv", "millivolt":
		return 1e3, true
	case "uv", "μv", "microvolt", "micro volt", "microv", "muv":
		return 1, true
	case "nv", "nanovolt":
		return 1e-3, true
	}
	return 1, false
}
