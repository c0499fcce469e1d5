import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from core.analysis.steps.airflow import BREATHING
from core.demo import simulate_night
from core.study import Edit
from core.study.event_edits import added_events_change
from tests.breathing_nights import night_study, true_events


@pytest.fixture(scope="module")
def night():
    return simulate_night(1, 3, ahi=12)


@pytest.fixture(scope="module")
def study(night):
    return night_study(night, "flow", "effort", "spo2", "pulse")


def click_row(user, table, row):
    place = table.visualRect(table.model().index(row, 0)).center()
    QTest.mouseClick(table.viewport(), Qt.MouseButton.LeftButton, pos=place)
    user.settle()


def choose(user, box, key):
    box.setCurrentIndex(box.findData(key))
    user.settle()


def test_the_keys_step_accept_and_reject_and_the_ahi_follows(user, night, study):
    dock, count = user.show(study).dock("Events"), len(night.events)
    hours = np.sum(night.stages != "W") / 120
    assert f"AHI {count / hours:.1f}/h" in dock.headline.text()
    user.press("Return")  # with nothing in view, it only shows the first
    assert user.view.start_s < night.events[0].onset_s < night.events[0].end_s < user.view.end_s
    user.press("Return", "Del", "N", "Return", "Shift+N")
    statuses = ["accepted", "rejected", "proposed", "accepted", "proposed"]
    assert user.study.events().status[:5].tolist() == statuses
    assert user.view.picked.event_ids == (user.study.events().id[2],)
    assert f"AHI {(count - 1) / hours:.1f}/h" in dock.headline.text()
    assert f"in {hours:.2f} h of sleep" in dock.basis.text()
    assert f"2 accepted, {count - 3} proposed, 1 rejected" in dock.basis.text()
    user.press(*["Ctrl+Z"] * 3)
    assert user.study.events() == study.events()


def test_the_list_filters_sorts_and_leads_to_an_event(user, night, study):
    listing = user.show(study).dock("Events").listing
    hypopneas = [event for event in night.events if event.type == "hypopnea"]
    choose(user, listing.type_box, "hypopnea")
    assert len(listing.table.texts()) == listing.queue.left() == len(hypopneas)
    listing.table.sortByColumn(0, Qt.SortOrder.DescendingOrder)
    assert not listing.buttons["accepted"].isEnabled()
    click_row(user, listing.table, 0)
    assert user.view.cursor_s == pytest.approx(hypopneas[-1].onset_s, abs=4)
    assert "flow -" in listing.detail.text()
    user.press("Del")
    assert user.view.cursor_s == pytest.approx(hypopneas[0].onset_s, abs=4)
    choose(user, listing.status_box, "rejected")
    click_row(user, listing.table, 0)
    listing.buttons["proposed"].click()
    assert user.settle().study.events() == study.events()


def test_several_events_are_accepted_at_once(user, study):
    listing = user.show(study).dock("Events").listing
    listing.table.selectAll()
    user.press("Return")
    assert set(user.study.events().status) == {"accepted"}


def test_a_comparison_lists_what_was_missed_and_extra(user, night, study):
    scored = true_events(night)[1:].replaced(recording="psg")
    scored = scored.joined(scored, scored[:1].replaced(onset_s=20.0))
    dock = user.show(Edit("", [added_events_change(study, scored)]).apply(study)).dock("Events")
    dock.tabs.setCurrentWidget(page := dock.comparing)
    choose(user.settle(), page.outcome_box, "missed extra")
    assert page.verdict.text().startswith(f"{len(night.events) - 1} matched · 1 missed · 1 extra")
    assert [row[1] for row in page.table.texts()] == ["missed", "extra"]
    click_row(user, page.table, 1)
    assert user.view.cursor_s == pytest.approx(night.events[0].onset_s, abs=4)
    user.press("Return")
    assert f"{len(night.events) + 1} accepted, 0 proposed" in dock.basis.text()


def test_the_indices_and_the_beta_blocker_switch(user, night, study):
    dock = user.show(study).dock("Events")
    dock.tabs.setCurrentWidget(page := dock.indices)
    user.settle()
    rows = {row[0]: row[1:] for row in page.table.texts()}
    in_n2 = np.sum(night.stage_at(true_events(night).onset_s) == "N2")
    assert rows["N2"][:2] == [str(in_n2), f"{np.sum(night.stages == 'N2') / 120:.2f}"]
    page.beta_blocker.click()
    assert BREATHING.of(user.settle().study).beta_blocker
    user.press("Ctrl+Z")
    assert not page.beta_blocker.isChecked()


def test_the_panes_show_the_baseline_and_the_phases_of_the_pulse(user, night):
    user.show(night_study(night, "spo2", "pulse"))
    assert user.pane("spo2").shown.baseline_pct == pytest.approx(97, abs=0.5)
    phases_s, first = user.pane("pulse").shown.phases_s, night.events[0]
    assert np.abs(phases_s["fall"][:, 0] - first.onset_s).min() < 8
    assert np.abs(phases_s["rise"][:, 0] - first.end_s).min() < 6
    assert user.dock("Events").headline.text().startswith("Estimated AHI")
