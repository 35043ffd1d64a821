"""Read a YAML file as people save and type it."""

import re
from pathlib import Path
from typing import Any

import yaml

from mcsim.decoding import decoded
from mcsim.engine.experiment.values import Bare, has_decimal_commas
from mcsim.errors import InputError
from mcsim.written import KINDS, MarkedList

_LARGEST_FILE = 2_000_000
_MOST_VALUES = 1_000_000  # once aliases are expanded
_DIGITS = r"[0-9][0-9_]*"


class _YamlLoader(yaml.SafeLoader):
    """YAML without its traps: 1e3 and -.5 are numbers, `no` and 1:30 are text, and 010 is not 8."""

    yaml_implicit_resolvers: dict[Any, Any] = {}  # noqa: RUF012

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise _error(key, "a key must be a name. Put quotes around a value that holds ${...}")
            if key.value in seen:
                raise _error(key, f"the key '{key.value}' appears twice")
            seen.add(key.value)
        return super().construct_mapping(node, deep)


def _error(node: yaml.Node, problem: str) -> yaml.MarkedYAMLError:
    return yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark)


def _whole_number(loader: _YamlLoader, node: yaml.ScalarNode) -> int | str:
    # With a leading zero it stays text, to be refused with its key: [1,000] must not be read as 1 and 0.
    # So does one with more digits than Python reads.
    return Bare(node.value) if re.match(r"[-+]?0[0-9]|.{1000}", node.value) else int(node.value.replace("_", ""))


def _text(loader: _YamlLoader, node: yaml.ScalarNode) -> str:
    text = loader.construct_scalar(node)
    return text if node.style else Bare(text)


def _list(loader: _YamlLoader, node: yaml.SequenceNode) -> Any:
    start, end = node.start_mark, node.end_mark
    items = (start.buffer or "")[start.pointer : end.pointer][1:-1]  # without the brackets
    if node.flow_style and has_decimal_commas(items):
        return Bare(items)  # to be refused with its key
    return loader.construct_yaml_seq(node)


def _marked_list(loader: _YamlLoader, node: yaml.SequenceNode) -> MarkedList:
    return MarkedList(loader.construct_sequence(node, deep=True), node.tag.removeprefix("!"))


for _kind in KINDS:
    _YamlLoader.add_constructor(f"!{_kind}", _marked_list)
for _tag, _pattern in {
    "null": "~|null|Null|NULL|",
    "bool": "true|True|TRUE|false|False|FALSE",
    "int": f"[-+]?{_DIGITS}",
    "float": rf"[-+]?({_DIGITS}\.?[0-9_]*|\.{_DIGITS})([eE][-+]?[0-9]+)?",
    "merge": "<<",
}.items():
    _YamlLoader.add_implicit_resolver(f"tag:yaml.org,2002:{_tag}", re.compile(f"^(?:{_pattern})$"), None)
_YamlLoader.add_constructor("tag:yaml.org,2002:int", _whole_number)
_YamlLoader.add_constructor("tag:yaml.org,2002:str", _text)
_YamlLoader.add_constructor("tag:yaml.org,2002:seq", _list)


def text_of(path: Path) -> str:
    """The text of a small file in UTF-8, UTF-16, UTF-32 or Windows-1252."""
    try:
        if path.stat().st_size > _LARGEST_FILE:
            raise InputError(f"{path} is larger than {_LARGEST_FILE // 10**6} MB. Is it the right file?")
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None
    if not (found := decoded(data)):
        raise InputError(f"{path} is not text in a known encoding. Save it as UTF-8.")
    return found[0]


def _count(value: Any, room: int) -> int:
    """What is left of `room` after the values in a document; it stops below zero."""
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        if room >= 0:
            room = _count(item, room - 1)
    return room


def read_any(path: Path) -> Any:
    """Whatever a YAML file holds."""
    text = text_of(path).replace("\N{NO-BREAK SPACE}", " ")
    text = re.sub(r"^```.*|[ \t]+$", "", text, flags=re.MULTILINE)  # as pasted from a manual
    try:
        document = yaml.load(text, _YamlLoader)
        too_large = _count(document, _MOST_VALUES) < 0
    except yaml.MarkedYAMLError as error:
        mark = error.problem_mark or error.context_mark
        line = mark.line if mark else 0
        lines = text.split("\n")
        remedy = "Correct the YAML there."
        if "\t" in lines[line]:
            remedy = "Use spaces, not tabs."
        elif re.search(r"[^\"']\$\{", lines[line]):
            remedy = 'Inside [ ] or { }, write "${...}" with its quotes.'
        elif error.context_mark and error.context_mark.line < line:
            remedy = f"Check the brackets, quotes and indentation from line {error.context_mark.line + 1} on."
        raise InputError(f"{path}, line {line + 1}: {error.problem}. {remedy}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{path} is not YAML: {str(error).splitlines()[0]}.") from None
    except RecursionError:
        too_large = True
    if too_large:
        raise InputError(f"{path} nests too deeply or expands to over {_MOST_VALUES:,} values. Simplify it.")
    return document


def read(path: Path) -> dict[str, Any]:
    """The mapping in a YAML file."""
    document = read_any(path)
    if not isinstance(document, dict):
        raise InputError(f"{path} must hold keys and values, such as `dgp: triangular`, but it has none.")
    return document


class _Dumper(yaml.SafeDumper):
    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_str(self, data: str) -> yaml.ScalarNode:
        might_be_a_number = re.match(r"[-+.\N{MINUS SIGN}]*\d", data)
        return self.represent_scalar("tag:yaml.org,2002:str", data, "'" if might_be_a_number else None)


_Dumper.add_representer(str, _Dumper.represent_str)
_Dumper.add_representer(MarkedList, lambda dumper, items: dumper.represent_sequence(f"!{items.kind}", items))


def as_yaml(document: dict[str, Any]) -> str:
    """Text that `read` gives back."""
    return yaml.dump(document, Dumper=_Dumper, sort_keys=False, default_flow_style=None, allow_unicode=True, width=120)
