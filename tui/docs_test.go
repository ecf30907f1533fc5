package tui

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

func TestTheManualListsEveryKey(t *testing.T) {
	manual, err := os.ReadFile("../docs/dashboard.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, group := range keyGroups() {
		table := "| Key | Does |\n|---|---|\n"
		for _, b := range group.bindings {
			table += fmt.Sprintf("| `%s` | %s |\n", b.written(), b.help)
		}
		if !strings.Contains(strings.ReplaceAll(string(manual), "\r\n", "\n"), table+"\n") {
			t.Errorf("docs/dashboard.md should hold this table (%s):\n%s", group.title(), table)
		}
	}
}
