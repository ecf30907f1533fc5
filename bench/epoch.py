"""A peer for epoch.go: CPU seconds per TSMNet epoch in PyTorch, once per line of input.

The network is laid out as its authors' is: convolutions in float32, SPD layers in
float64. It has the same layers, batches and validation pass as package tsmnet.
"""
import sys
import time

sys.path.insert(0, "testdata/reference")
import torch  # noqa: E402
import torch.nn.functional as F  # noqa: E402
from reference import FEATURE_FLOOR, Spectral, expm, logm, powm, upper  # noqa: E402

DOMAINS, TRIALS, VALIDATING = map(int, sys.argv[1:])
GROUPS, GROUP, MOMENTUM = 5, 10, 0.2

torch.manual_seed(0)
signals = 10 * torch.randn(DOMAINS, TRIALS, 1, 22, 768, dtype=torch.float32)
labels = torch.arange(GROUPS * GROUP) % 2
temporal = torch.nn.Conv2d(1, 4, (1, 25), padding="same", padding_mode="reflect", bias=False).float()
spatial = torch.nn.Conv2d(4, 40, (22, 1), bias=False).float()
head, scale = torch.nn.Linear(210, 2), torch.ones((), requires_grad=True)
bimap = torch.linalg.qr(torch.randn(40, 20))[0].requires_grad_()
adam = torch.optim.Adam([temporal.weight, spatial.weight, *head.parameters(), scale, bimap], 1e-3, weight_decay=1e-4)
centres, variances = torch.eye(20).repeat(DOMAINS, 1, 1, 1), torch.ones(DOMAINS, 1, 1)


def loss(x: torch.Tensor, domains: torch.Tensor, momentum: float) -> torch.Tensor:
    """x is groups × trials × 1 × channels × samples; the groups are normalised together, for speed."""
    h = spatial(temporal(x.flatten(0, 1)))[:, :, 0]
    h = h - h.mean(-1, keepdim=True)
    c = bimap.T @ (h @ h.mT / h.shape[-1]).double() @ bimap
    c = Spectral.apply(c, lambda w: w.clamp(min=FEATURE_FLOOR), lambda w: (w > FEATURE_FLOOR).double()).unflatten(0, x.shape[:2])
    centre, variance = centres[domains], variances[domains]
    if momentum:
        root = powm(c.mean(1, keepdim=True), 0.5)
        inverse = root.inverse()
        mean = root @ expm(logm(inverse @ c @ inverse).mean(1, keepdim=True)) @ root
        root = powm(centre, 0.5)
        inverse = root.inverse()
        centre = root @ powm(inverse @ mean @ inverse, momentum) @ root
    inverse = powm(centre, -0.5)
    tangent = upper(logm(inverse @ c @ inverse))
    if momentum:
        variance = (1 - momentum) * variance + momentum * tangent.square().sum(-1, keepdim=True).mean(1, keepdim=True)
        centres[domains], variances[domains] = centre.detach(), variance.detach()
    logits = head(tangent * scale / (variance + 1e-5).sqrt()).flatten(0, 1)
    return F.cross_entropy(logits, labels[: len(logits)])


def epoch() -> None:
    for _ in range(DOMAINS * (TRIALS - VALIDATING) // (GROUPS * GROUP)):
        domains = torch.randperm(DOMAINS)[:GROUPS]
        adam.zero_grad()
        loss(signals[domains[:, None], VALIDATING + torch.randperm(TRIALS - VALIDATING)[:GROUP]], domains, MOMENTUM).backward()
        adam.step()
        with torch.no_grad():
            q, r = torch.linalg.qr(bimap)
            bimap.copy_(q * r.diagonal().sign())
    with torch.no_grad():
        for domains in torch.arange(DOMAINS).split(GROUPS):
            loss(signals[domains, :VALIDATING], domains, 0)


for _ in sys.stdin:
    start = time.process_time()
    epoch()
    print(time.process_time() - start)
