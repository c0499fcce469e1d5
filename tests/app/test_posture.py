from PySide6.QtCore import Qt

from core.analysis import outputs
from core.analysis.steps.posture import postures
from core.demo.inertial import Roll
from tests.inertial import readings, sensor_file


def test_one_click_gives_postures_and_turns_are_edited_in_the_pane(user, tmp_path):
    rolls = [Roll(60, 6, 90), Roll(180, 6, -90)]
    user.open(sensor_file(tmp_path / "sternum.edf", readings(rolls, 300)))
    user.click("movement", 30, user.pane("movement").axes.low / 2)
    assert list(postures(user.study)) == ["supine", "left"]
    user.run("swap_left_and_right")
    assert list(postures(user.study)) == ["supine", "right"]
    user.press("Ctrl+Z", "Ctrl+Z")
    assert not postures(user.study)
    user.view.go_to(120)
    user.press("Ctrl+U")
    assert postures(user.study)["supine"][0].mean() // 10 == 12

    user.click("movement", 63)
    user.press("Delete")
    assert outputs.section(user.study, "motility")["number_turns"] == 1
    user.drag("movement", 240, 250, Qt.KeyboardModifier.ControlModifier)
    assert outputs.section(user.study, "motility")["number_turns"] == 2
