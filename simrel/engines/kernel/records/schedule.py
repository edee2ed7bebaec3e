"""The kernel's rows for clocks, heaps and laws."""

from simrel.engines.kernel.records.dtypes import Int64


class Frame:
    """A block's own operating time, so that it can stop without touching the clocks beneath it.

    It read `own_time` when its parent's read `parent_time`, and has run at `rate` since. Its
    clocks are the leaves of a tree, and its earliest clock is in turn a leaf of its parent's tree.
    """

    parent: int
    leaf: int
    rate: float
    own_time: float
    parent_time: float
    earliest: float
    #: Where its tree begins in `due`.
    tree: int
    entry_count: int
    #: The leaves are its clocks, in the order that breaks ties, and then the frames within it.
    first_leaf: int
    first_frame_leaf: int
    end_leaf: int
    #: Where `lists` gives the clock or frame of each leaf, less `first_leaf`.
    owners: int
    #: In `lists`: the nodes that several blocks share, and whose ageing depends on its rate.
    first_shared: int
    end_shared: int
    #: While frames are searched: the next to search, and the end of the instant in its time.
    next_searched: int
    limit: float


class Heap:
    start: int
    count: int
    #: Where `places` keeps the slot of each item, or NONE for an item that is not in it.
    places: int
    #: 1 if the least item is on top, -1 if the greatest.
    sign: int


class HeapSlot:
    key: Int64
    member: int


class PrefetchRows:
    """The rows that an activity's event is likely to need, for `prefetch_next`."""

    node: int
    link: int
    block: int
    block_link: int


class JobEnd:
    time: float
    job: int


class Law:
    family: int
    shift: float
    location: float
    scale: float
    form: float
    #: Where its table or its observations lie in `values`.
    values: int
    #: Where its octave table lies there, and the least tail probability that it serves.
    octaves: int
    least_tail: Int64
    octave_scale: float
    #: For forced failures: the time beyond which its draws are forced, or 0 if none is; the law
    #: with its cumulative hazard; and a number that like laws share.
    long_from: float
    curve: int
    group: int
