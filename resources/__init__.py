"""Icons and trained models that ship with Veglia."""

from pathlib import Path

RESOURCES = Path(__file__).parent
