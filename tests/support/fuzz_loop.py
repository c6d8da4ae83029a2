"""The loop that the fuzzers of text and archive readers share."""

import logging
import resource
from pathlib import Path

from support.fuzz_readers import HEADROOM

from pyuncdec.errors import InputError


def fuzz(samples, rng):
    """samples: a reader, its file, good bytes, a way to damage them, and how often. Caps this process's memory."""
    limit = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize() + HEADROOM
    resource.setrlimit(resource.RLIMIT_AS, (limit, limit))
    logging.disable()
    refused = 0
    for read, path, data, damage, count in samples:
        for round in range(count + 1):
            path.unlink(missing_ok=True)
            path.write_bytes(damage(data, rng) if round else data)
            try:
                read(path)
            except InputError:
                assert round
                refused += 1
    count = refused, "of", sum(sample[-1] for sample in samples), "refused"
    print(*count)
    return count
