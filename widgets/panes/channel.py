"""Any channel as it was recorded: EEG, EOG, EMG and the rest."""

import re
from collections.abc import Iterator

from core.study import Study
from widgets.layouts import EVERY_LAYOUT
from widgets.plot.pane import Offer
from widgets.plot.signal_pane import SignalPane

SHOWN_UNASKED = 4
# Scoring needs one of each, so its layout shows the first that it finds.
_FOR_SCORING = (r"eeg|\b[cfo][1-4z]\b", r"eog|\b(e[12]|loc|roc)\b", r"emg|chin")


class ChannelPane(SignalPane):
    role = "channel"
    order = 5

    @classmethod
    def offers(cls, study: Study) -> Iterator[Offer]:
        wanted, keys = list(_FOR_SCORING), set()
        channels = study.channels()
        unknown = all(channel.kind == "other" for channel in channels)  # no other pane shows any
        for place, channel in enumerate(channels):
            found = [
                p for p in wanted if channel.kind == "other" and re.search(p, channel.label, re.I)
            ]
            if found:
                wanted.remove(found[0])
            key = f"channel/{channel.label}"
            while key in keys:
                key += "+"
            keys.add(key)
            of_first = channel.recording == channels[0].recording
            file = "" if of_first else f", {study.recording(channel.recording).name}"
            layouts = ("scoring",) if found else ()
            unasked = unknown and place < SHOWN_UNASKED
            yield Offer(
                key, channel.label + file, EVERY_LAYOUT if unasked else layouts, *channel.key
            )
