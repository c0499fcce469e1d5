"""SLEEPS: 21 items on habits and perceived sleep. Its scoring rule is not available."""

from core.questionnaires.items import Item, Questionnaire

SLEEPS = Questionnaire(
    "sleeps",
    "SLEEPS",
    "Answers are stored as given. Veglia does not score them: enter the total if you have it.",
    (
        *(Item(f"item_{n}", f"Item {n}", "free", aliases=(str(n),)) for n in range(1, 21)),
        Item("quality", "Item 21: sleep quality", "choice", ("",) * 5, ("21", "item21")),
        Item("total", "Total", "number", aliases=("score",)),
    ),
    lambda answers: {key: answers.get(key) for key in ("total", "quality")},
)
