// Package marker decides which markers, annotations and labels are cues, and for
// which class. Files and live streams follow the same rules.
package marker

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/ospdim/ospdim/replay/internal/natural"
)

// Withheld is the class of a cue that does not tell its class.
const Withheld = "?"

// The classes that are recognised, with their spellings as word reduces them.
// The numbers are the codes of the Graz protocol, in GDF and OpenViBE.
var knownClasses = []struct{ name, spellings string }{
	{"left_hand", "769 0x301 0x0301 0x00000301 left lefthand handleft leftfist lh lhand links linkehand gauche maingauche izquierda"},
	{"right_hand", "770 0x302 0x0302 0x00000302 right righthand handright rightfist rh rhand rechts rechtehand droite maindroite derecha"},
	{"feet", "771 0x303 0x0303 0x00000303 feet foot bothfeet füße fuss pieds"},
	{"tongue", "772 0x304 0x0304 0x00000304 tongue zunge langue"},
	{"both_hands", "hands bothhands bothfists fists"},
	{Withheld, "783 0x30f 0x030f unknowncue withheld"},
}

var (
	fillers      = strings.Fields("cue class mi motor imagery imagine imagined imagination movement stim stimulus comment marker event ovtk gdf arrow s onset start")
	physioNetRun = regexp.MustCompile(`(?i)S\d{3}_?R(\d\d)`)
	camelCase    = regexp.MustCompile(`(\p{Ll})(\p{Lu}\p{Ll})`)
	wholeNumber  = regexp.MustCompile(`^(\d+)\.0*$`)
)

// normal gives one form to labels that look the same, and to 769.0 and 769.
func normal(label string) string {
	return wholeNumber.ReplaceAllString(strings.TrimSpace(norm.NFKC.String(label)), "$1")
}

// word reduces "Stimulus/Left Hand" and "LeftHandImagery" to "lefthand".
func word(label string) string {
	label = strings.ToLower(camelCase.ReplaceAllString(normal(label), "$1 $2"))
	parts := strings.FieldsFunc(label, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return strings.Join(slices.DeleteFunc(parts, func(p string) bool { return slices.Contains(fillers, p) }), "")
}

// Recognise returns the class that a label spells, or "".
func Recognise(label string) string {
	if len(label) > 64 {
		return ""
	}
	w := word(label)
	if strings.HasPrefix(w, "s7") { // BrainVision's "S769"
		w = w[1:]
	}
	return bySpelling[w]
}

var bySpelling = func() map[string]string {
	classes := map[string]string{}
	for _, class := range knownClasses {
		for spelling := range strings.FieldsSeq(class.spellings) {
			classes[spelling] = class.name
		}
	}
	return classes
}()

// ClassIndex returns the place of a class among a model's, however spelt, or -1.
func ClassIndex(classes []string, name string) int {
	if i := slices.Index(classes, name); i >= 0 {
		return i
	}
	known := Recognise(name)
	return slices.IndexFunc(classes, func(c string) bool {
		return strings.EqualFold(c, name) || known != "" && Recognise(c) == known
	})
}

// compareClasses puts the known classes first, left before right.
func compareClasses(a, b string) int {
	place := func(name string) int {
		for i, class := range knownClasses {
			if class.name == Recognise(name) {
				return i
			}
		}
		return len(knownClasses)
	}
	return cmp.Or(cmp.Compare(place(a), place(b)), natural.Compare(a, b))
}

// physioNet returns what T1 and T2 mean in a file of PhysioNet's eegmmidb, which
// only its run number tells.
func physioNet(name string) (classes map[string]string, executed bool) {
	m := physioNetRun.FindStringSubmatch(name)
	if m == nil {
		return nil, false
	}
	switch run, _ := strconv.Atoi(m[1]); run {
	case 3, 4, 7, 8, 11, 12:
		return map[string]string{"T1": "left_hand", "T2": "right_hand"}, run%2 == 1
	case 5, 6, 9, 10, 13, 14:
		return map[string]string{"T1": "both_hands", "T2": "feet"}, run%2 == 1
	}
	return nil, false
}
