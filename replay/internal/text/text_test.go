package text

import (
	"fmt"
	"testing"
)

func TestNumber(t *testing.T) {
	for cell, want := range map[string]string{
		"1.5": "1.5", " -1,5e2 ": "-150", "−2": "-2", "+3": "3",
		"": "NaN", "inf": "NaN", "1e999": "NaN", "1,234.5": "NaN", "1 234": "NaN", "1_2": "NaN",
	} {
		if got := fmt.Sprint(Number(cell)); got != want {
			t.Errorf("%q = %s, want %s", cell, got, want)
		}
	}
}
