"""The matrices that a MATLAB file spells out. Nothing is run, so code that might change one of them is refused."""

import re
from collections.abc import Collection, Iterator

from planning.files.limits import refuse

_TEXT_OR_COMMENT = re.compile(r"""(?<![\w\])}.'])'(?:[^'\n]|'')*+'?|"[^"\n]*"?|[%#][^\n]*|\.\.\.[^\n]*\n?""")
_CONTROL = {"if", "elseif", "else", "for", "while", "switch", "case", "otherwise", "try", "catch", "return", "function"}
_HARMLESS = {"end", "endif", "endfor", "endfunction", "define_constants", "clc", "format"}
_HARMLESS |= {"disp", "fprintf", "warning", "error", "save", "savecase", "printpf"}  # they only write
_RUNS_TEXT = re.compile(r"\b(eval|evalc|evalin|assignin)\b")


def matrices(file: str, text: str, names: Collection[str], extras: Collection[str] = ()) -> dict[str, str | None]:
    """What stands between the brackets of each named field of the case, which is the struct that has `bus`.

    `extras` may also be plain numbers. The case can do without them, so one that code may change is None.
    """
    statements = list(_statements(_code(text)))
    struct = next((found[1] for s in statements if (found := re.match(r"(\w+)\.bus\s*=", s))), "mpc")
    guarded, bodies, certain, more = {struct}, dict[str, str](), True, dict[str, str | None]()
    for index, statement in enumerate(statements):
        word = re.split(r"\W", statement, maxsplit=1)[0]
        sides = re.split(r"(?<![=<>~!])=(?!=)", statement, maxsplit=1)
        target, value = sides[0].strip(), sides[-1].strip() if len(sides) > 1 else ""
        owner, _, name = target.partition(".")
        if word == "function" and not index:
            guarded |= set(re.findall(r"\w+", target)[1:2] if value else ())
            continue
        for extra in extras:
            if value and re.search(rf"\b{struct}\s*\.\s*{extra}\b", target):
                plain = re.fullmatch(r"\[([^\[\]]*)\]|([\w.+-]+)", value)
                once = plain and certain and name == extra and extra not in more
                more[extra] = plain[1] or plain[2] or "" if plain and once else None
        if owner == struct and name in names and name not in bodies and certain and value.startswith("["):
            bodies[name], closed, rest = value[1:].partition("]")
            if not closed:
                raise refuse(file, f"mpc.{name} has no closing bracket.")
            safe = not rest
        elif value:
            fresh = not bodies and value in ("struct", "struct()", "[]")
            safe = fresh or (value == struct and target in guarded) or not _touches(target, guarded, names)
        else:
            safe = word in _CONTROL or word in _HARMLESS or (word in ("clear", "close") and not bodies)
        if not safe or ("(" in statement and _RUNS_TEXT.search(statement)):
            shown = " ".join(statement.split())
            shown = shown if len(shown) <= 70 else f"{shown[:35]} … {shown[-30:]}"
            message = f"MATLAB code may change its tables ({shown}), and code is never run."
            raise refuse(file, f"{message} Save the case with savecase.")
        certain &= word not in _CONTROL
    return {**bodies, **more}


def _touches(target: str, structs: Collection[str], names: Collection[str]) -> bool:
    """Whether an assignment is to a whole struct, to one of the named fields, or to a field that code picks."""
    parts = re.finditer(r"(?<![\w.])(\w+)(?:\s*\.\s*(\w+))?", target if target[:1] == "[" else target.partition("(")[0])
    return any(part[1] in structs and (part[2] is None or part[2] in names) for part in parts)


def _code(text: str) -> str:
    """Without comments, continuations and what is inside quotation marks."""
    lines, depth = [], 0
    for line in text.splitlines():
        depth += line.strip() == "%{"
        lines.append("" if depth else line)
        depth -= bool(depth) and line.strip() == "%}"
    return _TEXT_OR_COMMENT.sub(lambda found: "''" if found[0][0] in "'\"" else " ", "\n".join(lines))


def _statements(code: str) -> Iterator[str]:
    depth = begins = 0
    for mark in re.finditer(r"[\[\](){};,\n]", code):
        depth = max(0, depth + (mark[0] in "[({") - (mark[0] in "])}"))
        if not depth and mark[0] in ";,\n":
            yield from filter(None, [code[begins : mark.start()].strip()])
            begins = mark.end()
    yield from filter(None, [code[begins:].strip()])
