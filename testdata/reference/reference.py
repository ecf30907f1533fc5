"""The adaptation methods in PyTorch and NumPy, as a second opinion and a speed peer.

    reference.py time       milliseconds per OSPDIM trial (D=20, N=32, K=5, full buffer, one thread)
    reference.py vectors    rewrite vectors/*.npz

Needs Debian's python3-torch, python3-scipy and libopenblas0-pthread, run with /usr/bin/python3.
"""
import os

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
import pathlib
import sys
import time

import numpy as np
import scipy.linalg as sla
import torch
import torch.nn.functional as F

torch.set_num_threads(1)
torch.set_default_dtype(torch.float64)
BIAS_FLOOR, FEATURE_FLOOR = 0.1, 1e-4


class Spectral(torch.autograd.Function):
    """f applied to the eigenvalues, with a gradient that stays finite where they repeat."""

    @staticmethod
    def forward(ctx, a, f, df):
        w, u = torch.linalg.eigh(a)
        ctx.save_for_backward(w, u, f(w), df(w))
        return (u * f(w)[..., None, :]) @ u.mT

    @staticmethod
    def backward(ctx, g):
        w, u, fw, dw = ctx.saved_tensors
        gap = w[..., :, None] - w[..., None, :]
        near = gap.abs() < 1e-7 * w.abs().amax(-1)[..., None, None]
        slope = (fw[..., :, None] - fw[..., None, :]) / gap.masked_fill(near, 1)
        slope = torch.where(near, (dw[..., :, None] + dw[..., None, :]) / 2, slope)
        return u @ (slope * (u.mT @ ((g + g.mT) / 2) @ u)) @ u.mT, None, None


def logm(a):
    return Spectral.apply(a, torch.log, torch.reciprocal)


def expm(a):
    return Spectral.apply(a, torch.exp, torch.exp)


def powm(a, p):
    return Spectral.apply(a, lambda w: w**p, lambda w: p * w ** (p - 1))


def project(a, floor):
    w, u = torch.linalg.eigh((a + a.mT) / 2)
    return (u * w.clamp(min=floor)[..., None, :]) @ u.mT


def congruence(c, g, p):
    r = powm(g, p)
    return r @ c @ r


def geodesic(a, b, t):
    return congruence(powm(congruence(b, a, -0.5), t), a, 0.5)


def frechet_mean(c):
    g = c.mean(0)
    for _ in range(500):
        step = logm(congruence(c, g, -0.5)).mean(0)
        g = congruence(expm(step / 2), g, 0.5)
        if step.norm() < 1e-12:
            break
    return g


def upper(s):
    i, j = torch.triu_indices(s.shape[-1], s.shape[-1])
    return s[..., i, j] * (1 + (2**0.5 - 1) * (i != j).double())


def logits(c, phi, W, b):
    return upper(logm(congruence(c, phi, 0.5))) @ W.T + b


def descend(c, phi, adam, W, b, temperature):
    """One Adam step on the IM loss. Returns (CEM, MEM) before the step."""
    logp = (logits(c, phi, W, b) / temperature).log_softmax(-1)
    mean = logp.exp().mean(0)
    cem, mem = -(logp.exp() * logp).sum(-1).mean(), (mean * mean.log()).sum()
    adam.zero_grad()
    (cem + mem).backward()
    adam.step()
    with torch.no_grad():
        phi.copy_(project(phi, BIAS_FLOOR))
    return cem.item(), mem.item()


def ospdim(C, W, b, lr=0.005, buffer=32, steps=5, temperature=2.0, rate=0.01):
    """Yields (probabilities, losses, bias, centre) for each trial."""
    phi = torch.eye(C.shape[-1], requires_grad=True)
    adam, centre = torch.optim.Adam([phi], lr), C[0]
    for t in range(len(C)):
        centre = geodesic(centre, C[t], max(1 / (t + 1), rate))
        held = congruence(C[max(0, t + 1 - buffer) : t + 1], centre, -0.5)
        losses = [descend(held, phi, adam, W, b, temperature) if t else (np.nan, np.nan) for _ in range(steps)]
        bias = phi.detach().clone()
        yield logits(held[-1], bias, W, b).softmax(-1).numpy(), losses, bias.numpy(), centre.numpy()


def spdim(C, W, b, lr=0.005, steps=50, temperature=2.0):
    held, phi = congruence(C, frechet_mean(C), -0.5), torch.eye(C.shape[-1], requires_grad=True)
    adam = torch.optim.Adam([phi], lr)
    for _ in range(steps):
        descend(held, phi, adam, W, b, temperature)
    return logits(held, phi.detach(), W, b).softmax(-1).numpy()


