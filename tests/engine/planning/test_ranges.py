"""Whatever is stored, and however the rest is cut and dealt, each replication is computed exactly once."""

from collections import Counter
from random import Random
from typing import NamedTuple

from hypothesis import given, settings
from hypothesis import strategies as st

from mcsim.engine.backends.local.schedule import Schedule
from mcsim.engine.backends.slurm.losses import Claims
from mcsim.engine.planning.pieces import missing, shares
from mcsim.engine.planning.tasks import Interruption, Timing
from mcsim.engine.store.failures import FailureKind
from mcsim.engine.store.ranges import gaps
from mcsim.sampling.streams import Stream

RANGES = st.lists(st.tuples(st.integers(0, 700), st.integers(1, 300)).map(lambda r: (r[0], sum(r))), max_size=4)


class Job(NamedTuple):
    key: str
    samples_key: int
    is_divisible: bool
    calibration = None

    @property
    def stream(self):
        return Stream(print, (100, 1000)[self.samples_key], {}, 0)

    @property
    def target(self):
        return self

    @property
    def name(self):
        return self.key


class Stored(NamedTuple):
    ranges: dict

    def missing(self, job, start, stop):
        return gaps(self.ranges[job], start, stop)


@st.composite
def situations(draw):
    """The wanted replications of some jobs, what is stored of them, and the rest as a plain count."""
    jobs = [Job(str(n), draw(st.integers(0, 1)), draw(st.booleans())) for n in range(draw(st.integers(1, 4)))]
    wanted, stored = {job: draw(st.integers(1, 800)) for job in jobs}, {job.key: draw(RANGES) for job in jobs}
    lacking = Counter(
        (job.key, n)
        for job, reps in wanted.items()
        for n in range(reps)
        if not any(a <= n < b for a, b in stored[job.key])
    )
    return wanted, Stored(stored), lacking


def counted(pieces):
    return Counter((job.key, n) for piece in pieces for job in piece.jobs for n in range(piece.start, piece.stop))


@settings(max_examples=100)
@given(situations(), st.integers(1, 9), st.booleans())
def test_shards_compute_what_is_missing_once_between_them(situation, count, whole):
    wanted, stored, lacking = situation
    assert counted(missing(wanted, stored)) == lacking
    dealt = shares(missing(wanted), count, whole=whole)
    assert counted(piece for share in dealt for piece in missing(wanted, stored, share)) == lacking


@settings(max_examples=100)
@given(situations(), st.integers(1, 9), st.integers(0, 9))
def test_what_live_tasks_will_bring_is_not_submitted_again(situation, count, live):
    wanted, stored, lacking = situation
    running = shares(missing(wanted, stored), count)[:live]
    theirs = counted(piece for share in running for piece in missing(wanted, None, share))
    assert theirs + counted(missing(wanted, Claims(stored, running))) == lacking


@settings(max_examples=100)
@given(situations(), st.integers(0, 2**32))
def test_tasks_that_end_early_or_crash_leave_nothing_out(situation, seed):
    wanted, stored, lacking = situation
    schedule, done, random = Schedule(missing(wanted, stored), workers=2), Counter(), Random(seed)
    while schedule:
        pieces, _ = schedule.next_task()
        last = random.randrange(len(pieces))
        at = random.randrange(pieces[last].start, pieces[last].stop)
        if random.random() < 0.2:
            job = random.choice(pieces[last].jobs).key
            schedule.resume(pieces, Interruption(job, at, "", FailureKind.CRASH))
            done[job, at] += 1
        else:
            computed = [*pieces[:last], pieces[last]._replace(stop=at + 1)]
            schedule.finish(pieces, [Timing(piece.stop, random.random(), random.random()) for piece in computed])
            done += counted(computed)
    assert done == lacking
