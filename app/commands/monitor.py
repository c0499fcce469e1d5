"""`veglia monitor`"""

import os
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from app import console
from app.options import SetOption, parse_options
from core.errors import UserError
from core.settings import describe

if TYPE_CHECKING:
    from core.opening.monitoring import MonitorPlan

TOKEN_VARIABLE = "VEGLIA_MONITOR_TOKEN"


def _option(name: str, metavar: str, help: str) -> Any:
    return typer.Option(name, metavar=metavar, help=help)


def command(
    file: Annotated[
        Path | None, typer.Argument(metavar="[FILE]", help="A sound to replay in real time.")
    ] = None,
    device: Annotated[
        str | None, _option("--device", "NAME", "The input: part of its name is enough.")
    ] = None,
    alarm_s: Annotated[
        str | None, _option("--alarm-s", "SECONDS", "Alarm after this long without a breath: 30.")
    ] = None,
    alarm_device: Annotated[
        str | None, _option("--alarm-device", "NAME", "The output on which alarms sound.")
    ] = None,
    out: Annotated[Path | None, _option("--out", "DIR", "Where to keep the recording.")] = None,
    post: Annotated[
        str | None,
        _option("--post", "URL", f"Post the state as JSON, with the token in {TOKEN_VARIABLE}."),
    ] = None,
    settings: SetOption = None,
    no_window: Annotated[
        bool, typer.Option("--no-window", help="Print the state as lines of JSON instead.")
    ] = False,
    list_devices: Annotated[
        bool, typer.Option("--list-devices", help="List the sound devices and stop.")
    ] = False,
) -> None:
    """Listen live, and raise an alarm when breathing stops. This is no life-support monitor.

    With a FILE or --device it starts at once; otherwise the window asks first.
    """
    from core.opening.monitoring import MonitorPlan, start_monitor
    from core.sound import devices
    from core.sound.monitor.carer import CarerAddress

    if list_devices:
        found = {"input": devices.list_devices("input"), "output": devices.list_devices("output")}
        rows = [(way, d.name, d.host) for way, present in found.items() for d in present.values()]
        console.say_table(rows) if rows else console.note("There are no sound devices.")
        return
    if file and device:
        raise UserError("Give a FILE to replay or a --device to listen to, not both.")
    token = os.environ.get(TOKEN_VARIABLE, "")
    plan = MonitorPlan(
        file or (devices.device_named(device, "input") if device else None),
        alarm_device=devices.device_named(alarm_device, "output") if alarm_device else None,
        carer=CarerAddress(post, token) if post else None,
    )
    options = parse_options(settings) | ({"alarm_s": alarm_s} if alarm_s else {})
    plan = _with_settings(replace(plan, folder=out or plan.folder), options)

    if no_window:
        from app.monitor_console import watch_in_console

        watch_in_console(start_monitor(plan))
    else:
        from app.monitor_launch import open_monitor

        raise typer.Exit(open_monitor(plan))


def _with_settings(plan: "MonitorPlan", options: dict[str, str]) -> "MonitorPlan":
    sections: dict[str, Any] = {"monitor": plan.limits, "sound": plan.settings}
    known = {
        f"{section}.{name}": setting
        for section, values in sections.items()
        for name, setting in describe(type(values)).items()
    }
    for given, value in options.items():
        key = next((key for key in known if given in (key, known[key].name)), None)
        if key is None:
            raise UserError(f"The monitor has no setting '{given}'. Use {', '.join(known)}.")
        section, name = key.split(".")
        sections[section] = replace(sections[section], **{name: known[key].parse(value, given)})
    return replace(plan, limits=sections["monitor"], settings=sections["sound"])
