"""How any suggestion becomes scoring."""

from numpy.typing import ArrayLike

from core.arrays import Ints
from core.study import Edit, Study
from core.study.edits import score_epochs


def accept_stages(study: Study, epochs: Ints, stages: ArrayLike, by: str) -> Edit:
    """Their source is `auto`, which tells them from a person's scoring ever after."""
    which = f"epoch {epochs[0] + 1}" if len(epochs) == 1 else f"{len(epochs):,} epochs"
    changes = score_epochs(study, epochs, stages, source="auto").changes
    return Edit(f"Accept {which} as suggested by {by}", changes)