def ospdim_numpy(C, W, b, lr=0.005, buffer=32, steps=5, temperature=2.0, rate=0.01):
    """The same method with the gradient derived by hand: no autograd. Yields probabilities."""
    D = C.shape[-1]
    i, j = np.triu_indices(D)
    heads = np.zeros((len(W), D, D))
    heads[:, i, j] = heads[:, j, i] = W / np.where(i == j, 1, 2**0.5)
    heads = heads.reshape(len(W), -1)

    def power(a, *ps):
        w, u = np.linalg.eigh(a)
        return [(u * w**p) @ u.T for p in ps]

    def softmax(z):
        e = np.exp(z - z.max(-1, keepdims=True))
        return e / e.sum(-1, keepdims=True)

    def forward(c, root):
        w, u = np.linalg.eigh(root @ c @ root)
        ut = u.swapaxes(1, 2).copy()
        return w, u, ut, ((u * np.log(w)[:, None]) @ ut).reshape(len(c), -1) @ heads.T + b

    pw, pu, m, v, n, centre = np.ones(D), np.eye(D), 0, 0, 0, C[0]
    for t in range(len(C)):
        r, ir = power(centre, 0.5, -0.5)
        centre = r @ power(ir @ C[t] @ ir, max(1 / (t + 1), rate))[0] @ r
        (ir,) = power(centre, -0.5)
        held = ir @ C[max(0, t + 1 - buffer) : t + 1] @ ir
        for _ in range(steps if t else 0):
            s = np.sqrt(pw)
            root = (pu * s) @ pu.T
            w, u, ut, z = forward(held, root)
            p = softmax(z / temperature)
            dp = np.log(p.mean(0) / p)
            dz = p * (dp - (p * dp).sum(1, keepdims=True)) / (temperature * len(p))
            x = w[:, :, None] / w[:, None, :] - 1 + 1e-300
            dm = u @ ((ut @ (dz @ heads).reshape(-1, D, D) @ u) * np.log1p(x) / (x * w[:, None, :])) @ ut
            dr = (held @ root @ dm).sum(0)
            g = pu @ ((pu.T @ (dr + dr.T) @ pu) / (s[:, None] + s)) @ pu.T
            n, m, v = n + 1, 0.9 * m + 0.1 * g, 0.999 * v + 0.001 * g * g
            phi = (pu * pw) @ pu.T - lr * m / (1 - 0.9**n) / (np.sqrt(v / (1 - 0.999**n)) + 1e-8)
            pw, pu = np.linalg.eigh((phi + phi.T) / 2)
            pw = np.maximum(pw, BIAS_FLOOR)
        yield softmax(forward(held[-1:], (pu * np.sqrt(pw)) @ pu.T)[3])[0]


def stream(D, classes, n, seed):
    """A label-shifted stream of SPD matrices, and a head that separates its classes."""
    rng = np.random.default_rng(seed)

    def symmetric(*shape):
        a = rng.normal(size=(*shape, D, D))
        return torch.tensor(a + a.swapaxes(-1, -2)) / (2 * D**0.5)

    means = symmetric(classes)
    means = (means - means.mean(0)) * 1.4 / D**0.5
    y = rng.choice(classes, n, p=np.r_[5, np.ones(classes - 1)] / (classes + 4))
    C = congruence(expm(means[y] + 0.7 * symmetric(n)), 50 * expm(2 * symmetric()), 0.5)
    return (C + C.mT) / 2, y, 3 * upper(means), torch.tensor(rng.normal(size=classes) / 10)


def adapt_vectors(D, classes, n, **settings):
    C, y, W, b = stream(D, classes, n, seed=D)
    p, loss, bias, centre = map(np.array, zip(*ospdim(C, W, b, **settings)))
    by_hand = np.array(list(ospdim_numpy(C.numpy(), W.numpy(), b.numpy(), **settings)))
    print(f"D={D}: autograd and the hand-derived gradient differ by {abs(p - by_hand).max():.1e} in probability")
    eye, mean = torch.eye(D), frechet_mean(C)
    phi = torch.tensor(bias[-1], requires_grad=True)
    held = congruence(C, mean, -0.5)
    descend(held, phi, torch.optim.Adam([phi]), W, b, settings["temperature"])
    return dict(
        C=C, y=y, W=W, b=b, **settings, ospdim_p=p, ospdim_loss=loss, ospdim_bias_eigenvalues=np.linalg.eigvalsh(bias),
        last_bias=bias[-1], last_centre=centre[-1], mean=mean, gradient=phi.grad,
        rct_p=logits(congruence(C, torch.tensor(centre), -0.5), eye, W, b).softmax(-1),
        rct_offline_p=logits(held, eye, W, b).softmax(-1), spdim_p=spdim(C, W, b, settings["lr"], 50, settings["temperature"]),
    )


