"""Copies of the school's record come to agree, in whatever order they meet."""

from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fish_school.control.school.gossip import RecordMessage
from fish_school.control.school.record import RUN, SchoolRecord

WRITES = [(RUN, each) for each in ("start", "start a", "start b", "stop")]
WRITES += [("floor a", "on"), ("floor a", "off"), ("goto", "1 2"), ("goto", "3 4")]
ROBOT = st.integers(0, 2)
EVENTS = st.lists(
    st.tuples(ROBOT, st.sampled_from(WRITES) | ROBOT, st.floats(0, 100)), min_size=4, max_size=25
)


def copies(count=2):
    return [SchoolRecord(name, "abc") for name in "abc"[:count]]


def exchange(records):
    for first, second in 2 * [*permutations(records, 2)]:
        first.merge(second.entries)
    return [{key: entry[:2] for key, entry in each.entries.items()} for each in records]


@given(EVENTS)
def test_copies_agree_whatever_they_were_told_and_whatever_their_clocks_read(events):
    records = copies(3)
    for robot, event, time in events:
        if isinstance(event, int):
            records[robot].merge(records[event].entries)
        else:
            records[robot].write(time, *event)
    first, *others = exchange(records)
    assert others == [first, first]
    assert exchange(records)[0] == first, "and then they rest"


@pytest.mark.parametrize(
    ("key", "safe", "other"), [(RUN, "stop", "start"), ("floor a", "on", "off")]
)
@pytest.mark.parametrize("skew", [-1000, 0, 1000])
def test_a_safe_value_yields_only_to_one_that_was_written_in_knowledge_of_it(
    key, safe, other, skew
):
    a, b = copies()
    a.write(2000, key, safe)
    b.write(2000 + skew, key, other)
    exchange([a, b])
    assert (a[key].value, b[key].value) == (safe, safe)
    b.write(2000 + skew, key, other)
    exchange([a, b])
    assert (a[key].value, b[key].value) == (other, other)


def test_starts_for_different_robots_add_up():
    a, b = copies()
    a.write(1, RUN, "start a")
    b.write(2, RUN, "start b")
    exchange([a, b])
    assert a[RUN].value == b[RUN].value == "start a b"


def test_a_record_survives_its_text_and_anything_else_is_no_record():
    (record,) = copies(1)
    record.write(1.5, "goto", "1 2", 'an "id"')
    message = RecordMessage("a", record.entries, "plan", {"robots": "a b"}, "digest")
    assert RecordMessage.parse(str(message)) == message
    spoilt = [str(message).replace(*each) for each in [("1500", "NaN"), ('"robot"', '"x"')]]
    for text in ["", "stop", "[]", "3", "[" * 10**5, '{"robot": "a", "run": []}', *spoilt]:
        assert RecordMessage.parse(text) is None
