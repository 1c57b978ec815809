"""Writes docs/reference/cli.md from the commands themselves: python -m tests.cli_reference"""

from pathlib import Path

import typer

from raybook.cli.main import COMMANDS, app

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "cli.md"
INTRODUCTION = """# Command reference

<!-- Written by `python -m tests.cli_reference`. Change the commands, not this page. -->

`raybook COMMAND --help` prints the same, and `raybook --version` the version. The exit status is
0 when everything is done, 1 when a command failed or left work undone, and 2 for wrong usage.
"""


def reference():
    commands = typer.main.get_command(app).commands
    overview = [
        (f"[`{name}`](#raybook-{name})", paragraphs(command.help)[0])
        for name, command in commands.items()
    ]
    sections = (section(name, command) for name, command in commands.items())
    return "\n".join([INTRODUCTION, table(("Command", "What it does"), overview), *sections])


def section(name, command):
    shown = [parameter for parameter in command.params if not parameter.hidden]
    arguments = [it for it in shown if it.param_type_name == "argument"]
    options = [it for it in shown if it not in arguments]
    usage = " ".join(["raybook", name, *map(spelling, arguments), "[OPTIONS]"])
    rows = [(f"`{spelling(it)}`", meaning(it)) for it in arguments + options]
    examples = "".join(f"{line}\n" for line in COMMANDS[name].EXAMPLES)
    return "\n".join(
        [
            f"## raybook {name}\n",
            f"`{usage}`\n",
            *(f"{paragraph}\n" for paragraph in paragraphs(command.help)),
            table(("Argument or option", "Meaning"), rows),
            f"```sh\n{examples}```\n",
        ]
    )


def spelling(parameter):
    value = parameter.metavar or parameter.name.upper()
    if parameter.param_type_name == "argument":
        return value if parameter.required or value.startswith("[") else f"[{value}]"
    flags = ", ".join(parameter.opts + parameter.secondary_opts)
    return flags if parameter.is_flag else f"{flags} {value}"


def meaning(parameter):
    assert parameter.help, f"{spelling(parameter)} needs a help text"
    if parameter.required:
        return parameter.help + " Required." * (parameter.param_type_name == "option")
    if parameter.default is None or parameter.default is False or parameter.default in ((), []):
        return parameter.help
    return f"{parameter.help} Default: `{parameter.default}`."


def paragraphs(text):
    return [" ".join(paragraph.split()) for paragraph in text.split("\n\n")]


def table(header, rows):
    lines = ([cell.replace("|", "\\|") for cell in row] for row in (header, ("---", "---"), *rows))
    return "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


if __name__ == "__main__":
    PAGE.write_text(reference(), "utf-8")
