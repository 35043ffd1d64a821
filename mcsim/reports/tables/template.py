"""What each cell of a table shows, as in '{bias} ({sd})'."""

from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from mcsim.engine.experiment.labels import OF_A_ROW, cell_pieces
from mcsim.engine.store.summary import Summary
from mcsim.reports.names import label, value_name

_WORDS = {"value": "the number", "mcse": "its standard error", "reps": "its replications"}


class Slot(NamedTuple):
    """One number of a cell, with the text around it."""

    measure: str | None  # None for that of the cell's row and column
    column: str  # of the summary
    before: str
    after: str


@dataclass(frozen=True)
class Template:
    slots: tuple[Slot, ...]

    @classmethod
    def of(cls, cell: Any) -> Self:
        """`{value}`, `{mcse}` and `{reps}` are of the measure that is named before them, or else of the first."""
        names, texts = cell_pieces(cell)
        measure = next((name for name in names if name not in OF_A_ROW), None)
        slots, before = list[Slot](), label(texts[0])
        for name, text in zip(names, map(label, texts[1:]), strict=True):
            measure = measure if name in OF_A_ROW else name
            after, space, rest = text.partition(" ") if len(slots) < len(names) - 1 else (text, "", "")
            if after.endswith(("(", "[")) and not space:  # which opens the next number
                after, rest = after[:-1], after[-1]
            slots.append(Slot(measure, name if name in OF_A_ROW else "value", before, after))
            before = space + rest
        return cls(tuple(slots))

    @property
    def measures(self) -> list[str]:
        return list(dict.fromkeys(slot.measure for slot in self.slots if slot.measure))

    @property
    def has_errors(self) -> bool:
        return any(slot.column == "mcse" for slot in self.slots)

    def in_words(self, summary: Summary) -> str:
        def name(slot: Slot) -> str:
            is_named = slot.measure and slot.column == "value"
            return value_name(summary, "measure", slot.measure) if is_named else _WORDS[slot.column]

        return "".join(slot.before + name(slot) + slot.after for slot in self.slots)
