package replay

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

var (
	// What amplifiers add to an electrode's name: a type before it, and a common
	// reference, a unit or padding after it. "C3-P3" is bipolar and stays apart.
	decorated = regexp.MustCompile(`(?i)^(?:eeg[-_:. ]*)?(.*?)` +
		`(?:[-_:/ ]+(?:ref\d?|le|re|av|avg|ar|car|cle|[am][12](?:\+?[am]?2)?|eeg))?` +
		`(?:[_ ]*[(\[]?[uµμ]V[)\]]?)?[. ]*$`)
	electrode = regexp.MustCompile(`^(?:N|FP|AFP?|AFF|FF?[CT]?|FCC|FTT|[CT]|CC?P|TT?P|CPP|TPP|P|PP?O|POO|OI?|I)(?:Z|(?:[1-9]|10)H?)$`)
	notEEG    = regexp.MustCompile(`(?i)^(?:eeg[-_:. ]*)?(?:[hvlr]?eog|ecg|ekg|emg|status|(?:dig ?)?d?trig|trg|sti(?:m|[ _]?\d|$)|marker|event|acc|gyro|aux|resp|gsr|temp|time|counter|battery)`)
	// BioSemi's large caps number their pins A1 to H32, and that C3 is not over the motor cortex.
	pin     = regexp.MustCompile(`^[CF]\d\d?$`)
	highPin = regexp.MustCompile(`^C(?:1[1-9]|[23]\d)$`)

	lowerLetters = strings.NewReplacer("FP", "Fp", "Z", "z", "H", "h")
	oldNames     = map[string]string{"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
)

// canonical returns an electrode's name as the 10-05 system spells it, and any
// other name trimmed.
func canonical(name string) string {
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

func sameChannel(a, b string) bool { return strings.EqualFold(canonical(a), canonical(b)) }

// ChannelNames returns the canonical name of each column after o.Channels has
// been applied. A column that is not EEG, or has no name, gets "".
func (o Options) ChannelNames(stored []string) ([]string, error) {
	return o.channelNames(stored, make([]bool, len(stored)))
}

// channelNames is ChannelNames for a file that marks some columns as other than EEG.
func (o Options) channelNames(stored []string, other []bool) ([]string, error) {
	names := make([]string, len(stored))
	var all, eeg []int
	bundles := slices.ContainsFunc(stored, highPin.MatchString)
	for i, name := range stored {
		if bundles && pin.MatchString(name) {
			name = "pin " + name
		}
		all = append(all, i)
		if !other[i] && !notEEG.MatchString(strings.TrimSpace(name)) {
			names[i], eeg = canonical(name), append(eeg, i)
		}
	}
	if strings.TrimSpace(o.Channels) == "" {
		return names, nil
	}
	items := strings.Split(o.Channels, ",")
	give := func(column int, name string) {
		if names[column] = canonical(name); names[column] == "-" {
			names[column] = ""
		}
	}
	if !strings.Contains(o.Channels, "=") {
		columns := eeg
		if len(items) == len(all) {
			columns = all
		}
		if len(items) != len(columns) {
			return nil, fmt.Errorf("--channels gives %d names for %d EEG columns; give one for each, with - for a column to leave out", len(items), len(eeg))
		}
		for i, name := range items {
			give(columns[i], name)
		}
	} else {
		for _, item := range items {
			old, name, ok := strings.Cut(item, "=")
			if !ok {
				return nil, fmt.Errorf("--channels: %q is not old=new; give either such pairs or one name for each column", item)
			}
			column := slices.IndexFunc(stored, func(s string) bool { return strings.EqualFold(strings.TrimSpace(s), strings.TrimSpace(old)) })
			if column < 0 {
				column = slices.IndexFunc(stored, func(s string) bool { return s != "" && sameChannel(s, old) })
			}
			if n, err := strconv.Atoi(strings.TrimSpace(old)); column < 0 && err == nil && n >= 1 && n <= len(stored) {
				column = n - 1
			}
			if column < 0 {
				return nil, fmt.Errorf("--channels: no channel is named %q; there are %s", old, some(stored))
			}
			give(column, name)
		}
	}
	return names, nil
}

// matchChannels returns the column that has each wanted name.
func matchChannels(names, wanted []string) ([]int, error) {
	columns := make([]int, len(wanted))
	var missing []string
	for i, name := range wanted {
		key := canonical(name)
		is := func(n string) bool { return n != "" && strings.EqualFold(n, key) }
		if columns[i] = slices.IndexFunc(names, is); columns[i] < 0 {
			missing = append(missing, name)
		} else if again := slices.IndexFunc(names[columns[i]+1:], is); again >= 0 {
			return nil, fmt.Errorf("channels %d and %d are both %s; leave one out by its number, such as --channels %[2]d=-", columns[i]+1, columns[i]+again+2, name)
		}
	}
	if len(missing) == 0 {
		return columns, nil
	}
	if have := some(names); have != "" {
		return nil, fmt.Errorf("the model needs %s, which the input lacks (it has %s); rename with --channels old=new, or choose another --model", some(missing), have)
	}
	return nil, fmt.Errorf("the channels have no names; name the %d columns in order with --channels, such as --channels %s", len(names), strings.Join(wanted, ","))
}

// some lists the first names that are not empty.
func some(names []string) string {
	const most = 24
	names = slices.DeleteFunc(slices.Clone(names), func(s string) bool { return s == "" })
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// NamesElectrodes reports whether any channel has a name of the 10-05 system.
func (in *Input) NamesElectrodes() bool {
	return slices.ContainsFunc(in.files[0].names, func(name string) bool { return electrode.MatchString(strings.ToUpper(name)) })
}
