from pathlib import Path

import pytest

from kijun.adapters.readers import read
from kijun.domain.calendar import Calendar
from kijun.domain.errors import Refused
from kijun.domain.event_format import event_fields

CALENDAR = Calendar()


class Files:
    """Saves files in a scratch folder, and reads them back in forms that are easy to compare."""

    samples = Path(__file__).parent / "samples"

    def __init__(self, folder):
        self.folder = folder

    def sample(self, name):
        return (self.samples / name).read_text(encoding="utf-8")

    def save(self, content, name="file.csv"):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def readings(self, *sources):
        """A string is the content of a file."""
        return read(
            [
                self.save(s, f"{'abcdef'[n]}.csv") if isinstance(s, str | bytes) else s
                for n, s in enumerate(sources)
            ],
            CALENDAR,
        )

    def events(self, *sources, of=None):
        found = [event_fields(draft.event) for reading in self.readings(*sources) for draft in reading.drafts]
        return [fields for fields in found if of in (None, fields["type"])]

    def rows(self, *sources, of):
        """The events of one type, each as its values in a line."""
        return sorted(" ".join(map(str, list(e.values())[1:])) for e in self.events(*sources, of=of))

    def closes(self, *sources):
        return {e["date"]: e["closes"] for e in self.events(*sources, of="prices_recorded")}

    def notes(self, *sources):
        return "\n".join(note for reading in self.readings(*sources) for note in reading.notes)

    def refusal(self, *sources):
        with pytest.raises(Refused) as refused:
            self.readings(*sources)
        return str(refused.value).replace(f"{self.folder}/", "")


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)
