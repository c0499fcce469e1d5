import numpy as np

from tests.driver import PLAIN
from tests.studies import channel, make_study
from widgets.plot.gestures import Point


def test_the_context_menu_scores_the_epoch_that_was_clicked(user):
    pane = user.show(make_study(stages=["W"] * 20)).pane("hypnogram")
    menu = pane.mouse.menu_at(Point(pane.axes, float(pane.axes.x(165)), pane.height() / 2, PLAIN))
    next(entry for entry in menu.actions() if entry.text() == "Score as R").trigger()
    assert np.flatnonzero(user.study.stages() == "R").tolist() == [5]


def test_a_recording_of_unknown_channels_shows_some(user):
    user.show(make_study(channels=[channel("other", np.arange(600), 10, "A1")]))
    assert user.pane("channel").channel.label == "A1"
