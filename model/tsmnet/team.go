package tsmnet

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// mostWorkers is about as many as a step has jobs for.
	mostWorkers = 16
	// patience is how long a worker stays awake with nothing to do. A step is a few
	// rounds of about a millisecond, and waking a core costs a tenth of that.
	patience = 200 * time.Microsecond
)

// A team runs rounds of jobs on all cores. Jobs write to memory of their own, and
// the caller sums in order, so no result depends on the number of cores.
type team struct {
	round   atomic.Pointer[round]
	changed *sync.Cond // a round began, or a job ended
}

type round struct {
	jobs        int64
	job         func(int)
	taken, done atomic.Int64
}

func newTeam() *team { return &team{changed: sync.NewCond(new(sync.Mutex))} }

// hire starts the workers. Without them the caller of run does every job.
func (t *team) hire() (dismiss func()) {
	var workers sync.WaitGroup
	var dismissed atomic.Bool
	for range min(runtime.GOMAXPROCS(0), mostWorkers) - 1 {
		workers.Go(func() {
			for last := (*round)(nil); !dismissed.Load(); {
				t.await(func() bool { return t.round.Load() != last || dismissed.Load() })
				if last = t.round.Load(); last != nil {
					t.work(last)
				}
			}
		})
	}
	return func() {
		dismissed.Store(true)
		t.announce()
		workers.Wait()
	}
}

// run does job(0) to job(n−1). They begin in order, so one may await the end of an earlier one.
func (t *team) run(n int, job func(int)) {
	r := &round{jobs: int64(n), job: job}
	t.round.Store(r)
	t.announce()
	t.work(r)
	t.await(func() bool { return r.done.Load() == r.jobs })
}

func (t *team) work(r *round) {
	for i := r.taken.Add(1); i <= r.jobs; i = r.taken.Add(1) {
		r.job(int(i - 1))
		r.done.Add(1)
		t.announce()
	}
}

func (t *team) await(ready func() bool) {
	for start := time.Now(); time.Since(start) < patience; runtime.Gosched() {
		if ready() {
			return
		}
	}
	t.changed.L.Lock()
	defer t.changed.L.Unlock()
	for !ready() {
		t.changed.Wait()
	}
}

func (t *team) announce() {
	t.changed.L.Lock()
	defer t.changed.L.Unlock()
	t.changed.Broadcast()
}
