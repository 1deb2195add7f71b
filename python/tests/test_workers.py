"""Threads, signals and worker processes."""

import multiprocessing
import pickle
import signal
import threading
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import topothumb

# Only a fault makes anything here take this long.
PATIENCE_SECONDS = 120


class Stop(Exception):
    pass


def long_call(kind, time_limit_ms=1000 * PATIENCE_SECONDS):
    """A call on noise, which takes seconds even in an optimised build."""
    noise = np.random.default_rng(1).integers(0, 2 if kind is bool else 5, (2000, 2000)).astype(kind)
    return partial(topothumb.thumbnail, noise, factor=2, on_loss="grow", time_limit_ms=time_limit_ms)


@pytest.fixture(autouse=True)
def ctrl_c_raises():
    """Python installs no handler for SIGINT in a process that starts with it ignored, as a background job does."""
    former = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, former)


@pytest.fixture
def on_processor_time():
    """Calls a handler once the process has worked for a while, however busy the machine is."""

    def start(handler):
        signal.signal(signal.SIGVTALRM, handler)
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.1)

    yield start
    signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    signal.signal(signal.SIGVTALRM, signal.SIG_DFL)


@pytest.mark.parametrize("kind", [bool, np.uint8])
def test_ctrl_c_stops_the_work_and_leaves_the_package_usable(kind, labels, on_processor_time):
    call, started = long_call(kind), time.process_time()
    on_processor_time(lambda *_: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        call()
    stopped = time.process_time() - started
    # Python would raise the exception after a call that ran to its end as well, so see that there was more to do.
    started = time.process_time()

    def stop_much_later(*_):
        if time.process_time() - started > 2 * stopped:
            raise Stop
        on_processor_time(stop_much_later)

    on_processor_time(stop_much_later)
    with pytest.raises(Stop):
        call()
    assert 9 in topothumb.resize(labels, factor=4)


def test_a_handler_that_raises_nothing_lets_the_work_go_on(labels, on_processor_time):
    results = []

    def handler(*_):
        results.append(topothumb.resize(labels, factor=4))
        if len(results) == 3:
            raise Stop
        on_processor_time(handler)

    call = long_call(bool)
    on_processor_time(handler)
    with pytest.raises(Stop):
        call()
    assert all(9 in result for result in results)


@pytest.mark.parametrize("kind", [bool, np.uint8])
def test_other_threads_run_during_a_call(kind):
    """The signal comes from a thread that needs the GIL for each of its many steps."""
    call = long_call(kind)

    def count_and_interrupt():
        for _ in range(100):
            time.sleep(0.001)
        signal.raise_signal(signal.SIGINT)

    thread = threading.Thread(target=count_and_interrupt)
    thread.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            call()
    finally:
        thread.join()


def test_threads_can_share_an_array(labels):
    sizes = [(side, side + 3) for side in range(5, 45)]
    with ThreadPoolExecutor(4) as pool:
        for size, result in zip(sizes, pool.map(partial(topothumb.resize, labels), sizes), strict=True):
            np.testing.assert_array_equal(result, topothumb.resize(labels, size))


@pytest.mark.parametrize("start", multiprocessing.get_all_start_methods())
def test_workers_return_results_and_exceptions_after_use_in_the_parent(start, mask, labels, dots):
    # Above a megapixel the library may start a second thread.
    large = mask.repeat(24, 0).repeat(24, 1)
    calls = [partial(topothumb.thumbnail, source, factor=4) for source in (large, labels)]
    expected = [call() for call in calls]
    with pytest.raises(topothumb.TopologyError) as refusal:
        topothumb.resize(dots, factor=2, method="ip")

    with ProcessPoolExecutor(2, multiprocessing.get_context(start)) as pool:
        for call, ours in zip(calls, expected, strict=True):
            theirs = pool.submit(call).result(PATIENCE_SECONDS)
            np.testing.assert_array_equal(theirs.array, ours.array, strict=True)
            assert (theirs.verdict, theirs.report) == (ours.verdict, ours.report)
        assert pool.submit(topothumb.compare, mask, ~mask).result(PATIENCE_SECONDS) == topothumb.compare(mask, ~mask)
        error = pool.submit(topothumb.resize, dots, factor=2, method="ip").exception(PATIENCE_SECONDS)
    assert type(error) is topothumb.TopologyError
    assert (str(error), error.code, error.facts) == (str(refusal.value), "infeasible", refusal.value.facts)


@pytest.mark.parametrize("kind", topothumb.Error.__subclasses__())
def test_an_exception_can_be_made_from_a_message_alone(kind):
    """PyTorch's data loader does this to raise a worker's exception in the parent."""
    error = pickle.loads(pickle.dumps(kind("in worker 3")))
    assert (type(error), str(error), error.facts) == (kind, "in worker 3", {})
