"""Names made from content."""

import hashlib
import json


def digest(*parts: object) -> str:
    """A name for plain data, the same in every process and whatever the order of a mapping's keys."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()[:24]
