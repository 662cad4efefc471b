import inspect
import subprocess
import sys

import pytest

import georoute
from georoute.cli.main import app

FUNCTIONS = {"demo": ["plan"], "traffic": ["load_traffic"], "batch": ["batch", "plan"], "export": [], "qgis": []}


@pytest.mark.parametrize("command", [each.callback for each in app.registered_commands])
def test_options_are_handed_on_with_the_librarys_names_and_defaults(command):
    arguments = {}
    for name in FUNCTIONS.get(command.__name__, [command.__name__]):
        arguments |= inspect.signature(getattr(georoute, name)).parameters
    for name, option in inspect.signature(command).parameters.items():
        if option.kind is option.KEYWORD_ONLY and (command.__name__, name) != ("batch", "threads"):
            assert option.default.default in (None, arguments[name].default)


def test_importing_the_package_loads_none_of_its_parts():
    code = "import sys, georoute; print(*(name for name in sys.modules if name.startswith(('georoute', 'numpy'))))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "georoute\n"
