"""Dial's bucket queue: a ring of one-second buckets, each a doubly linked list threaded through the labels.

Within a bucket the order is arbitrary, so a label may be improved after it has left the queue, and is then
queued again. That is rare, and much cheaper than keeping a heap in order.
"""

from georoute.common.arrays import Ints, Records, record_type
from georoute.native.kernel import inline

RING = 1024
END = -1
NOT_QUEUED = -1
# `ahead` is the least time still needed to reach the goal, in a search that has one.
LABEL = record_type(time="f8", search="i4", parent="i4", metres="f4", previous="i4", next="i4", bucket="i2", ahead="i2")


@inline
def push(labels: Records, buckets: Ints, item: int, second: int, now: int) -> None:
    """An item beyond the ring's reach waits in its farthest bucket."""
    bucket = min(second, now + RING - 1) & (RING - 1)
    label, first = labels[item], buckets[bucket]
    label.bucket, label.previous, label.next = bucket, END, first
    if first != END:
        labels[first].previous = item
    buckets[bucket] = item


@inline
def remove(labels: Records, buckets: Ints, item: int) -> None:
    label = labels[item]
    if label.previous == END:
        buckets[label.bucket] = label.next
    else:
        labels[label.previous].next = label.next
    if label.next != END:
        labels[label.next].previous = label.previous
    label.bucket = NOT_QUEUED
