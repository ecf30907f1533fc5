// Package montage gives channels their standard names, and finds the ones that a model needs.
package montage

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
)

var (
	// What amplifiers add to an electrode's name: a type before it, and a common
	// reference, a unit or padding after it. "C3-P3" is bipolar and stays apart.
	decorated = regexp.MustCompile(`(?i)^(?:eeg[-_:. ]*|raw_)?(.*?)` +
		`(?:[-_:/ ]+(?:ref\d?|le|re|av|avg|ar|car|cle|[am][12](?:\+?[am]?2)?|eeg))?` +
		`(?:[_ ]*[(\[]?[uµμ]V[)\]]?)?[. ]*$`)
	electrode = regexp.MustCompile(`^(?:N|FP|AFP?|AFF|FF?[CT]?|FCC|FTT|[CT]|CC?P|TT?P|CPP|TPP|P|PP?O|POO|OI?|I)(?:Z|(?:[1-9]|10)H?)$`)
	notEEG    = regexp.MustCompile(`(?i)^(?:eeg[-_:. ]*)?(?:[hvlr]?eog|ecg|ekg|emg|status|(?:dig ?)?d?trig|trg|sti(?:m|[ _]?\d|$)|marker|event|acc|gyro|aux|resp|gsr|temp|time|counter|battery)`)
	// The other columns of Emotiv's, Mind Monitor's and Unicorn's exports.
	deviceColumn = regexp.MustCompile(`(?i)^(?:eeg[-_:. ]*)?(?:(?:cq|eq|mot|pow|pm|fe|mc|hsi|ppg|delta|theta|alpha|beta|gamma)[._ ]|` +
		`(?:or(?:iginal)?[_ ]?time|interpolate|packet[_ ]?count|raw_?cq|fw(?:buffer|clock)|gyr|optics|heart_?rate|valid)|` +
		`(?:right[_ ]aux|left[_ ]aux|head[_ ]?band[_ ]?on|mellow|concentration|sync|cnt|bat|dt)$)`)
	neverCues = regexp.MustCompile(`(?i)^(?:eeg[-_:. ]*)?(?:[hvlr]?eog|ecg|ekg|emg|acc|gyro|gsr|temp|time|counter|battery|marker_?(?:index|type)|event (?:date|duration))|respon|predict|decision|decoded|feedback`)
	// BioSemi's large caps number their pins A1 to H32, and that C3 is not over the motor cortex.
	pin     = regexp.MustCompile(`^[CF]\d\d?$`)
	highPin = regexp.MustCompile(`^C(?:1[1-9]|[23]\d)$`)

	lowerLetters = strings.NewReplacer("FP", "Fp", "Z", "z", "H", "h")
	channels     = option.Name("channels")
	oldNames     = map[string]string{"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
)

// Canonical returns an electrode's name as the 10-05 system spells it, and any
// other name trimmed.
func Canonical(name string) string {
	name = strings.TrimSpace(name)
	m := decorated.FindStringSubmatch(name)
	if m == nil || !electrode.MatchString(strings.ToUpper(m[1])) {
		return name
	}
	name = lowerLetters.Replace(strings.ToUpper(m[1]))
	if modern, ok := oldNames[name]; ok {
		return modern
	}
	return name
}

// Same reports whether two names are spellings of one channel.
func Same(a, b string) bool { return strings.EqualFold(Canonical(a), Canonical(b)) }

// Names returns the canonical name of each column, after the user's renaming
// ("old=new,..." or a name for each column). A column that has no name or is not
// EEG gets "". other marks the columns that the input states not to be EEG, and may be nil.
func Names(stored []string, other []bool, renaming string) ([]string, error) {
	names := make([]string, len(stored))
	var all, eeg []int
	bundles := slices.ContainsFunc(stored, highPin.MatchString)
	for i, name := range stored {
		if bundles && pin.MatchString(name) {
			name = "pin " + name
		}
		all = append(all, i)
		if (other == nil || !other[i]) && !NamesOtherSignal(name) {
			names[i], eeg = Canonical(name), append(eeg, i)
		}
	}
	if strings.TrimSpace(renaming) == "" {
		return names, nil
	}
	items := strings.Split(renaming, ",")
	give := func(column int, name string) {
		if names[column] = Canonical(name); names[column] == "-" {
			names[column] = ""
		}
	}
	if !strings.Contains(renaming, "=") {
		columns := eeg
		if len(items) == len(all) {
			columns = all
		}
		for len(items) > len(columns) && strings.TrimSpace(items[len(items)-1]) == "-" {
			items = items[:len(items)-1] // for columns that are left out anyway
		}
		if len(items) != len(columns) {
			return nil, option.Errorf("%v gives %d names for %d EEG columns; give one for each, with - for a column to leave out", channels, len(items), len(eeg))
		}
		for i, name := range items {
			give(columns[i], name)
		}
	} else {
		for _, item := range items {
			old, name, ok := strings.Cut(item, "=")
			if !ok {
				return nil, option.Errorf("%v: %q is not old=new; give either such pairs or one name for each column", channels, item)
			}
			column := slices.IndexFunc(stored, func(s string) bool { return strings.EqualFold(strings.TrimSpace(s), strings.TrimSpace(old)) })
			if column < 0 {
				column = slices.IndexFunc(stored, func(s string) bool { return s != "" && Same(s, old) })
			}
			if n, err := strconv.Atoi(strings.TrimSpace(old)); column < 0 && err == nil && n >= 1 && n <= len(stored) {
				column = n - 1
			}
			if column < 0 {
				return nil, option.Errorf("%v: no channel is named %q; there are %s", channels, old, plain.List(stored))
			}
			give(column, name)
		}
	}
	return names, nil
}

// NamesOtherSignal reports whether a name says that its channel is not EEG.
func NamesOtherSignal(name string) bool {
	name = strings.TrimSpace(name)
	return notEEG.MatchString(name) || deviceColumn.MatchString(name)
}

// MayHoldCues is false for the name of a measurement, or of a decoder's output.
func MayHoldCues(name string) bool {
	return !IsElectrode(Canonical(name)) && !deviceColumn.MatchString(name) && !neverCues.MatchString(name)
}

// Insists reports whether a renaming has the pair name=name, which asks for a
// channel whatever the file says of it.
func Insists(renaming, name string) bool {
	for item := range strings.SplitSeq(renaming, ",") {
		if old, given, ok := strings.Cut(item, "="); ok && Same(old, name) && Same(given, name) {
			return true
		}
	}
	return false
}

// Match returns the column that has each wanted name.
func Match(names, wanted []string) ([]int, error) {
	columns := make([]int, len(wanted))
	var missing []string
	for i, name := range wanted {
		key := Canonical(name)
		is := func(n string) bool { return n != "" && strings.EqualFold(n, key) }
		if columns[i] = slices.IndexFunc(names, is); columns[i] < 0 {
			missing = append(missing, name)
		} else if again := slices.IndexFunc(names[columns[i]+1:], is); again >= 0 {
			second := columns[i] + again + 2
			return nil, option.Errorf("channels %d and %d are both %s; leave one out by its number, such as %v",
				columns[i]+1, second, name, option.Try("channels", fmt.Sprintf("%d=-", second)))
		}
	}
	if len(missing) == 0 {
		return columns, nil
	}
	if have := plain.List(names); have != "" {
		return nil, option.Errorf("the model needs %s, which the input lacks (it has %s); rename with %v old=new, or choose another %v",
			plain.List(missing), have, channels, option.Name("model"))
	}
	return nil, option.Errorf("the channels have no names; name the %d columns in order with %v; the model needs %s", len(names), channels, plain.List(wanted))
}

// IsElectrode reports whether a canonical name belongs to the 10-05 system.
func IsElectrode(name string) bool { return electrode.MatchString(strings.ToUpper(name)) }
