package tui

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestTheManualListsEveryKey(t *testing.T) {
	table := "| Key | Does |\n|---|---|\n"
	for _, group := range keyGroups() {
		for _, b := range group.bindings {
			table += fmt.Sprintf("| `%s` | %s%s |\n", b.written(), map[bool]string{true: "in the map: "}[b.modes == inWhatIf], b.help)
		}
	}
	manual, err := os.ReadFile("../docs/dashboard.md")
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(strings.ReplaceAll(string(manual), "\r\n", "\n"), table+"\n") {
		t.Errorf("docs/dashboard.md should hold this table:\n%s", table)
	}
}
