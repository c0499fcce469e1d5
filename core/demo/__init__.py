"""A simulated night with known truth, and the files that its devices would have written."""

from core.demo.ecg import record_ecg, synthesize_ecg
from core.demo.files import device_names, write_demo, write_night
from core.demo.night import Night
from core.demo.simulate import simulate_night

__all__ = [
    "Night",
    "device_names",
    "record_ecg",
    "simulate_night",
    "synthesize_ecg",
    "write_demo",
    "write_night",
]
