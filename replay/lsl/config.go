package lsl

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"net/netip"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay/internal/text"
)

const (
	maxConfig  = 1 << 20 // bytes
	maxPeers   = 256
	maxPorts   = 1024 // on each host, all of which a search asks
	lookUpTime = 2 * time.Second
)

// Configured returns the scope that liblsl's programs have on this machine: the
// SessionID, KnownPeers and ports of the first lsl_api.cfg that liblsl would
// find. The warnings name what had to be passed over.
func Configured(ctx context.Context) (s Scope, warnings []string, err error) {
	named := os.Getenv("LSLAPICFG")
	home, _ := os.UserHomeDir() // without one, that place has no file
	for _, path := range []string{named, "lsl_api.cfg", filepath.Join(cmp.Or(os.Getenv("HOME"), home), "lsl_api", "lsl_api.cfg"), "/etc/lsl_api/lsl_api.cfg"} {
		file, err := openRegular(path)
		if err != nil {
			if path == named && named != "" {
				warnings = append(warnings, fmt.Sprintf("LSLAPICFG is passed over: %v", err))
			}
			continue
		}
		defer file.Close()
		s, more, err := readConfig(ctx, path, io.LimitReader(file, maxConfig))
		return s, append(warnings, more...), err
	}
	return Scope{Session: defaultSession}, warnings, nil
}

// openRegular opens no pipe, which could keep it waiting.
func openRegular(path string) (*os.File, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s is not a file", path)
	}
	return os.Open(path)
}

func readConfig(ctx context.Context, path string, r io.Reader) (s Scope, warnings []string, err error) {
	values, err := readINI(r)
	if err != nil {
		return s, nil, fmt.Errorf("%s: %w", path, err)
	}
	s = Scope{file: path, Session: plain.Text(cmp.Or(values["lab.sessionid"], defaultSession))}
	for _, key := range []string{"sessionid", "knownpeers"} {
		if _, found := values["."+key]; found {
			return s, nil, fmt.Errorf("%s: SessionID and KnownPeers belong under the line [lab]; add it above them", path)
		}
	}
	for _, p := range []struct {
		name string
		dst  *uint16
		most int
	}{{"MulticastPort", &s.ports.multicast, 65535}, {"BasePort", &s.ports.base, 65535}, {"PortRange", &s.ports.count, maxPorts}} {
		value, found := values["ports."+strings.ToLower(p.name)]
		if !found {
			continue
		}
		n, err := strconv.Atoi(uncommented(value))
		if err != nil || n < 1 || n > p.most {
			return s, nil, fmt.Errorf("%s: %s cannot be %.40q; give a number from 1 to %d", path, p.name, value, p.most)
		}
		*p.dst = uint16(n)
	}
	names := strings.FieldsFunc(uncommented(values["lab.knownpeers"]), func(r rune) bool { return strings.ContainsRune("{}, \t\"", r) })
	if len(names) > maxPeers {
		return s, nil, fmt.Errorf("%s: it has %d KnownPeers, and the limit is %d", path, len(names), maxPeers)
	}
	var unknown []string
	if s.peers, unknown = lookUpAll(ctx, names); unknown != nil {
		warnings = append(warnings, fmt.Sprintf("%s: these KnownPeers have no IPv4 address, and are passed over: %s", path, plain.List(unknown)))
	}
	return s, warnings, nil
}

func uncommented(value string) string {
	if at := strings.IndexAny(value, ";#"); at >= 0 {
		value = value[:at]
	}
	return text.Trim(value)
}

// readINI returns the values by "section.key", in lower case. As in liblsl, a
// value runs to the end of its line.
func readINI(r io.Reader) (map[string]string, error) {
	values, section := map[string]string{}, ""
	lines := text.NewLines(r)
	for lines.Next() {
		line := text.Trim(lines.Text)
		key, value, isPair := strings.Cut(line, "=")
		switch {
		case line[0] == ';' || line[0] == '#':
		case line[0] == '[':
			section, _, _ = strings.Cut(line[1:], "]")
		case !isPair:
			return nil, fmt.Errorf("line %d is neither [section] nor key = value; begin a comment with a semicolon", lines.Number)
		default:
			name := strings.ToLower(text.Trim(section) + "." + text.Trim(key))
			if earlier, found := values[name]; found && earlier != text.Trim(value) {
				return nil, fmt.Errorf("line %d gives %.40q a second value; keep one", lines.Number, text.Trim(key))
			}
			values[name] = text.Trim(value)
		}
	}
	return values, lines.Err()
}

// lookUpAll resolves names side by side, so that machines which are off cost one short wait.
func lookUpAll(ctx context.Context, names []string) (hosts []netip.Addr, unknown []string) {
	ctx, cancel := context.WithTimeout(ctx, lookUpTime)
	defer cancel()
	found := make([]netip.Addr, len(names))
	var all sync.WaitGroup
	for i, name := range names {
		all.Go(func() { found[i], _ = lookUp(ctx, name) })
	}
	all.Wait()
	for i, host := range found {
		if host.IsValid() {
			hosts = append(hosts, host)
		} else {
			unknown = append(unknown, names[i])
		}
	}
	return hosts, unknown
}
