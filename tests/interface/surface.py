"""Lists the public interfaces, one promise to a line."""

import argparse
import dataclasses
import inspect
import re

import gapmend
from gapmend._checks import profile, verify
from gapmend._checks.selftest import known_answer
from gapmend._cli import build_parser
from gapmend._codegen.render import library
from gapmend._evaluate import evaluate, scoring, tune
from gapmend._fit import fit

CLASSES = (gapmend.Spec, gapmend.Stream, gapmend.Receiver, gapmend.Sender)
RESULTS = [verify.Verification, profile.Profile, evaluate.Evaluation, scoring.Score]
RESULTS += [tune.Tuning, tune.Choice, fit.Fit]


def parameters(name, function):
    yield name
    for position, each in enumerate(inspect.signature(function).parameters.values()):
        place = "keyword" if each.kind is each.KEYWORD_ONLY else position
        default = "required" if each.default is each.empty else f"= {each.default!r}"
        yield f"{name}: {place} {each.name} {default}"


def python():
    for module in (gapmend, gapmend.theory):
        for name in module.__all__:
            thing = getattr(module, name)
            if inspect.isfunction(thing) or thing in CLASSES:
                yield from parameters(f"{module.__name__}.{name}", thing)
            else:
                yield f"{module.__name__}.{name}"
    for kind in CLASSES:
        for name in vars(kind):
            member = getattr(kind, name)
            if not name.startswith("_") and (callable(member) or isinstance(member, property)):
                label = f"{kind.__name__}.{name}"
                yield from parameters(label, member) if callable(member) else [label]
    for kind in RESULTS:
        yield from (f"{kind.__name__}.{field.name}" for field in dataclasses.fields(kind))


def command_line():
    (commands,) = (x for x in build_parser()._actions if isinstance(x, argparse._SubParsersAction))
    for command, parser in commands.choices.items():
        for action in parser._actions:
            for flag in action.option_strings or [action.metavar]:
                yield f"gapmend {command} {flag}{' (required)' if action.required else ''}"
                yield from (f"gapmend {command} {flag} {choice}" for choice in action.choices or ())


def c():
    plans = declarations(gapmend.Spec(method="blend", name="ecg"))
    yield from (each for each in plans if "plan_bridge" in each)
    for interleave in None, 4:
        yield from declarations(
            gapmend.Spec(name="ecg", packet_size=20, latency=2, interleave=interleave)
        )


def declarations(spec):
    header = library(spec, known_answer(spec))["ecg.h"]
    code = re.sub(r"/\*.*?\*/", "", header, flags=re.DOTALL)
    yield from re.findall(r"#define ECG_STACK_BYTES|#define ECG_LAG|#define ECG_\w+ \d+", code)
    for call in re.findall(r"^(?:static inline )?(\w[\w ]* \*?ecg_\w+[^\W_]\([^)]*\))", code, re.M):
        yield " ".join(call.split())
