"""How well the HF pole tells the stages apart.

python -m tests.benchmarks.tvar
"""

import numpy as np
from scipy.stats import mannwhitneyu

from core.analysis.steps.tvar import TVAR, features
from tests.data import require_data
from tests.slpdb import slpdb_nights

STAGES = ("N3", "N2", "R", "N1", "W")
HELD_OUT = ("slp16", "slp37", "slp48", "slp60", "slp67x")  # no default was chosen on these
VARIANTS = {
    "plain RLS": {"forgetting": "fixed", "error_gate": False, "direction": "forward"},
    "as published": {"direction": "forward", "rr_gate_sd": 4},
    "default": {},
    "order 7": {"rr_order": 7},
    "order 7, night's T": {"rr_order": 7, "period": "night"},
}


def moduli_and_stages(nights, **settings):
    """The HF pole's modulus and the stage of every scored epoch."""
    moduli = [features(TVAR.edit(s, **settings).apply(s), "psg")["rr_pole_modulus"] for s in nights]
    stages = np.concatenate([study.stages() for study in nights])
    return np.concatenate(moduli)[stages != "?"], stages[stages != "?"]


def nrem_auc(moduli, stages):
    known, nrem = np.isfinite(moduli), np.char.startswith(stages, "N")
    high, low = moduli[known & nrem], moduli[known & ~nrem]
    return mannwhitneyu(high, low).statistic / (len(high) * len(low))


def stages_apart(nights):
    print(f"{'':20}{'  '.join(f'{s:>5}' for s in STAGES)}    AUC  held out  a night  with pole")
    for name, settings in VARIANTS.items():
        each = {record: moduli_and_stages([study], **settings) for record, study in nights.items()}
        moduli, stages = map(np.concatenate, zip(*each.values(), strict=True))
        held_out = map(np.concatenate, zip(*(each[record] for record in HELD_OUT), strict=True))
        means = "  ".join(f"{np.nanmean(moduli[stages == stage]):.3f}" for stage in STAGES)
        print(
            f"{name:20}{means}  {nrem_auc(moduli, stages):.3f}  {nrem_auc(*held_out):8.3f}"
            f"  {np.mean([nrem_auc(*night) for night in each.values()]):7.3f}"
            f"  {np.isfinite(moduli).mean():9.1%}"
        )


if __name__ == "__main__":
    stages_apart(slpdb_nights(require_data()))
