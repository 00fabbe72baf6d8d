"""Spelling, awake or asleep: one selection after another, each a key press or nothing."""

from dataclasses import replace

from facespell.runtime.speller.bedside import CHOSEN_S, Bedside
from facespell.runtime.speller.learning import Learning
from facespell.runtime.speller.steps import Hold, Script


def spell(bedside: Bedside, learning: Learning) -> Script:
    keyboard = bedside.keyboard
    pause_s = bedside.preset.flashing.pause_s
    last_choice_s = bedside.now_s
    chosen_s = 0.0
    while True:
        learning.collect()
        if bedside.new_predictor:
            keyboard.use_predictor(bedside.new_predictor)
            bedside.new_predictor = None
        page = keyboard.page
        scene = bedside.scene(prompt=page.prompt, grid=page.grid, dim=keyboard.asleep)
        yield Hold(scene, pause_s - chosen_s)
        yield (select := bedside.select(scene, page.prior, page.guarded))
        if select.decision is None or select.decision.cell is None:
            chosen_s = 0.0
            keyboard.idle()
            idle_s = bedside.now_s - last_choice_s
            if bedside.preset.stop.detects_idle and idle_s >= bedside.options.sleep_after_s:
                keyboard.sleep()
            continue
        cell, was_asleep = select.decision.cell, keyboard.asleep
        bedside.outputs += keyboard.press(cell, select.decision.confidence)
        if not was_asleep:
            learning.note(select.example(cell), corrected=keyboard.corrected)
        elif not keyboard.asleep:
            bedside.rule.rouse()
        last_choice_s, chosen_s = bedside.now_s, CHOSEN_S
        yield Hold(replace(scene, text=keyboard.text, chosen=cell), chosen_s)
