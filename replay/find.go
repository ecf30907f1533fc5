package replay

import "github.com/ospdim/ospdim/replay/internal/find"

// Group is the files of one sitting, in playing order.
type Group struct {
	Subject, Session string
	Files            []string
	Part             int      // which of its file's sittings this is, from 1; 0 if the file holds only one
	Unread           []string // EEG files that were passed over for their format; only a person's first sitting has them
}

func groupsOf(found []find.Group) (groups []Group) {
	for _, g := range found {
		groups = append(groups, Group(g))
	}
	return groups
}

// Find returns the sittings in one person's files or folders, in natural order.
// Files in one folder whose names differ only in a run number are one sitting.
func Find(paths []string) ([]Group, error) {
	found, err := find.Person(paths)
	return groupsOf(found), err
}

// Walk returns the sittings of every subject under dir, which is laid out as
// <subject>/<files>, is a BIDS tree, or holds files that are named after their subjects.
func Walk(dir string) ([]Group, error) {
	found, err := find.Subjects(dir)
	return groupsOf(found), err
}

// Person is one of a folder's subjects.
type Person struct {
	Name     string
	Sittings []Group // none if their folder is empty, or cannot be listed
	Err      error   // why it cannot be listed
}

// People is Walk person by person, so that one unreadable folder spoils no other.
// It also says whether dir seems to hold several people, going by the names in it:
// ann/day1 and ann/day2 are more likely one person's sittings.
func People(dir string) (people []Person, several bool, err error) {
	found, several, err := find.List(dir)
	for _, p := range found {
		people = append(people, Person{p.Name, groupsOf(p.Sittings), p.Err})
	}
	return people, several, err
}
