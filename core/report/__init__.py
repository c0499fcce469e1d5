"""What a night's report says, as plain data. `widgets.report` sets it on pages."""
