"""What the daemon does with each of the carer's commands."""

from dataclasses import asdict
from typing import Any

from facespell.firmware_bridge.links.entries import Say
from facespell.runtime.errors import UserError
from facespell.runtime.service.engine import Engine


def handle(engine: Engine, request: dict[str, Any]) -> dict[str, Any]:
    """Runs on the control socket's threads. What may wait on a device does so outside the lock."""
    match request:
        case {"command": "say", "text": str(text)}:
            engine.outbox.append(Say(text))
            return {"problem": engine.outbox.problem, "links": len(engine.hub.status)}
        case {"command": "pair", "seconds": int(seconds)}:
            engine.hub.pair(seconds)
            return {"seconds": seconds}
        case {"command": "paired"}:
            return {"devices": [asdict(device) for device in engine.hub.paired()]}
        case {"command": "forget", "address": str(address)}:
            engine.hub.forget(address)
            return {"forgotten": address}
    with engine.lock:
        return _steer(engine, request.get("command"))


def _steer(engine: Engine, command: object) -> dict[str, Any]:
    speller = engine.speller
    match command:
        case "status":
            return status(engine)
        case "pause":
            speller.paused = True
        case "resume":
            speller.resume()
        case "calibrate":
            speller.calibrate()
        case "roll-back":
            if (model := engine.keeper.shelf.roll_back()) is None:
                raise UserError(
                    "Nothing has been learned since calibration, so there is nothing to undo."
                )
            speller.go_back_to(model)
        case _:
            raise UserError("The speller does not know that command; restart it after an upgrade.")
    engine.step(speller.bedside.now_s)  # the change is on disk, and in `status`, before the reply
    return {"mode": speller.mode}


def status(engine: Engine) -> dict[str, Any]:
    speller, bedside = engine.speller, engine.speller.bedside
    return {
        "mode": speller.mode or "waiting",
        "text": bedside.keyboard.text,
        "preset": bedside.preset.name,
        "model": bedside.model.assessment.sentence if bedside.model else None,
        "calibration": speller.verdict or None,
        "amplifier": asdict(engine.devices.amplifier.status),
        "channels": [asdict(electrode) for electrode in bedside.electrodes],
        "links": [asdict(link) for link in engine.hub.status],
        "display": asdict(engine.devices.presenter.timing),
        "notices": engine.scene.notices,
    }
