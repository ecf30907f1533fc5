package sender

import (
	"encoding/xml"
	"io"
	"regexp"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/text"
)

// liblsl writes a name's control characters, plain or as references, though XML forbids them.
var forbidden = regexp.MustCompile(`[\x00-\x08\x0b\x0c\x0e-\x1f]|&#0*([0-8]|1[124-9]|2\d|3[01]);`)

// DecodeHeader reads a stream's XML into dst, in whatever encoding its sender wrote it.
func DecodeHeader(header []byte, dst any) error {
	decoder := xml.NewDecoder(strings.NewReader(forbidden.ReplaceAllString(text.Field(header), "?")))
	decoder.Strict = false
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // decoded above
	return decoder.Decode(dst)
}
