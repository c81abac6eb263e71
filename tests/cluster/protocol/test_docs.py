import re
from pathlib import Path

from pyaco.cluster.protocol.messages import KINDS


def test_the_page_lists_every_message_with_its_tag_and_fields():
    page = (Path(__file__).parents[3] / "docs/developers/protocol.md").read_text("utf-8")
    rows = re.findall(r"^\| (\d+) \| `(\w+)` \| ([^|]*)\|", page, re.MULTILINE)
    listed = {int(tag): (name, tuple(re.findall(r"`(\w+)`", fields))) for tag, name, fields in rows}
    assert listed == {tag: (kind.__name__, kind._fields) for tag, kind in enumerate(KINDS)}
