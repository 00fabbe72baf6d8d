import subprocess
import sys
import time
from contextlib import closing
from dataclasses import replace

import psutil
import pytest

from facespell.runtime.decoding.jobs import Adapt, Calibrate
from facespell.runtime.decoding.trainer import Trainer
from facespell.runtime.paradigms.preset import load_preset
from facespell.runtime.simulation.rig import InlineTrainer
from tests.runtime.decoding.synthetic import simulated_examples, simulated_model


@pytest.fixture
def trainer():
    with closing(Trainer()) as trainer:
        yield trainer


@pytest.fixture(scope="module")
def job():
    current, examples = simulated_model(1, response_uv=0), simulated_examples()
    current.judge(examples[0].epochs[0])  # a model in use holds handles into the kernel
    return Calibrate(examples, load_preset("everyday"), current.montage, 50, current)


def wait_for(look):
    deadline_s = time.monotonic() + 300
    while not (seen := look()):
        assert time.monotonic() < deadline_s
        time.sleep(0.01)
    return seen


def workers():
    children = psutil.Process().children()
    return [c for c in children if c.is_running() and Trainer.__module__ in c.cmdline()]


def test_a_job_gives_the_same_result_in_its_own_process(trainer, job):
    assert trainer.poll() is None
    trainer.submit(replace(job, examples=()))
    trainer.submit(job)
    assert trainer.busy
    assert wait_for(trainer.poll).model.assessment.auc == pytest.approx(
        job.run().model.assessment.auc
    )
    assert not trainer.busy
    assert trainer.poll() is None


def test_a_refusal_comes_back_as_its_message(trainer, job):
    trainer.submit(replace(job, examples=()))
    trained = wait_for(trainer.poll)
    assert trained.model is None
    assert "two selections" in trained.message


def test_a_crash_comes_back_as_a_message(trainer):
    trainer.submit(Adapt(None, ()))
    trained = wait_for(trainer.poll)
    assert (trained.model, trained.enough) == (None, False)
    assert "failed" in trained.message


def test_the_process_is_niced_and_ends_with_the_trainer(trainer, job):
    trainer.submit(replace(job, examples=job.examples * 200))
    (worker,) = wait_for(workers)
    wait_for(lambda: worker.nice() > 0)
    trainer.close()
    assert not worker.is_running()
    assert (trainer.busy, trainer.poll()) == (False, None)


def test_the_daemons_imports_are_light():
    modules = ", ".join(f"facespell.runtime.decoding.{m}" for m in ("shelf", "stopping", "trainer"))
    loaded = subprocess.check_output(
        [sys.executable, "-c", f"import sys, {modules}; print(*sys.modules)"]
    )
    assert {b"scipy", b"sklearn", b"edfio", b"pygame", b"numpy.ma"}.isdisjoint(loaded.split())


def test_the_simulations_trainer_gives_the_same_refusal(job):
    inline = InlineTrainer()
    inline.submit(replace(job, examples=()))
    assert "two selections" in inline.poll().message
