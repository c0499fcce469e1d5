"""Takes the manual's pictures from the real window: `python -m tests.screenshots`."""

import os
import tempfile
from pathlib import Path

IMAGES = Path(__file__).parent.parent / "docs" / "images"


def main():
    from app.launch import start_application
    from tests.driver import Driver

    start_application()
    user = Driver()
    user.window.resize(1500, 900)
    user.window.files.open_demo()
    user.settle()

    def take(name):
        user.window.notices.hide()
        user.settle().window.grab().save(str(IMAGES / f"{name}.png"))

    user.press("Ctrl+2", "+", "+", "N", "N")
    take("beats")
    user.press("Ctrl+4", "-", "-", "-").dock("Events")
    user.press(*["N"] * 6)
    take("scoring")
    user.press("Ctrl+1", "Esc").view.set_range(user.view.start_s - 15, 60)
    user.dock("Poles")
    take("window")
    user.window.notices.act.click()
    user.settle().press("Ctrl+3").view.set_range(27_000, 10)
    take("wearable")
    user.close()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["VEGLIA_HOME"] = home
        main()
