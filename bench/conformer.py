"""A peer for conformer.go: CPU seconds per trial of one training step, once per line of input.

The two convolutions are fused here too, so that both do the same arithmetic.
"""
import os
import sys
import time

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
import torch  # noqa: E402
import torch.nn.functional as F  # noqa: E402
from torch import nn  # noqa: E402

BATCH, CHANNELS, SAMPLES, TOKENS = 72, 22, 768, 45


class Block(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.qkv, self.out = nn.Sequential(nn.LayerNorm(40), nn.Linear(40, 120)), nn.Sequential(nn.Linear(40, 40), nn.Dropout())
        self.feed = nn.Sequential(nn.LayerNorm(40), nn.Linear(40, 160), nn.GELU(), nn.Dropout(), nn.Linear(160, 40), nn.Dropout())

    def forward(self, h: torch.Tensor) -> torch.Tensor:
        q, k, v = self.qkv(h).view(BATCH, TOKENS, 3, 10, 4).permute(2, 0, 3, 1, 4)
        h = h + self.out((F.dropout((q / 40**0.5 @ k.mT).softmax(-1)) @ v).transpose(1, 2).flatten(2))
        return h + self.feed(h)


class Conformer(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.temporal, self.spatial = nn.Parameter(torch.randn(40, 25) / 5), nn.Parameter(torch.randn(40, 40, CHANNELS) / 30)
        self.pool = nn.Sequential(nn.BatchNorm1d(40), nn.ELU(), nn.AvgPool1d(75, 15), nn.Dropout())
        self.rest = nn.Sequential(
            nn.Linear(40, 40), *(Block() for _ in range(6)), nn.Flatten(),
            nn.Linear(40 * TOKENS, 256), nn.ELU(), nn.Dropout(), nn.Linear(256, 32), nn.ELU(), nn.Dropout(0.3), nn.Linear(32, 2),
        )

    def forward(self, x: torch.Tensor) -> torch.Tensor:
        return self.rest(self.pool(F.conv1d(x, self.spatial.mT @ self.temporal)).mT)


def main() -> None:
    torch.set_num_threads(1)
    network, x, y = Conformer(), torch.randn(BATCH, CHANNELS, SAMPLES), torch.arange(BATCH) % 2
    adam = torch.optim.Adam(network.parameters(), 2e-4, (0.5, 0.999))

    def step() -> float:
        start = time.process_time()
        adam.zero_grad()
        F.cross_entropy(network(x), y).backward()
        adam.step()
        return (time.process_time() - start) / BATCH

    step()
    for _ in sys.stdin:
        print(step())


main()
