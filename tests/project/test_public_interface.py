"""Compares the public names and signatures with public_interface.txt.

Users' programs depend on every line of that file, so lines may be added but never changed or
removed. A Python signature may gain optional keywords or defaults, and an enumeration values at its
end. It then has a second line.
To add the new lines: python tests/project/test_public_interface.py >> tests/public_interface.txt
"""

import argparse
import ast
import inspect
import re
from pathlib import Path

import rdfenc
import rdfenc.plot
from rdfenc._bridge.library import prefix
from rdfenc._cli import _parser

OPERATORS = ("__init__", "__add__", "__radd__", "__truediv__")


def signature(function):
    full = inspect.signature(function)
    bare = [one.replace(annotation=one.empty) for one in full.parameters.values()]
    return str(full.replace(parameters=bare, return_annotation=full.empty))


def python_names(module):
    for name in sorted(module.__all__):
        item, path = getattr(module, name), f"{module.__name__}.{name}"
        if inspect.isfunction(item):
            yield path + signature(item)
        elif inspect.isclass(item):
            base = next(c.__name__ for c in item.__mro__[1:] if not c.__name__.startswith("_"))
            yield f"class {path}({base})"
            for member in sorted(vars(item)):
                if member in OPERATORS or not member.startswith("_"):
                    value = getattr(item, member)
                    yield f"{path}.{member}{signature(value) if callable(value) else ''}"
        else:
            yield path


def cpp_declarations(text):
    """The declarations of a header, outside `detail`, private sections and function bodies."""
    text = re.sub(r"//.*|^#.*|(?<=version) = [^;]*", "", text, flags=re.MULTILINE)
    text = re.sub(
        r'"(\\.|[^"\\])*"|\'(\\.|[^\'\\])\'', lambda m: re.sub("[{};()]", "?", m[0]), text
    )
    scopes, statement, depth = [{"name": "", "open": True}], "", 0
    for token in re.findall(r"\b(?:public|protected|private):|[(){};]|\w+|[^\w(){};]", text):
        depth += (token == "(") - (token == ")")
        if token in ("public:", "protected:", "private:"):
            scopes[-1]["open"] = token == "public:"
        elif token in "{};" and depth == 0:
            head, statement = " ".join(statement.split()), ""
            scope = re.match(
                r"(?:template <.*> )?(namespace|class|struct|enum class) ([\w:]+)", head
            )
            shown = head and all(one["open"] for one in scopes)
            if shown and not head.startswith(("namespace", "friend")):
                owner = "::".join(one["name"] for one in scopes[1:])
                yield f"{owner}: {re.sub(r'[)] : .*', ')', head)}"
            if token == "{":
                public = bool(scope) and scope[1] != "class" and "detail" not in scope[2]
                scopes.append({"name": scope[2] if scope else "", "open": public})
            elif token == "}":
                scopes.pop()
        else:
            statement += token


def command_line_flags():
    commands = next(a for a in _parser()._actions if isinstance(a, argparse._SubParsersAction))
    for command, parser in sorted(commands.choices.items()):
        for action in parser._actions:
            for flag in action.option_strings or [f"<{action.dest}>"]:
                yield f"$ rdfenc {command} {flag}"


def public_interface():
    lines = [*python_names(rdfenc), *python_names(rdfenc.plot), *command_line_flags()]
    for header in sorted((prefix() / "include" / "rdfenc").rglob("*.hpp")):
        lines += cpp_declarations(header.read_text())
    return lines


def listed_interface():
    return (Path(__file__).parents[1] / "public_interface.txt").read_text().splitlines()


def extends(new, old):
    """Whether it has only gained optional keywords or defaults, or enumerators at its end."""
    if re.fullmatch(r"rdfenc::\w+: \w+(, \w+)*", old):
        return new.startswith(old + ", ")
    name = old.partition("(")[0]
    if not (re.fullmatch(r"rdfenc\.[\w.]+", name) and name != old and new.startswith(name + "(")):
        return False
    before, after = (ast.parse(f"def f{one[len(name) :]}: 0").body[0].args for one in (old, new))
    known = {one.arg for one in before.kwonlyargs}
    kept = [
        (one, default)
        for one, default in zip(after.kwonlyargs, after.kw_defaults)
        if one.arg in known or default is None
    ]
    after.kwonlyargs, after.kw_defaults = [one for one, _ in kept], [value for _, value in kept]
    del after.defaults[: max(len(after.defaults) - len(before.defaults), 0)]
    return ast.dump(before) == ast.dump(after)


def test_only_optional_keywords_and_defaults_extend_a_signature():
    old = "rdfenc.f(a, b=1, *, c=2)"
    assert extends("rdfenc.f(a, b=1, *, d=None, c=2)", old)
    assert extends("rdfenc.f(a=None, b=1, *, c=2)", old)
    for new in [
        "f(a, b, *, c=2)",
        "f(a=1, b=2, *, c=2)",
        "f(a, b=1, *, c=2, d)",
        "f(a, b=1, *, c=3)",
        "f(a, d=0, b=1, *, c=2)",
        "f(a, b=1, *, d=2)",
        "g(a, b=1, *, c=2)",
    ]:
        assert not extends(f"rdfenc.{new}", old)


def test_an_enumeration_may_only_grow_at_its_end():
    assert extends("rdfenc::E: a, b, c", "rdfenc::E: a, b")
    for new in ["a, c, b", "a, bc", "a"]:
        assert not extends(f"rdfenc::E: {new}", "rdfenc::E: a, b")


def test_the_interface_is_the_listed_one():
    listed, found = listed_interface(), public_interface()
    gone = [old for old in set(listed) - set(found) if not any(extends(new, old) for new in found)]
    assert sorted(gone) == [], "these were changed or removed"
    assert sorted(set(found) - set(listed)) == [], "these are new: list them, or make them private"


def test_every_public_python_name_has_help():
    items = [getattr(module, name) for module in (rdfenc, rdfenc.plot) for name in module.__all__]
    classes = [item for item in items if inspect.isclass(item)]
    members = [getattr(c, name) for c in classes for name in vars(c) if not name.startswith("_")]
    members = [member for member in members if callable(member) or isinstance(member, property)]
    assert [item for item in items + members if not item.__doc__] == []


if __name__ == "__main__":
    known = listed_interface()
    for line in public_interface():
        if line not in known:
            print(line)
