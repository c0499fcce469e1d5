"""Which result is derived from what: the one path that the window and the command line run.

Each file in `steps/` joins one method to the study. It may declare settings (`Section`), results
(`@derived`), detectors (`@detector`) and what is exported (`@columns`, `@summary_section`,
`@notices`).
"""

from core.plugins import load_modules


def load_steps() -> None:
    load_modules("core.analysis.steps")
