package replay

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// withheld is the class of a cue that does not tell its class.
const withheld = "?"

// The classes that are recognised, with their spellings as word reduces them.
// The numbers are the codes of the Graz protocol, in GDF and OpenViBE.
var knownClasses = []struct{ name, spellings string }{
	{"left_hand", "769 0x301 0x0301 0x00000301 left lefthand handleft leftfist lh lhand links linkehand gauche maingauche izquierda"},
	{"right_hand", "770 0x302 0x0302 0x00000302 right righthand handright rightfist rh rhand rechts rechtehand droite maindroite derecha"},
	{"feet", "771 0x303 0x0303 0x00000303 feet foot bothfeet füße fuss pieds"},
	{"tongue", "772 0x304 0x0304 0x00000304 tongue zunge langue"},
	{"both_hands", "hands bothhands bothfists fists"},
	{withheld, "783 0x30f 0x030f unknowncue"},
}

var (
	fillers      = strings.Fields("cue class mi motor imagery imagine imagined imagination movement stim stimulus comment marker event ovtk gdf arrow s onset start")
	physioNetRun = regexp.MustCompile(`(?i)S\d{3}_?R(\d\d)`)
	wholeNumber  = regexp.MustCompile(`^(\d+)\.0*$`)
)

// word reduces "Stimulus/Left Hand" to "lefthand".
func word(label string) string {
	label = wholeNumber.ReplaceAllString(strings.ToLower(strings.TrimSpace(label)), "$1")
	parts := strings.FieldsFunc(label, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return strings.Join(slices.DeleteFunc(parts, func(p string) bool { return slices.Contains(fillers, p) }), "")
}

// recognise returns the class that a label spells, or "".
func recognise(label string) string {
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

// classIndex returns the place of a class among a model's, however spelt, or -1.
func classIndex(classes []string, name string) int {
	if i := slices.Index(classes, name); i >= 0 {
		return i
	}
	known := recognise(name)
	return slices.IndexFunc(classes, func(c string) bool {
		return strings.EqualFold(c, name) || known != "" && recognise(c) == known
	})
}

// compareClasses puts the known classes first, left before right.
func compareClasses(a, b string) int {
	place := func(name string) int {
		for i, class := range knownClasses {
			if class.name == recognise(name) {
				return i
			}
		}
		return len(knownClasses)
	}
	return cmp.Or(cmp.Compare(place(a), place(b)), natural(a, b))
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

// A rule is one event=class pair of --events.
type rule struct{ event, class string }

func (o Options) ignoresEvents() bool { return strings.EqualFold(strings.TrimSpace(o.Events), "none") }

// rules parses --events. An event's name may hold commas and equals signs; a class's may not.
func (o Options) rules() ([]rule, error) {
	if o.ignoresEvents() {
		return nil, nil
	}
	var rules []rule
	pending := ""
	for item := range strings.SplitSeq(strings.Trim(o.Events, ", "), ",") {
		at := strings.LastIndex(item, "=")
		if at < 0 {
			pending += item + ","
			continue
		}
		r := rule{strings.TrimSpace(pending + item[:at]), strings.TrimSpace(item[at+1:])}
		if r.event == "" || r.class == "" {
			return nil, fmt.Errorf("--events: %q is not event=class; write it like --events T1=left_hand,T2=right_hand", item)
		}
		if slices.ContainsFunc(rules, func(o rule) bool { return o.event == r.event && o.class != r.class }) {
			return nil, fmt.Errorf("--events gives %q two classes; keep one", r.event)
		}
		rules, pending = append(rules, r), ""
	}
	if pending = strings.Trim(pending, ", "); pending != "" {
		return nil, fmt.Errorf("--events: %q has no class; write it like --events T1=left_hand,T2=right_hand", pending)
	}
	return rules, nil
}

// Check returns an error if a flag is malformed, whatever the input.
func (o Options) Check() error {
	if !(o.Rate >= 0 && o.Rate <= mostRate) {
		return fmt.Errorf("--sfreq %g is out of range; give the sampling rate in Hz, at most %d", o.Rate, mostRate)
	}
	if _, err := o.unitScale(""); err != nil {
		return err
	}
	_, err := o.rules()
	return err
}

// ruleFor returns the index of the rule for an event, or -1. Short of an exact
// match, case, spaces and BrainVision's "Stimulus/" are passed over, and a bare
// number matches the stimulus with that code.
func ruleFor(rules []rule, label string) int {
	if i := slices.IndexFunc(rules, func(r rule) bool { return r.event == label }); i >= 0 {
		return i
	}
	squeeze := func(s string) string {
		return wholeNumber.ReplaceAllString(strings.ToLower(strings.Join(strings.Fields(s), "")), "$1")
	}
	whole := squeeze(label)
	_, description, _ := strings.Cut(whole, "/")
	code := strings.TrimPrefix(whole, "stimulus/s")
	return slices.IndexFunc(rules, func(r rule) bool {
		event := squeeze(r.event)
		return event == whole || event == description || event == code
	})
}

func unknownClass(class string, classes []string) error {
	return fmt.Errorf("--events names the class %q, but the model's are %s; use those", class, some(classes))
}
