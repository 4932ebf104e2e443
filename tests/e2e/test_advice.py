"""The advice of every message that names an option works when it is followed.

advice.txt lists the messages. A new one needs a line there.
"""

import os
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from advice_inputs import write_inputs
from harness import ROOT, program

LINES = Path(__file__).with_name("advice.txt").read_text().split("\n")
CASES = [line.split(" | ") for line in LINES if line and not line.startswith("#")]
OPTION = re.compile(r"(?<![^\s(])-[a-z]\w*")
STRING = r'"((?:[^"\\\n]|\\.)*)"'


def messages_with_advice():
    """Strings of the source whose way out, which is a sentence of its own, names an option."""
    for folder in ["core", "drivers", "gdal_plugin"]:
        for path in (ROOT / folder).rglob("*.c"):
            if path.parent.name == "cli" or path.match("options/table.c"):  # the help
                continue
            source = re.sub(r"/\*.*?\*/|'(?:[^'\\\n]|\\.)'", "", path.read_text(), flags=re.S)
            for run in re.finditer(rf"(?:{STRING}\s*)+", source):
                text = "".join(re.findall(STRING, run[0]))
                way_out = re.search(r"\\n(.*)|^ ?[A-Z].* .*\.$", text)
                if way_out and OPTION.search(way_out[0]):
                    yield text


def test_every_message_that_names_an_option_is_listed():
    assert [text for text in messages_with_advice()
            if not any(case[0] in text for case in CASES)] == []


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder, before = tmp_path_factory.mktemp("advice"), os.getcwd()
    os.chdir(folder)
    write_inputs()
    os.chdir(before)
    return folder


def attempt(command, inputs, folder):
    """Runs it among fresh copies of the files that it names. Gives its status and its messages."""
    words = shlex.split(command)
    Path(folder).mkdir()
    for stem in {word.split(".")[0] for word in words if word[0].isalpha() and "/" not in word}:
        for path in [*inputs.glob(stem), *inputs.glob(stem + ".*")]:
            (shutil.copytree if path.is_dir() else shutil.copy)(path, Path(folder, path.name))
    name = words.pop(0) if words[0].startswith("cota_") else "cota"
    done = subprocess.run([program(name), *words], cwd=folder, capture_output=True, text=True,
                          errors="replace")
    return done.returncode, re.sub(r"\n +", "\n", done.stderr)


def filled_in(change, message):
    """The options to put in, with the values that the message gives for them."""
    for option in OPTION.findall(change):
        assert re.search(rf"{option}\b", message), f"{option} is not advised: {message}"
    way_out = message.split("\n", 1)[-1].replace("\n", " ")
    value = r'(?:"[^"]*"|[^\s,;]*[^\s,;.])'
    return re.sub(r"-\w+(?: \?)+", lambda asked: re.search(
        asked[0].replace("?", value), way_out)[0], change)


@pytest.mark.parametrize("case", [case for case in CASES if not case[1].startswith("- ")],
                         ids=lambda case: case[0])
def test_the_advice_works(case, inputs):
    words = re.compile(".*?".join(map(re.escape, re.split(r"%[\d.]*l*[a-z]|\\n", case[0]))),
                       re.S)
    before, old, new, after = re.fullmatch(r"(.*)\{(.*?) ?>(?=-|\})(.*)\}(.*)", case[1]).groups()
    _, message = attempt(before + old + after, inputs, "first")
    assert words.search(message), message
    start = max(message.rfind(mark, 0, words.search(message).start())
                for mark in ["Warning: ", "ERROR: "])
    status, message = attempt(before + filled_in(new, message[max(start, 0):]) + after, inputs,
                              "second")
    assert status == 0, message
    assert bool(words.search(message)) == (case[2:] == ["stays"]), message
