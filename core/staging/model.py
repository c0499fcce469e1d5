"""A staging model: its arithmetic and its file, which holds arrays and nothing that can run."""

import io
import json
import zipfile
import zlib
from dataclasses import dataclass, fields
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from core.arrays import Floats, Ints, Texts
from core.errors import UserError
from core.staging.inputs import CUES, Inputs, smooth
from resources import RESOURCES

THREE_CLASSES = ("W", "NREM", "R")
FOUR_CLASSES = ("W", "light", "deep", "R")
MODEL_FILE = "stages.npz"
LARGEST_BYTES = 4_000_000

_FORMAT = 1
_FARTHEST_SD = 3.0  # a heart unlike any in training must not give a certain answer
_NOT_A_MODEL = "It is not a staging model, or it is damaged. `veglia train` writes one."


class Network(NamedTuple):
    """A linear model and small networks side by side: the mean of their log odds."""

    centre: Floats
    scale: Floats
    linear: Floats  # (inputs, classes)
    hidden: Floats  # (inputs, units)
    hidden_bias: Floats
    output: Floats  # (units, classes)
    bias: Floats

    def log_odds(self, inputs: Inputs) -> Floats:
        """A row an epoch, evened out with its neighbours'; NaN where it is not readable."""
        values = standardised(inputs.heart, self.centre, self.scale)
        units = np.maximum(values @ self.hidden + self.hidden_bias, 0)
        odds = values @ self.linear + units @ self.output + self.bias
        readable = inputs.readable[:, None]
        return np.where(readable, smooth(np.where(readable, odds, np.nan), 1.0), np.nan)


class Calibration(NamedTuple):
    """From log odds and cues to probabilities, and from those to a choice."""

    sharpness: Floats  # one number
    offset: Floats  # (classes,)
    cue_weights: Floats  # (cues, classes)
    favour: Floats  # (classes,): without it, the rarer stages would seldom be chosen

    def probabilities(self, log_odds: Floats, cues: Floats) -> Floats:
        scores = self.sharpness * log_odds + self.offset + cues @ self.cue_weights
        odds = np.exp(scores - scores.max(axis=1, keepdims=True))
        return odds / odds.sum(axis=1, keepdims=True)


@dataclass(frozen=True)
class Suggestions:
    """One entry an epoch: "" and NaN where there is no suggestion."""

    stage: Texts  # W, NREM or R
    confidence: Floats  # the probability of that stage
    depth: Texts  # of NREM, from a model of four classes: light or deep
    deep_confidence: Floats
    reason: str = ""  # why there is none at all

    @classmethod
    def none(cls, epoch_count: int, reason: str) -> "Suggestions":
        texts, numbers = np.full(epoch_count, "", "U5"), np.full(epoch_count, np.nan)
        return cls(texts, numbers, texts, numbers, reason)

    def for_scoring(self) -> tuple[Texts, Floats]:
        """Stages and their confidence, with deep sleep as N3. Light sleep may be N1 or N2."""
        deep = self.depth == "deep"
        return (
            np.where(deep, "N3", self.stage),
            np.where(deep, self.deep_confidence, self.confidence),
        )


@dataclass(frozen=True)
class StagingModel:
    classes: tuple[str, ...]
    input_names: tuple[str, ...]
    card: dict[str, Any]  # what it was fitted on, and how well it did
    network: Network
    calibration: Calibration

    def suggest(self, inputs: Inputs) -> Suggestions:
        if inputs.names != self.input_names:
            raise UserError("The staging model was made for other inputs. Train it again.")
        chances = self.calibration.probabilities(self.network.log_odds(inputs), inputs.cues)
        chosen, confidence = choose(chances, self.calibration.favour)
        stage = np.where(inputs.readable, np.array(THREE_CLASSES)[chosen], "")
        if self.classes == THREE_CLASSES:
            return Suggestions(stage, confidence, np.full_like(stage, ""), confidence * np.nan)
        light, deep = (chances * self.calibration.favour)[:, 1:3].T
        depth = np.where(stage == "NREM", np.where(deep > light, "deep", "light"), "")
        return Suggestions(stage, confidence, depth, chances[:, 2].round(4))

    def to_bytes(self) -> bytes:
        about = {field.name: getattr(self, field.name) for field in fields(self)[:3]}
        arrays: dict[str, Any] = self.network._asdict() | self.calibration._asdict()
        file = io.BytesIO()
        text = json.dumps({"format": _FORMAT, **about})
        np.savez_compressed(file, about=np.frombuffer(text.encode(), np.uint8), **arrays)
        return file.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "StagingModel":
        try:
            arrays = _read_arrays(data)
            about = json.loads(arrays["about"].tobytes())
            if about["format"] != _FORMAT:
                raise UserError("Another version of Veglia wrote it. Train the model again.")
            model = cls(
                tuple(about["classes"]),
                tuple(about["input_names"]),
                dict(about["card"]),
                Network(*(arrays[name].astype(np.float32) for name in Network._fields)),
                Calibration(*(arrays[name].astype(float) for name in Calibration._fields)),
            )
        except _DAMAGE as error:
            raise UserError(_NOT_A_MODEL) from error
        if not model._is_sound():
            raise UserError(_NOT_A_MODEL)
        return model

    def _is_sound(self) -> bool:
        inputs, classes = len(self.input_names), len(self.classes)
        units = self.network.hidden_bias.size
        arrays = (*self.network, *self.calibration)
        shapes = [
            *((inputs,), (inputs,), (inputs, classes), (inputs, units), (units,), (units, classes)),
            *((classes,), (), (classes,), (len(CUES), classes), (classes,)),
        ]
        return (
            self.classes in (THREE_CLASSES, FOUR_CLASSES)
            and [array.shape for array in arrays] == shapes
            and all(np.isfinite(array).all() for array in arrays)
            and bool((self.network.scale > 0).all())
        )


@cache
def shipped_model() -> StagingModel:
    return StagingModel.from_bytes((RESOURCES / "models" / MODEL_FILE).read_bytes())


def standardised(heart: Floats, centre: Floats, scale: Floats) -> Floats:
    return np.nan_to_num((heart - centre) / scale).clip(-_FARTHEST_SD, _FARTHEST_SD)


def choose(probabilities: Floats, favour: Floats) -> tuple[Ints, Floats]:
    """The place in THREE_CLASSES of each epoch's stage, and its probability."""
    firsts = [0, 1, len(favour) - 1]
    three = np.add.reduceat(probabilities, firsts, axis=1)
    chosen = (three * favour[firsts]).argmax(axis=1)
    return chosen, three[np.arange(len(three)), chosen].round(4)


_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, MemoryError),
    *(KeyError, TypeError, ValueError),
)


def _read_arrays(data: bytes) -> dict[str, np.ndarray]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > LARGEST_BYTES:
            raise ValueError("too large")
        return {
            name.removesuffix(".npy"): np.load(io.BytesIO(archive.read(name)), allow_pickle=False)
            for name in archive.namelist()
        }
