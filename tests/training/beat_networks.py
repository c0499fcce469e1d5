"""Trains a network of the `veglia` beat detector on one half of the MIT-BIH records.

    python -m tests.training.beat_networks scout|judge a|b [STEPS]

Needs VEGLIA_DATA, and torch, which Veglia itself does not use. core/beats/network.py runs the
same layers on numpy.
"""

import itertools
import sys
import time

import numpy as np
import torch
from torch import nn
from torch.nn import functional

from core.beats.network import CEILING, FIRST_TAPS, HOP, model_path
from core.beats.working_lead import STRETCH
from tests.data import require_data
from tests.training.ecg_examples import Examples

SHAPES = {
    "scout": {"filters": 8, "width": 16, "apart": (1, 3), "together": (7,)},
    "judge": {"filters": 32, "width": 48, "apart": (1, 2, 4, 8), "together": (1, 3, 9, 18, 6, 2)},
}
STEPS = {"scout": 8000, "judge": 11000}
BATCH = 16


class Network(nn.Module):
    def __init__(self, filters, width, apart, together, matched):
        super().__init__()
        self.dilations = {"apart": apart, "together": together}
        self.first = nn.Linear(FIRST_TAPS, filters)
        self.matched = nn.Linear(FIRST_TAPS, filters, bias=False) if matched else None
        self.merge = nn.Linear(4 * filters, width)
        self.apart = nn.ModuleList(nn.Linear(3 * width, width) for _ in apart)
        self.gate = nn.Linear(width, width)
        self.together = nn.ModuleList(nn.Linear(3 * width, width) for _ in together)
        self.last = nn.Linear(width, 2)
        self.last.bias.data.fill_(-2.5)

    def first_weight(self):
        """Without a mean, so that the baseline's level cannot matter."""
        return 3 * (self.first.weight - self.first.weight.mean(dim=1, keepdim=True))

    def forward(self, samples, gain, matched):
        count, leads, _ = samples.shape
        gain = gain.repeat_interleave(STRETCH // HOP, dim=2)[..., None]
        h = _taps(samples) @ self.first_weight().T * gain + self.first.bias
        if self.matched:
            h = h + self.matched(_taps(matched))
        h = h.clamp(0, CEILING).flatten(0, 1)
        with torch.autocast("cpu", torch.bfloat16):
            h = functional.pad(h.bfloat16(), (0, 0, 1, 1)).reshape(
                count * leads, -1, 2 * h.shape[2]
            )
            h = self.merge(torch.cat([h[:, :-1], h[:, 1:]], dim=2))
            h = self._blocks(h, "apart")
            if leads > 1:
                h = h.unflatten(0, (count, leads))
                h = (h * self.gate(h).softmax(dim=1)).sum(dim=1).bfloat16()
            h = self._blocks(h, "together")
        return self.last(h.relu().float())

    def _blocks(self, h, name):
        h = h.transpose(1, 2)[:, :, None]  # channels last, which is the fast layout on a CPU
        for layer, step in zip(getattr(self, name), self.dilations[name], strict=True):
            weight = layer.weight.unflatten(1, (1, 3, -1)).permute(0, 3, 1, 2)
            h = h + functional.conv2d(h.relu(), weight, layer.bias, 1, (0, step), (1, step))
        return h[:, :, 0].transpose(1, 2)

    def save(self, path):
        arrays = {name: value.numpy() for name, value in self.state_dict().items()}
        arrays["first.weight"] = self.first_weight().detach().numpy()
        np.savez_compressed(path, **arrays, **self.dilations)


def _taps(samples):
    edge = (FIRST_TAPS - HOP) // 2
    return functional.pad(samples, (edge, edge), "replicate").unfold(2, FIRST_TAPS, HOP)


def batches(examples, rng):
    """Every other batch is an earlier one upside down, since making them is slow."""
    earlier = []
    for made in itertools.count():
        batch = examples.batch(BATCH, leads=2 if examples.for_judge and made % 5 < 2 else 1)
        yield batch
        earlier.append(batch)
        if len(earlier) > 200:
            samples, *rest = earlier.pop(rng.integers(len(earlier)))
            yield -samples, *rest


def train(role, half, steps):
    torch.manual_seed(0)
    rng = np.random.default_rng(ord(half))
    examples = Examples(require_data(), half, rng, for_judge=role == "judge")
    network = Network(**SHAPES[role], matched=role == "judge")
    inner = [p for name, p in network.named_parameters() if p.ndim == 2 and "last" not in name]
    others = [p for p in network.parameters() if all(p is not q for q in inner)]
    optimisers = [
        torch.optim.Muon(inner, 0.01, weight_decay=0.03),
        torch.optim.AdamW(others, 0.003, weight_decay=0),
    ]
    schedules = [
        torch.optim.lr_scheduler.LambdaLR(o, lambda i: min((i + 1) / 100, 1 - i / steps))
        for o in optimisers
    ]
    losses = []
    for step, batch in enumerate(itertools.islice(batches(examples, rng), steps)):
        *inputs, beat, absent, scored = map(torch.from_numpy, batch)
        loss = functional.binary_cross_entropy_with_logits(
            network(*inputs), torch.stack([beat, absent], dim=2), reduction="none"
        )
        loss = (loss @ torch.tensor([1, 0.1]) * scored).mean()
        network.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(network.parameters(), 0.3)
        for stepper in optimisers + schedules:
            stepper.step()
        losses.append(loss.item())
        if (step + 1) % (steps // 10) == 0:
            recent = np.mean(losses[-steps // 10 :])
            print(f"step {step + 1}: loss {recent:.4f}, {time.process_time():.0f} s", flush=True)
            network.save(model_path(role, half))


if __name__ == "__main__":
    role, half, *steps = sys.argv[1:]
    train(role, half, int(steps[0]) if steps else STEPS[role])
