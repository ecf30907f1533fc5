"""A peer for trial.go: CPU seconds per OSPDIM trial in "numpy" or "pytorch", once per line of input."""
import itertools
import sys
import time

sys.path.insert(0, "testdata/reference")
import reference  # noqa: E402
import numpy as np  # noqa: E402
import torch  # noqa: E402

WARM, TURN, LENGTH = 33, 24, 2400


def main(peer: str) -> None:
    vectors = np.load("testdata/reference/vectors/adapt_paper.npz")
    arrays = np.resize(vectors["C"], (LENGTH, 20, 20)), vectors["W"], vectors["b"]
    run = reference.ospdim_numpy(*arrays) if peer == "numpy" else reference.ospdim(*map(torch.tensor, arrays))
    list(itertools.islice(run, WARM))
    for _ in sys.stdin:
        start = time.process_time()
        for _ in range(TURN):
            next(run)
        print((time.process_time() - start) / TURN)


main(sys.argv[1])
