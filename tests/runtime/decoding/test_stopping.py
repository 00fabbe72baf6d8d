import random
from itertools import count, cycle

import numpy as np
import pytest

from facespell.runtime.decoding.evidence import Echo, Evidence
from facespell.runtime.decoding.replay import decide
from facespell.runtime.decoding.stopping import Decision, make_rule
from facespell.runtime.paradigms.preset import Stop
from tests.runtime.decoding.idling import select
from tests.runtime.decoding.synthetic import rows_and_columns

BALANCED = Stop("posterior", 15)
GROUPS = rows_and_columns(3, 3)
EVEN, LIKELY_KEY = [1 / 45] * 45, [0.95, *[0.05 / 44] * 44]
ALL_RULES = [BALANCED, Stop("same-twice", 16), Stop("fixed", 2)]


def person(target, rng, strength=2.0, expected=2.0):
    return lambda cells: Evidence(rng.gauss(strength * (target in cells), 1), expected)


def trials_favouring(*cells, separation=1):
    groups = GROUPS * len(cells)
    scores = [Evidence(2.0 * (cell in group), separation) for cell in cells for group in GROUPS]
    return groups, scores


def test_same_twice_waits_for_two_trials_to_agree_on_the_sums():
    rule = make_rule(Stop("same-twice", 16))
    assert decide(rule, *trials_favouring(4, 4, 4), 9).flashes == 12
    decision = decide(rule, *trials_favouring(8, 0, 0, 0), 9)
    assert (decision.cell, decision.flashes) == (0, 18)


def test_the_papers_rules_give_their_last_answer_at_the_limit():
    decision = decide(make_rule(Stop("fixed", 3)), *trials_favouring(8, 8, 0, 0, 0), 9)
    assert (decision.cell, decision.flashes) == (8, 18)
    assert decide(make_rule(Stop("same-twice", 16)), *trials_favouring(5), 9).cell == 5


@pytest.mark.parametrize("stop", ALL_RULES, ids=lambda stop: stop.rule)
@pytest.mark.parametrize("judged", [(), (0,)], ids=["dead", "nearly dead"])
def test_no_rule_chooses_from_rejected_signal(stop, judged):
    evidence = [Evidence(2, 1) if flash % 6 in judged else None for flash in range(120)]
    assert decide(make_rule(stop), GROUPS * 20, evidence, 9) == Decision(
        None, 0, stop.max_trials * 6
    )


@pytest.mark.parametrize("stop", ALL_RULES, ids=lambda stop: stop.rule)
def test_an_empty_place_is_never_chosen(stop):
    (rule := make_rule(stop)).begin(9, 6, prior=np.array([1, 1, 1, 1, 0, 1, 1, 1, 1]) / 8)
    decisions = (rule.add(group, Evidence(3.0 * (4 in group), 3)) for group in cycle(GROUPS))
    assert next(filter(None, decisions)).cell != 4
    assert rule.posterior[4] == 0


@pytest.mark.parametrize("stop", ALL_RULES[:2], ids=lambda stop: stop.rule)
def test_a_guarded_cell_takes_more_evidence(stop):
    def flashes(guarded):
        (rule := make_rule(stop)).begin(9, 6, guarded=guarded)
        decisions = (rule.add(group, Evidence(2.0 * (4 in group), 2)) for group in cycle(GROUPS))
        decision = next(filter(None, decisions))
        assert decision.cell == 4
        return decision.flashes

    assert flashes(frozenset({4})) > 1.5 * flashes(frozenset())


def test_confidence_means_what_it_says_when_epochs_overlap():
    """Scores are a moving average, so that both noise and responses spread to the neighbours."""

    def overconfidence(echo):
        rng, rule, gaps = np.random.default_rng(0), make_rule(Stop("posterior", 15, "fast")), []
        for target in rng.integers(9, size=300):
            groups = [GROUPS[index] for index in rng.integers(6, size=90).repeat(2)[:90]]
            response = np.convolve([target in group for group in groups], [0.5, 1, 0.5], "same")
            noise = np.convolve(rng.normal(size=91), [0.5**0.5] * 2, "valid")
            evidence = [Evidence(z, 1, 0.1 * n, echo) for n, z in enumerate(response + noise)]
            if (decision := decide(rule, groups, evidence, 9)).cell is not None:
                gaps.append(decision.confidence - (decision.cell == target))
        assert len(gaps) > 200
        return np.mean(gaps)

    assert abs(overconfidence(Echo(0.1, np.array([1, 0.5])))) < 0.035  # two standard errors
    assert overconfidence(None) > 0.06