def geometry_vectors():
    """From SciPy's Schur-based functions, which share no code with the eigenvalue route."""
    C = stream(6, 2, 8, seed=1)[0].numpy()
    A, B = C[:2]
    r = sla.sqrtm(A).real
    inner = np.linalg.solve(r, np.linalg.solve(r, B).T)
    return dict(
        A=A, B=B, sqrt_A=r, log_A=sla.logm(A).real, upper_log_A=upper(torch.tensor(sla.logm(A).real)),
        distance=np.linalg.norm(np.log(sla.eigvalsh(B, A))), geodesic_03=r @ sla.fractional_matrix_power(inner, 0.3).real @ r,
        set=C, mean=frechet_mean(torch.tensor(C)),
    )


def tsmnet_vectors():
    torch.manual_seed(0)
    X, temporal, spatial = 10 * torch.randn(3, 8, 200), torch.randn(4, 25) / 5, torch.randn(40, 4, 8) / 6
    X[2] /= 500  # faint enough for some eigenvalues to reach the floor
    bimap = torch.linalg.qr(torch.randn(40, 20))[0].contiguous()
    h = F.conv2d(F.conv2d(F.pad(X, (12, 12), "reflect")[:, None], temporal[:, None, None]), spatial[..., None])[:, :, 0]
    h = h - h.mean(-1, keepdim=True)
    return dict(X=X, temporal=temporal, spatial=spatial, bimap=bimap, features=project(bimap.T @ (h @ h.mT / 200) @ bimap, FEATURE_FLOOR))


def conformer_vectors():
    """One block, 4 channels and 129 samples (3 tokens), in evaluation mode."""
    torch.manual_seed(0)
    shapes = dict(temporal=(40, 25), spatial=(40, 40, 4), proj=(40, 40), q=(40, 40), k=(40, 40), v=(40, 40), out=(40, 40),
                  ff1=(160, 40), ff2=(40, 160), fc1=(256, 120), fc2=(32, 256), fc3=(2, 32))
    w = {name: (torch.randn(s) / np.prod(s[1:]) ** 0.5).float().double() for name, s in shapes.items()}
    w |= {name + "_bias": torch.randn(s[0]) / 10 for name, s in shapes.items()}
    for name in ("bn", "ln1", "ln2"):
        w |= {name: 1 + torch.randn(40) / 10, name + "_bias": torch.randn(40) / 10}
    w |= dict(bn_mean=torch.randn(40) / 10, bn_var=0.5 + torch.rand(40), X=torch.randn(2, 4, 129))

    def linear(x, name):
        return F.linear(x, w[name], w[name + "_bias"])

    h = F.conv2d(w["X"][:, None], w["temporal"][:, None, None], w["temporal_bias"])
    h = F.conv2d(h, w["spatial"][..., None], w["spatial_bias"])[:, :, 0]
    h = linear(F.avg_pool1d(F.elu(F.batch_norm(h, w["bn_mean"], w["bn_var"], w["bn"], w["bn_bias"])), 75, 15).mT, "proj")
    tokens, x = h, F.layer_norm(h, (40,), w["ln1"], w["ln1_bias"])
    q, k, v = (linear(x, name).view(2, -1, 10, 4).transpose(1, 2) for name in "qkv")
    h = h + linear(((q @ k.mT / 40**0.5).softmax(-1) @ v).transpose(1, 2).flatten(2), "out")
    h = h + linear(F.gelu(linear(F.layer_norm(h, (40,), w["ln2"], w["ln2_bias"]), "ff1")), "ff2")
    return w | dict(tokens=tokens, logits=linear(F.elu(linear(F.elu(linear(h.flatten(1), "fc1")), "fc2")), "fc3"))


def write_vectors():
    sets = dict(
        geometry=geometry_vectors(), tsmnet=tsmnet_vectors(), conformer=conformer_vectors(),
        adapt_small=adapt_vectors(4, 3, 60, lr=0.1, buffer=8, steps=3, temperature=1.0, rate=0.05),
        adapt_paper=adapt_vectors(20, 2, 48, lr=0.005, buffer=32, steps=5, temperature=2.0, rate=0.01),
    )
    for name, arrays in sets.items():
        np.savez_compressed(pathlib.Path(__file__).parent / "vectors" / name, **{k: np.array(v, order="C") for k, v in arrays.items()})


def report_time():
    C, _, W, b = stream(20, 2, 132, seed=0)
    for name, run in (("pytorch", ospdim(C, W, b)), ("numpy", ospdim_numpy(C.numpy(), W.numpy(), b.numpy()))):
        stamps = [time.perf_counter() for _ in run]
        print(f"{name} {1e3 * np.median(np.diff(stamps[31:])):.2f} ms/trial")


if __name__ == "__main__":
    {"time": report_time, "vectors": write_vectors}[sys.argv[1]]()
