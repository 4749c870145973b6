"""`--config`: options from a YAML file.

Every value is taken as the text that the user wrote and parsed like the command line's, so YAML 1.1 never gets
to turn `7105:7125` into a number in base 60, or `1e-3` into a string.
"""

import difflib
from pathlib import Path
from typing import Any

import click
import yaml

from xasquad.cli.output import INPUTS_KEY
from xasquad.errors import InputError, UsageError
from xasquad.files import limits
from xasquad.files.source import Source

VERSION = 1
_PACKAGE = Path(__file__).resolve().parent.parent
_NULLS = ("", "~", "null", "Null", "NULL")


def presets() -> dict[str, Path]:
    """A wheel carries configs/ as xasquad/presets; a checkout has it beside the package."""
    folder = _PACKAGE / "presets" if (_PACKAGE / "presets").is_dir() else _PACKAGE.parent / "configs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def _locate(name: str) -> str:
    if Path(name).exists() and not Path(name).is_dir():
        return name
    known = presets()
    if preset := known.get(name.removesuffix(".yaml").replace("_", "-")):
        return str(preset)
    raise InputError(name, f"there is no such file or preset; the presets are {', '.join(known)}")


def _compose(path: str) -> yaml.Node | None:
    """The document as plain nodes. No tag is ever acted on."""
    with Source.open(path) as source:
        if source.size > limits.CONFIG_BYTES or source.is_binary:
            raise source.error(
                f"it is binary, or larger than the limit of {limits.CONFIG_BYTES >> 20} MB; is it a config?"
            )
        text = source.text()
    try:
        depth = aliases = 0
        for event in yaml.parse(text, yaml.BaseLoader):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            aliases += isinstance(event, yaml.AliasEvent)
            if depth > limits.CONFIG_DEPTH or aliases > limits.CONFIG_ALIASES:
                bounds = f"{limits.CONFIG_DEPTH} levels of nesting and {limits.CONFIG_ALIASES} aliases"
                raise InputError(path, f"it passes the limits of {bounds}; write plain `key: value` lines")
        node: yaml.Node | None = yaml.compose(text, yaml.BaseLoader)
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None) or "a stray character"
        cause = f"this is not valid YAML ({problem}); write `key: value` lines, indented with spaces"
        raise InputError(path, cause, mark.line + 1 if mark else None) from None
    return node


def _mistake(path: str, node: yaml.Node, cause: str) -> UsageError:
    return UsageError(str(InputError(path, cause, node.start_mark.line + 1)))


def _is_null(node: yaml.Node) -> bool:
    return isinstance(node, yaml.ScalarNode) and node.style is None and node.value in _NULLS


def _entries(path: str, node: yaml.Node) -> dict[str, tuple[yaml.Node, yaml.Node]]:
    if _is_null(node):
        return {}
    if not isinstance(node, yaml.MappingNode):
        raise _mistake(path, node, "a config is a list of `key: value` lines, such as `broaden: 1.0eV`")
    entries = {}
    for key, value in node.value:
        name = key.value.removeprefix("--").replace("_", "-") if isinstance(key, yaml.ScalarNode) else "?"
        if name in entries:
            raise _mistake(path, key, f"the key {name!r} stands twice; keep one")
        entries[name] = key, value
    return entries


def _options(command: click.Command) -> dict[str, click.Option]:
    options = [parameter for parameter in command.params if isinstance(parameter, click.Option)]
    return {name[2:]: option for option in options for name in option.opts if name[:2] == "--" and name != "--config"}


def _value(path: str, key: str, node: yaml.Node, option: click.Option, context: click.Context) -> Any:
    def text(item: yaml.Node) -> str:
        parts = item.value if isinstance(item, yaml.SequenceNode) else [item]
        if not all(isinstance(part, yaml.ScalarNode) for part in parts) or any("\0" in part.value for part in parts):
            raise _mistake(path, item, f"the value of {key!r} is nested; write it as on the command line")
        written = ",".join(part.value for part in parts)
        choices = option.type.choices if isinstance(option.type, click.Choice) else ()
        return next((choice for choice in choices if choice.lower() == written.lower()), written)

    items = node.value if option.multiple and isinstance(node, yaml.SequenceNode) else [node]
    value = [text(item) for item in items] if option.multiple else text(node)
    try:
        option.type_cast_value(context, value)
    except click.BadParameter as error:
        raise _mistake(path, node, f"{key}: {error.message}") from None
    return value


def apply_config(context: click.Context, name: str) -> None:
    """Make the file's values the command's defaults.

    Keys of other commands are passed over, so that one file serves `compute` and `plot`. A section named after
    a command holds for that command alone.
    """
    path = _locate(name)
    context.meta.setdefault(INPUTS_KEY, []).append(path)
    document = _compose(path)
    entries = {} if document is None else _entries(path, document)
    root = context.find_root()
    assert isinstance(root.command, click.Group)
    commands = root.command.list_commands(root)
    if (version := entries.pop("version", None)) and version[1].value != str(VERSION):
        raise _mistake(path, version[1], f"this xasquad reads configs of version {VERSION}; upgrade it")

    def options_of(command: str) -> dict[str, click.Option]:
        return _options(root.command.get_command(root, command))  # type: ignore[attr-defined]

    def check_known(found: dict[str, tuple[yaml.Node, yaml.Node]], known: set[str]) -> None:
        for key in found.keys() - known:
            nearest = difflib.get_close_matches(key.lower(), sorted(known), 1, 0.0)[0]
            raise _mistake(path, found[key][0], f"unknown key {key!r}; did you mean {nearest!r}?")

    own = _options(context.command)
    if entries.keys() - own.keys():
        check_known(entries, {*commands, *(key for command in commands for key in options_of(command))})
    for command in commands:
        if command in entries:
            section = _entries(path, entries.pop(command)[1])
            check_known(section, set(options_of(command)))
            if command == context.command.name:
                entries |= section
    context.default_map = dict(context.default_map or {}) | {
        str(own[key].name): _value(path, key, node, own[key], context)
        for key, (_, node) in entries.items()
        if key in own and not _is_null(node)
    }
