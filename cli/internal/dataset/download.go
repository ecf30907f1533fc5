package dataset

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/ospdim/ospdim/internal/option"
)

const (
	maxFileBytes = 1 << 30 // the largest published file has under 100 MB
	maxFailures  = 5       // in a row, with no new byte between them
	maxRedirects = 10
	maxPause     = time.Minute
)

// Tests shorten these.
var (
	firstPause = time.Second // doubles with each failure
	maxSilence = 30 * time.Second
)

// A refusal is a failure that asking again will not mend.
type refusal struct{ error }

func (r refusal) Unwrap() error { return r.error }

var baseURL = option.Name("base-url")

// busy is a server's failure that may pass.
type busy struct {
	error
	pause time.Duration // that the server asked for
}

var client = &http.Client{CheckRedirect: func(_ *http.Request, via []*http.Request) error {
	if len(via) >= maxRedirects {
		return refusal{option.Errorf("the server redirects without end; try a mirror with %v", baseURL)}
	}
	return nil
}}

// download fetches remote and, once verify accepts it, names it local.
func (j *job) download(ctx context.Context, remote, local string, limit int64, verify func(path string) error, progress func(have, size int64)) error {
	address := j.base.JoinPath(remote)
	part := filepath.Join(filepath.Dir(local), "."+filepath.Base(local)+".part")
	if err := os.MkdirAll(filepath.Dir(local), 0o777); err != nil {
		return err
	}
	var furthest int64
	for failures, wrong := 0, 0; ; {
		err := resume(ctx, address.String(), part, limit, func(have, size int64) {
			if have > furthest {
				furthest, failures = have, 0
			}
			progress(have, size)
		})
		if ctx.Err() != nil {
			return fmt.Errorf("stopped in %s; run the same command to continue: %w", remote, ctx.Err())
		}
		if err == nil {
			if err = verify(part); err == nil {
				return os.Rename(part, local)
			}
			// The first time, the fault may lie in bytes kept from an earlier run.
			_ = os.Remove(part)
			if wrong++; wrong > 1 {
				return option.Errorf("%s was discarded: %w; try another %v, or give the right list with %v", address.Redacted(), err, baseURL, option.Name("sums"))
			}
			furthest = 0
			continue
		}
		if request := new(url.Error); errors.As(err, &request) {
			err = request.Err
		}
		if errors.As(err, new(refusal)) || errors.As(err, new(*fs.PathError)) || errors.As(err, new(*tls.CertificateVerificationError)) {
			return fmt.Errorf("cannot fetch %s: %w", address.Redacted(), err)
		}
		if failures++; failures == maxFailures {
			return option.Errorf("cannot fetch %s after %d tries: %w. Run the same command to continue, or name a mirror with %v",
				address.Redacted(), maxFailures, err, baseURL)
		}
		var asked busy
		errors.As(err, &asked)
		pause := max(firstPause<<(failures-1), asked.pause)
		j.Warn(fmt.Sprintf("%s: %v; trying again in %v", remote, err, pause))
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}

// resume makes one request for whatever the file part still lacks.
func resume(ctx context.Context, address, part string, limit int64, progress func(have, size int64)) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	silence := time.AfterFunc(maxSilence, func() { cancel(fmt.Errorf("the server was silent for %v", maxSilence)) })
	defer silence.Stop()

	request, err := http.NewRequestWithContext(ctx, http.MethodGet, address, nil)
	if err != nil {
		return err
	}
	request.Header.Set("User-Agent", "ospdim")
	request.Header.Set("Accept-Encoding", "identity") // so that ranges count the file's own bytes
	var have int64
	if info, err := os.Stat(part); err == nil && info.Size() > 0 {
		have = info.Size()
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-", have))
	}
	response, err := client.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if have > 0 && response.StatusCode == http.StatusRequestedRangeNotSatisfiable {
		return nil // nothing is lacking, or the sum will show what is wrong
	}
	from, size, err := extent(response)
	if err != nil {
		return err
	}
	if from > have {
		return errors.Join(errors.New("the server sent another part than was asked for"), os.Remove(part))
	}
	end, err := store(part, from, response.Body, func(have int64) error {
		if max(have, size) > limit {
			return refusal{option.Errorf("it is over %d MB, so not the published file; check %v", limit>>20, baseURL)}
		}
		silence.Reset(maxSilence)
		progress(have, size)
		return nil
	})
	if errors.As(err, new(refusal)) {
		_ = os.Remove(part)
	}
	if errors.Is(err, io.ErrUnexpectedEOF) || (err == nil && end < size) {
		return errors.New("the connection was cut")
	}
	return err
}

// extent returns where in the file a response begins, and the file's size, or
// −1 if that is unknown. A server without ranges begins again at 0.
func extent(r *http.Response) (from, size int64, err error) {
	answer := fmt.Errorf("the server answers %d %s", r.StatusCode, http.StatusText(r.StatusCode))
	switch code := r.StatusCode; {
	case code == http.StatusOK:
		return 0, r.ContentLength, nil
	case code == http.StatusPartialContent:
		size = -1 // stays when the header says *
		if n, _ := fmt.Sscanf(r.Header.Get("Content-Range"), "bytes %d-%d/%d", &from, new(int64), &size); n < 2 || from < 0 {
			return 0, 0, fmt.Errorf("%w with no range", answer)
		}
		return from, size, nil
	case code >= 500 || code == http.StatusRequestTimeout || code == http.StatusTooManyRequests:
		seconds, _ := strconv.ParseInt(r.Header.Get("Retry-After"), 10, 32)
		return 0, 0, busy{answer, min(time.Duration(seconds)*time.Second, maxPause)}
	}
	return 0, 0, refusal{option.Errorf("%w; check the address, or name a mirror with %v", answer, baseURL)}
}

// store writes body to the file from an offset, and tells reached of each advance.
func store(path string, at int64, body io.Reader, reached func(int64) error) (end int64, err error) {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return at, err
	}
	defer f.Close()
	buffer := make([]byte, 1<<16)
	for {
		n, readErr := body.Read(buffer)
		if _, err := f.WriteAt(buffer[:n], at); err != nil {
			return at, err
		}
		at += int64(n)
		if err := reached(at); err != nil {
			return at, err
		}
		if readErr == io.EOF {
			return at, errors.Join(f.Truncate(at), f.Sync(), f.Close())
		}
		if readErr != nil {
			return at, readErr
		}
	}
}
