import re
from pathlib import Path

from invdesign import limits


def test_the_manual_states_every_limit_as_it_is():
    page = (Path(__file__).parents[1] / "docs" / "files.md").read_text(encoding="utf-8")
    cells = re.findall(r"\| (\d[\d .]*)(\w*) ?\|$", page.partition("## Limits on input")[2], re.MULTILINE)
    stated = [float(number.replace(" ", "")) * {"KiB": 2**10, "MiB": 2**20}.get(unit, 1) for number, unit in cells]
    # These two bound a number that names something, not the size of a job.
    names = {name for name in vars(limits) if name.isupper()} - {"MAX_SEED", "MAX_ROW_NUMBER"}
    assert sorted(stated) == sorted(getattr(limits, name) for name in names)
