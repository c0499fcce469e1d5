"""The display filters of one channel."""

from PySide6.QtWidgets import QDoubleSpinBox, QWidget

from core.analysis.views.traces import DisplayFilter
from core.errors import UserError
from core.study import Channel
from widgets.dialogs.form import FormDialog


class DisplayFilterDialog(FormDialog):
    def __init__(self, parent: QWidget, channel: Channel, filter: DisplayFilter) -> None:
        super().__init__(
            parent, "Display filters", f"They change how {channel.label} is drawn, and no result."
        )
        self.fields = []
        for name, hz in (
            ("High pass", filter.high_pass_hz),
            ("Low pass", filter.low_pass_hz),
            ("Notch", filter.notch_hz),
        ):
            field = self.row(name, QDoubleSpinBox(suffix=" Hz"))
            field.setSpecialValueText("off")
            field.setMaximum(channel.rate_hz * 0.49)
            field.setValue(hz)
            self.fields.append(field)

    @property
    def filter(self) -> DisplayFilter:
        return DisplayFilter(*(field.value() for field in self.fields))

    def check(self) -> None:
        if 0 < self.filter.low_pass_hz <= self.filter.high_pass_hz:
            raise UserError("The low pass must lie above the high pass.")