def test_a_selection_full_of_artefacts_takes_more_evidence():
    def flashes(spoilt):
        evidence = [Evidence(float(4 in group), 1, spoilt=spoilt) for group in GROUPS * 15]
        return decide(make_rule(BALANCED), GROUPS * 15, evidence, 9).flashes

    assert flashes(False) < flashes(True) < 90


def test_slower_paces_take_more_flashes():
    def flashes(pace):
        rng, rule = random.Random(0), make_rule(Stop("posterior", 15, pace))
        return sum(select(rule, EVEN, person(7, rng), rng).flashes for _ in range(20))

    assert flashes("fast") < flashes("balanced") < flashes("careful")


def test_a_likely_key_is_typed_sooner_but_not_for_an_idle_person():
    rng, rule = random.Random(0), make_rule(BALANCED)
    likely, even = (
        [select(rule, p, person(0, rng), rng) for _ in range(20)] for p in (LIKELY_KEY, EVEN)
    )
    assert sum(d.flashes for d in likely) < 0.8 * sum(d.flashes for d in even)
    for _ in range(60):
        rule.rouse()
        assert select(rule, LIKELY_KEY, person(None, rng), rng).cell != 0


def test_attention_lasts_across_selections():
    rng, rule = random.Random(0), make_rule(BALANCED)

    def at_next_start():
        rule.begin(45, 12)
        return rule.attention

    select(rule, EVEN, person(7, rng), rng)
    levels = [at_next_start()]
    for _ in range(3):
        assert select(rule, EVEN, person(None, rng), rng) == Decision(None, 0, 180)
        levels.append(at_next_start())
    assert levels == sorted(levels, reverse=True)
    assert levels[0] > 0.85 > 0.3 > levels[-1]
    rule.rouse()
    assert at_next_start() > 0.85


def test_a_paused_typist_can_start_in_the_middle_of_a_selection():
    rng, rule, waits = random.Random(0), make_rule(BALANCED), []
    for _ in range(10):
        select(rule, EVEN, person(None, rng), rng)
        flashes = count()
        decision = select(
            rule,
            EVEN,
            lambda cells, n=flashes: person(7 if next(n) >= 90 else None, rng)(cells),
            rng,
        )
        assert decision.cell == 7
        waits.append(decision.flashes - 90)
    assert np.mean(waits) < 50


def test_a_faded_response_still_types_and_is_noticed():
    rng, rule = random.Random(0), make_rule(BALANCED)

    def typed(strength):
        return [select(rule, EVEN, person(7, rng, strength, 2.6), rng).cell for _ in range(15)]

    assert typed(2.6).count(7) >= 14
    assert not rule.struggling
    assert typed(1.3).count(7) >= 12
    assert rule.struggling


@pytest.mark.parametrize(("drift", "spread"), [(0.6, 1), (0, 2)])
def test_scores_that_drift_or_widen_in_the_night_wake_nobody(drift, spread):
    rng, rule = random.Random(0), make_rule(BALANCED)
    shares = (min(1, flash / 900) for flash in count())  # it sets in over four minutes

    def sleeper(_cells):
        share = next(shares)
        return Evidence(rng.gauss(share * drift, 1 + share * (spread - 1)), 1.2)

    assert {select(rule, [1], sleeper, rng, frozenset({0})).cell for _ in range(60)} == {None}


def test_the_wake_key_can_be_chosen_after_a_long_sleep():
    rng, rule, guarded = random.Random(0), make_rule(BALANCED), frozenset({0})
    for _ in range(12):
        select(rule, [1], person(None, rng), rng, guarded)
    assert [select(rule, [1], person(0, rng, 1.5, 1.5), rng, guarded).cell for _ in "12"] == [0, 0]


def test_no_single_flash_can_choose():
    (rule := make_rule(Stop("posterior", 15, "fast"))).rouse()
    for z in np.geomspace(0.1, 1e6, 50):
        rule.begin(45, 12, prior=np.array(LIKELY_KEY))
        assert rule.add(frozenset({0}), Evidence(z, 2)) is None
